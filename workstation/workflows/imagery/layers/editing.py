"""Changing and removing a segment's layers."""

from collections.abc import Sequence
from dataclasses import replace

from workstation.core.errors import InputError
from workstation.core.legend import name_key
from workstation.core.progress import tracked
from workstation.store.records import ExtraLayer, LayerKind, LayerUse
from workstation.workflows.imagery.layers.writing import check_speckle, layer_writer
from workstation.workflows.project.arguments import AnyDate, as_dates
from workstation.workflows.project.channels import layer_use
from workstation.workflows.project.segment import Segment


def layers_by_name(segment: Segment) -> dict[str, list[ExtraLayer]]:
    """Radar has a record for each date, and any other layer one."""
    found: dict[str, list[ExtraLayer]] = {}
    for layer in segment.layers:
        found.setdefault(layer.name, []).append(layer)
    return found


def set_layer(segment: Segment, name: str, *, use: str | None = None, speckle: int | None = None) -> None:
    """Change how a layer is analysed, or radar's speckle filter. What is not given stays as it is.

    Args:
        segment: The segment.
        name: The layer's name.
        use: "means" for radar's means over a few periods, "dates" for each of its dates, or "none".
        speckle: The width of a Lee filter in the radar's own pixels, or 0. It always starts from the original pixels.
    """
    before = layers = _named(segment, name)
    if use is not None:
        layers = [replace(layer, use=layer_use(use)) for layer in layers]
    with layer_writer(segment) as writer:
        if speckle is not None:
            check_speckle(speckle)
            if speckle and layers[0].kind is not LayerKind.RADAR:
                raise InputError(f"The layer {layers[0].name} has no speckle.", "Filter only radar.")
            layers = [
                layer if layer.speckle == speckle else writer.filtered(layer, speckle)
                for layer in tracked(layers, "Filtering speckle")
            ]
        if layers != before:
            with segment.project.edit(f"Change the {layers[0].name} of {segment.name}"):
                if _named(segment, name) != before:
                    raise InputError(f"The {layers[0].name} was changed meanwhile.", "Try again.")
                segment.project.store.put(*layers)


def remove_layer(segment: Segment, name: str, dates: Sequence[AnyDate] = ()) -> None:
    """Remove a layer, or some dates of radar.

    Args:
        segment: The segment.
        name: The layer's name.
        dates: The only dates to remove. By default, all.
    """
    layers = _named(segment, name)
    wanted = set(as_dates(dates))
    unknown = wanted - {layer.date for layer in layers}
    if unknown:
        raise InputError(f"The {layers[0].name} of {segment.name} has no date {min(unknown)}.", "See its info.")
    with segment.project.edit(f"Remove {layers[0].name} from {segment.name}"):
        segment.project.store.delete(*(layer for layer in layers if not wanted or layer.date in wanted))


def use_text(layer: ExtraLayer) -> str:
    if layer.use is LayerUse.NONE:
        return "no"
    if layer.kind is not LayerKind.RADAR:
        return "yes"
    return "means" if layer.use is LayerUse.MEANS else "every date"


def _named(segment: Segment, name: str) -> list[ExtraLayer]:
    layers = [layer for layer in segment.layers if name_key(layer.name) == name_key(name)]
    if layers:
        return layers
    remedy = f"Choose from {', '.join(layers_by_name(segment))}." if segment.layers else "Add it first."
    raise InputError(f"The segment {segment.name} has no layer called {name!r}.", remedy)
