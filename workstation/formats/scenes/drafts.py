"""A bundle whose bands are decided, on its way to becoming scenes."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from workstation.core.arrays import Booleans
from workstation.core.errors import InputError
from workstation.core.imagery import COUNT
from workstation.core.imagery.image import INDEXES
from workstation.core.imagery.spectra import LEAST_PIXELS
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import counted
from workstation.formats.rasters.masks import MASK_KINDS, Mask, preference
from workstation.formats.rasters.network import NetworkNeededError
from workstation.formats.scenes.bands import Banding
from workstation.formats.scenes.bundles import Bundle, Layer, Row
from workstation.formats.scenes.decisions import Decision, Doubt, Hints, Reading
from workstation.formats.scenes.known import by_wavelength
from workstation.formats.scenes.labels import SKIPPED
from workstation.formats.scenes.providers import Origin, Packing
from workstation.formats.scenes.scales import OWN, Evidence, Scaling, decide_index_scale, declared_packing
from workstation.formats.scenes.scene import Scene, SceneBand, is_fill
from workstation.formats.sensors import GENERIC, sensor_named

_STAC_NAMES = re.compile("nir08|swir16|swir22|rededge1", re.IGNORECASE)
_FINER_THAN_LANDSAT = 22


class Draft:
    """Gives the `evidence` about each scene's scale, and makes the `decision` once that has been weighed."""

    def __init__(self, bundle: Bundle, banding: Banding, hints: Hints) -> None:
        self.bundle = bundle
        self._banding = banding
        self._hints = hints
        self._sensor = banding.sensors[0]
        self._rows = bundle.rows_of(len(banding.roles)) if banding.roles else []
        self._dates = hints.dates or tuple(row[0].date for row in self._rows if row[0].date) or bundle.dates[0]
        self._question = self._open_question()
        self._masks: list[Mask | None] = []
        self.evidence: list[Evidence] = []
        if not self._question and self._bands(self._rows[0]):
            for place in range(len(self._rows)):
                mask, clear = self._sound_mask(place)
                self._masks.append(mask)
                self.evidence.append(self._evidence(place, clear))

    def decision(self, scalings: Sequence[Scaling]) -> Decision:
        """`scalings` answer the `evidence`, scene by scene."""
        title = self.bundle.title
        doubt = self._banding.doubt
        question = doubt.question(title) if doubt else self._question
        scenes: tuple[Scene, ...] = ()
        if all(scaling.left for scaling in scalings):
            scenes = tuple(self._scene(place, scaling) for place, scaling in enumerate(scalings))
        else:
            question = question or self._unknown_scale()
        doubted = [place for place, scaling in enumerate(scalings) if len(scaling.left) > 1]
        if doubted and not question:
            doubt = _doubt_between(scalings[doubted[0]].left, doubted[0])
            question = doubt.question(title if len(scenes) == 1 else f"{self._dates[doubted[0]]} in {title}")
        if any(scaling.may_hold_offset for scaling in scalings):
            advice = "If it is from Sentinel-2, it may still hold an offset of -0.1."
            notify(f"Nothing in {title} is darker than about 0.1. {advice}", [Option.OFFSET])
        reasons = self._reasons(scalings, scenes)
        return Decision(self.bundle, self._sensor, self._banding.roles, self._dates, scenes, reasons, question, doubt)

    def _open_question(self) -> InputError | None:
        title = self.bundle.title
        roles = self._banding.roles
        labels = self.bundle.labels
        layers = counted(len(labels) * len(self.bundle.rows), "layer")
        if not roles:
            cause = f"The bands of {title}, with its {layers}, cannot be told."
            remedy = "Name the bands of one date in order, such as blue,green,red,nir"
            if self._hints.sensor:
                return InputError(cause, f"{remedy}.", [Option.BANDS])
            return InputError(cause, f"{remedy}, or the sensor.", [Option.BANDS, Option.SENSOR])
        if len(labels) % len(roles):
            held = f"the layers {', '.join(map(str, labels))}" if any(labels) else counted(len(labels), "layer")
            cause = f"{title} has {held}, which {len(roles)} bands do not divide."
            return InputError(cause, "Name every band of one date, with - for one to leave out.", [Option.BANDS])
        twice = [role for role in roles if role != SKIPPED and roles.count(role) > 1]
        if twice:
            return InputError(f"The band {twice[0]} of {title} comes twice.", "Name each once.", [Option.BANDS])
        if len(self._dates) != len(self._rows):
            source = "you gave" if self._hints.dates else "it names"
            found = f"{source} {counted(len(self._dates), 'date') if self._dates else 'no dates'}"
            cause = f"{title} has {layers}, read as {counted(len(roles), 'band')}, but {found}."
            remedy = f"Give {counted(len(self._rows), 'date')} as YYYY-MM-DD, or correct the bands."
            return InputError(cause, remedy, [Option.DATES, Option.BANDS])
        return None

    def _unknown_scale(self) -> InputError:
        provider = self.bundle.origin.stating(lambda provider: provider.needs)
        if provider:
            cause = f"{self.bundle.title} is {provider.title}, whose values are not reflectance."
            return InputError(
                cause, f"Bring {provider.needs}, or give the scale and offset.", [Option.SCALE, Option.OFFSET]
            )
        cause = f"The values in {self.bundle.title} are on no scale that is known."
        return InputError(cause, "Give the factor that turns them into reflectance, such as 0.0001.", [Option.SCALE])

    def _bands(self, row: Row) -> dict[str, Layer]:
        named = zip(self._banding.roles, row, strict=True)
        return {role: layer for role, layer in named if role != SKIPPED and role.upper() not in MASK_KINDS}

    def _masks_of(self, place: int) -> list[Mask]:
        """Those among the scene's layers, and that of its date or its turn in the file of masks; the best first."""
        named = zip(self._banding.roles, self._rows[place], strict=True)
        found = [
            Mask(role.upper(), layer.raster, (layer.index,)) for role, layer in named if role.upper() in MASK_KINDS
        ]
        beside = self.bundle.masks
        own_date = self._rows[place][0].date
        dated = [mask for mask, date in beside if date and date == (own_date or self._dates[place])]
        turn = [row[0].date for row in self._rows[:place]].count(own_date) if own_date else 0
        if turn < len(dated):
            found.append(dated[turn])
        elif len(beside) == len(self._rows):
            found.append(beside[place][0])
        elif beside and place == 0:
            notify(f"{beside[0][0].raster.name} was left out, since it has no mask for each date of the imagery.")
        return sorted(found, key=lambda mask: preference(mask.kind))

    def _sound_mask(self, place: int) -> tuple[Mask | None, Booleans | None]:
        """The scene's mask, and which pixels of the sample it calls clear."""
        for mask in self._masks_of(place):
            try:
                clear = self.bundle.clear_in_sample(mask)
            except NetworkNeededError:
                raise
            except InputError as error:
                notify(f"The clouds of {self._dates[place]} are not marked. {error.cause}")
                continue
            if clear is not None:
                return mask, clear
            notify(f"The {mask.kind} of {self.bundle.title} was left out, since its values are no whole codes.")
        return None, None

    def _evidence(self, place: int, clear: Booleans | None) -> Evidence:
        bands = self._bands(self._rows[place])
        weighed = {role: layer for role, layer in bands.items() if role not in INDEXES} or bands
        values = self.bundle.sample(list(weighed.values()))
        # A zero in some band may be fill as well as darkness, so it is no evidence.
        known = ~is_fill(values) & (values != 0).all(axis=0)
        is_all_cloud = clear is not None and not (known & clear).any()
        if clear is not None and (known & clear).sum() >= LEAST_PIXELS:
            known &= clear
        first = next(iter(weighed.values()))
        origin = Origin(first.raster, first.index)
        sensors = self._banding.sensors
        date = self._dates[place]
        return Evidence(
            origin, date, sensors, list(weighed), values[:, known], is_all_cloud, self._suggests_sentinel, self._hints
        )

    @cached_property
    def _suggests_sentinel(self) -> bool:
        """By its sensor, its pixels' size, or its coming from a catalogue, as cubes and STAC's names do."""
        metres = max(self.bundle.grid.metres_per_pixel or (math.inf,))
        names = " ".join(
            f"{layer.raster.name} {layer.raster.layers[layer.index].description}" for layer in self._rows[0]
        )
        is_of_catalogue = self.bundle.first.raster.cube or _STAC_NAMES.search(names)
        return self._sensor != GENERIC or metres < _FINER_THAN_LANDSAT or bool(is_of_catalogue)

    def _scene(self, place: int, scaling: Scaling) -> Scene:
        evidence = self.evidence[place]
        fills = self._fills(place, scaling.packing)
        bands = []
        for role, layer in self._bands(self._rows[place]).items():
            origin = Origin(layer.raster, layer.index)
            packing: Packing | None = scaling.packing
            if role not in evidence.roles:
                packing = decide_index_scale(origin, self.bundle.sample([layer]))
            elif OWN in scaling.left:
                packing = declared_packing(origin) or packing
            if packing is None:
                continue
            scale = sensor_named(self._sensor).counts.get(role, COUNT) if packing.scale == COUNT else packing.scale
            is_weighed = role in evidence.roles
            offset = self._hints.offset if is_weighed and self._hints.offset is not None else packing.offset
            raster = replace(layer.raster, fills=(*layer.raster.fills, *fills)) if is_weighed else layer.raster
            bands.append(SceneBand(role, raster, layer.index, scale, offset))
        provider = evidence.origin.stating(lambda provider: provider.at_surface)
        at_surface = provider.at_surface if provider else None
        return Scene(self._dates[place], self._sensor, by_wavelength(bands), self._masks[place], at_surface)

    def _fills(self, place: int, packing: Packing) -> tuple[float, ...]:
        """What means no data besides the usual values. Under an offset, a stored 0 is no reflectance."""
        return (0.0,) if packing.offset < 0 and self.evidence[place].roles[0] not in INDEXES else ()

    def _reasons(self, scalings: Sequence[Scaling], scenes: Sequence[Scene]) -> dict[str, str]:
        named = self.bundle.origin.sensor
        sensor = "nothing names one" if self._sensor == GENERIC else "the bands that it has"
        if self._hints.sensor:
            sensor = "as you stated"
        elif named and named[0] == self._sensor:
            sensor = named[1]
        elif self._sensor == self.bundle.origin.folder_sensor:
            sensor = "named in the folder"
        dates = self.bundle.dates[1] if self._dates else ""
        reasons = {
            "sensor": sensor,
            "bands": self._banding.reason,
            "dates": "as you stated" if self._hints.dates else dates,
            "scale": "; ".join(dict.fromkeys(scaling.reason for scaling in scalings if scaling.reason)),
        }
        if scenes:
            declared = self.bundle.first.raster.layers[self.bundle.first.index].nodata
            fills = [f"{declared:g}, as the file declares"] if declared is not None else []
            fills += [
                f"{fill:g}, which the offset makes impossible"
                for fill in self._fills(0, scalings[0].packing)
                if fill != declared
            ]
            reasons["fill"] = "; ".join(fills) or "the usual values"
            mask = next(filter(None, self._masks), None)
            reasons["mask"] = f"{mask.kind} in {mask.raster.name}" if mask else "none was found"
        return {topic: reason for topic, reason in reasons.items() if reason}


def _doubt_between(left: dict[str, Packing], place: int) -> Doubt:
    readings = {}
    for name, packing in left.items():
        formula = f"{np.format_float_positional(packing.scale, 9, trim='-')} * value {packing.offset:+g}"
        readings[name] = Reading(f"{packing.title} ({formula})", scale=packing.scale, offset=packing.offset)
    is_one_scale = len({round(packing.scale, 9) for packing in left.values()}) == 1
    return Doubt(readings, Option.OFFSET if is_one_scale else Option.SCALE, place)
