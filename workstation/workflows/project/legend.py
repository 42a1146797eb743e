"""Editing the legend."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.legend import MOST_CLASSES, CropClass, Legend, name_key, tidy_name
from workstation.core.progress import notify
from workstation.core.sowing import near_namesakes
from workstation.formats.assets import asset_folder
from workstation.formats.output import replacing
from workstation.formats.tables import Row, read_table, write_table
from workstation.store.records import Check, Decision, Field, FirstLabel, Label, Topic, Truth
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.project import Project

CLASS_COLUMN = ("class", "name", "class name", "label", "crop", "category", "crop type", "land cover")
CODE_COLUMN = ("value", "class code", "id", "no", "number", "dn")
_WITH_A_CLASS: tuple[type[Label | Field | FirstLabel | Check], ...] = (Label, Field, FirstLabel, Check)
_COLUMNS = {"class": CLASS_COLUMN, "code": CODE_COLUMN, "colour": ("color",), "key": (), "parent": ("group",)}
_CROP_COLUMNS = {"first crop": ("crop 1", "1st crop", "main crop"), "second crop": ("crop 2", "2nd crop")}
_NO_CROP = ("", "-", "–", "—", "none", "na", "n/a", "#n/a", "nan", "null")


def legend_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((asset_folder("resources") / "legends").glob("*.csv"))}


def set_legend(project: Project, classes: Iterable[CropClass], merged: Mapping[int, int] | None = None) -> None:
    """Replace the legend. What refers to a class that is left out moves to the class that `merged` gives for it."""
    legend = Legend(replace(crop, name=tidy_name(crop.name), key=crop.key.upper()) for crop in classes)
    legend = with_crops_renamed(legend, project.legend, merged or {})
    legend.check()
    for one, other in sorted(near_namesakes(legend) - near_namesakes(project.legend)):
        notify(f"{one!r} and {other!r} count as different crops. If they are one, spell them alike.")
    with project.edit("Edit the legend"):
        for crop in project.legend:
            if legend.get(crop.id) is None:
                _hand_over(project, crop, legend.get((merged or {}).get(crop.id)))
                project.store.delete(crop)
        project.store.put(*legend)


def with_crops_renamed(legend: Legend, before: Legend, merged: Mapping[int, int]) -> Legend:
    """A crop that was a class `before` follows that class to its new name, or to the class that it is `merged` into."""

    def renamed(name: str) -> str:
        old = before.find(name)
        crop = legend.find(name) or (old and legend.get(merged.get(old.id, old.id)))
        return crop.name if crop else tidy_name(name)

    return Legend(replace(crop, crops=tuple(map(renamed, crop.crops))) for crop in legend)


def set_crops(project: Project, name: str, crops: Iterable[str]) -> Legend:
    """Name the crops toward whose sown area a class counts, as for double cropping.

    Args:
        project: The project.
        name: The class's name.
        crops: One or two crops, or none to take them away. A crop need not be a class, and may be given twice, as for
            rice after rice.

    Returns:
        The new legend.
    """
    crops = (crops,) if isinstance(crops, str) else tuple(crops)
    with project.edit("Set a class's crops"):
        set_legend(project, Legend([*project.legend, replace(project.legend.named(name), crops=crops)]))
    return project.legend


def is_in_use(project: Project, class_id: int) -> bool:
    by_hand = {given for decision in _cluster_work(project) for given in decision.value["classes"].values()}
    return (
        class_id in by_hand
        or any(project.store.rows(kind, class_id=class_id) for kind in _WITH_A_CLASS)
        or any(class_id in truth.classes for truth in project.store.rows(Truth))
    )


def add_classes(project: Project, names: Iterable[str], *, codes: Mapping[str, int] | None = None) -> Legend:
    """Add classes to the legend, with a notice. Those that it has already are passed over.

    Args:
        project: The project.
        names: The names of the classes.
        codes: The code that a new class should have in exported maps, by name. It gets another if that is taken.

    Returns:
        The new legend.
    """
    names = [names] if isinstance(names, str) else names
    with project.edit("Add classes"):
        legend = project.legend
        added = []
        # Those that bring a code go first, or another class might take it.
        for name in sorted(dict.fromkeys(names), key=lambda name: name not in (codes or {})):
            if legend.find(name) is None:
                added.append(legend.new_class(name, (codes or {}).get(name)))
                legend = Legend([*legend, added[-1]])
                if len(legend) > MOST_CLASSES:
                    break
        legend.check()
        project.store.put(*added)
    if added:
        notify(f"New in the legend: {', '.join(crop.name for crop in added)}.")
    for crop in added:
        wanted = (codes or {}).get(crop.name, crop.code)
        if wanted != crop.code:
            notify(f"{crop.name} has the code {crop.code}, because {wanted} is taken or out of range.")
    return legend


def load_legend(project: Project, source: AnyPath) -> Legend:
    """Add or update the legend's classes from a preset or a table.

    Args:
        project: The project.
        source: A preset's name, such as "small-grains", or a table with a column `class`. It may also have `code`,
            `colour`, `key` and `parent`, and `first crop` and `second crop` as for `set_crops`.

    Returns:
        The new legend.
    """
    with project.edit("Load a legend"):
        set_legend(project, extended_legend(project.legend, source))
    return project.legend


def export_legend(project: Project, file: AnyPath) -> None:
    """Write the legend as a table that `load_legend` reads. The crops have columns only if some class has one."""
    with replacing(Path(file)) as scratch:
        write_table(scratch, *legend_table(project.legend))


def legend_table(legend: Legend) -> tuple[list[str], list[list[str | int | None]]]:
    """The header, and a row for each class."""
    header = [*_COLUMNS, *(_CROP_COLUMNS if any(crop.crops for crop in legend) else ())]
    rows = []
    for crop in legend:
        parent = legend.get(crop.parent)
        cells = (crop.name, crop.code, crop.colour, crop.key, parent.name if parent else None, *crop.crops, None, None)
        rows.append(list(cells[: len(header)]))
    return header, rows


def extended_legend(legend: Legend, source: AnyPath) -> Legend:
    table = read_table(legend_presets().get(str(source), Path(source)), _COLUMNS | _CROP_COLUMNS, [("class",)])
    rows = table.rows
    stated: dict[int, str] = {}
    before = legend
    for row in rows:
        name = row.text("class")
        if not name:
            raise row.error("The class has no name.", "Name it, or delete the row.")
        code = row.integer("code") if row.text("code") not in ("", "*") else None
        crop = legend.find(name) or legend.new_class(name)
        if code is not None:
            holder = stated.get(code, name)
            if name_key(holder) != name_key(name):
                cause = f"{holder} and {name} both have the code {code}."
                raise row.error(cause, "Give each class a code of its own.")
            # Of several codes for one class, as in a legend of truth, the first is its own.
            if name_key(name) not in map(name_key, stated.values()):
                legend = _without_code(legend, code, crop)
                crop = replace(crop, code=code)
            stated[code] = name
        colour = row.text("colour") and "#" + row.text("colour").removeprefix("#").lower()
        key = row.text("key").upper().removesuffix(".0") or crop.key
        others = [replace(other, key="") if other.key == key else other for other in legend]
        legend = Legend([*others, replace(crop, colour=colour or crop.colour, key=key)])
        try:
            legend.check()
        except InputError as error:
            raise row.error(error.cause, error.remedy) from error
    for row in rows:
        name = row.text("parent")
        if name:
            parent = legend.find(name) or legend.new_class(name)
            legend = Legend([*legend, parent, replace(legend.named(row.text("class")), parent=parent.id)])
    if any(map(table.has, _CROP_COLUMNS)):
        legend = _with_crops(legend, rows)
    moved = [f"{old.name} {legend[old.id].code} (was {old.code})" for old in before if legend[old.id].code != old.code]
    if moved:
        notify(f"Codes changed to fit the table: {', '.join(moved)}.")
    return legend


def _with_crops(legend: Legend, rows: Sequence[Row]) -> Legend:
    """Give each class of a table the crops in its rows, which is none if they are empty."""
    listed = {legend.named(row.text("class")).id for row in rows}
    legend = Legend(replace(crop, crops=()) if crop.id in listed else crop for crop in legend)
    for row in rows:
        crop = legend.named(row.text("class"))
        crops = tuple(name for name in map(row.text, _CROP_COLUMNS) if name_key(name) not in _NO_CROP)
        if crop.crops and crops and list(map(name_key, crops)) != list(map(name_key, crop.crops)):
            cause = f"{crop.name} bears {' and '.join(crops)} here, but {' and '.join(crop.crops)} above."
            raise row.error(cause, "Give each pair of crops a class of its own.")
        legend = Legend([*legend, replace(crop, crops=crop.crops or crops)])
        try:
            legend.check_crops()
        except InputError as error:
            raise row.error(error.cause, error.remedy) from error
    return legend


def _without_code(legend: Legend, code: int, claimant: CropClass) -> Legend:
    """Free a code that a table gives to `claimant`, by moving the class that has it now."""
    holder = next((crop for crop in legend if crop.code == code and crop.id != claimant.id), None)
    if holder is None:
        return legend
    return Legend([*legend, replace(holder, code=legend.new_class(holder.name).code)])


def read_code_names(path: Path) -> tuple[dict[int, str], str | None]:
    """From a table of code and class: the class of each listed code, and that of all others, listed as `*`."""
    names: dict[int | None, str] = {}
    for row in read_table(path, {"code": CODE_COLUMN, "class": CLASS_COLUMN}, [("code", "class")]).rows:
        code = None if row.text("code") == "*" else row.integer("code")
        name = row.text("class")
        earlier = names.setdefault(code, name) if name else name
        if name_key(earlier) != name_key(name):
            raise row.error(f"The code {row.text('code')} is both {earlier} and {name}.", "Give each code one class.")
    return {code: name for code, name in names.items() if code is not None}, names.get(None)


def _hand_over(project: Project, crop: CropClass, heir: CropClass | None) -> None:
    if not is_in_use(project, crop.id):
        return
    if heir is None:
        raise InputError(f"The class {crop.name} is in use.", "Merge it into another class instead of removing it.")
    store = project.store
    for kind in _WITH_A_CLASS:
        store.put(*(replace(record, class_id=heir.id) for record in store.rows(kind, class_id=crop.id)))
    for truth in store.rows(Truth):
        store.put(
            replace(truth, classes=tuple(heir.id if class_id == crop.id else class_id for class_id in truth.classes))
        )
    for decision in _cluster_work(project):
        classes = {
            number: heir.id if class_id == crop.id else class_id
            for number, class_id in decision.value["classes"].items()
        }
        store.put(replace(decision, value=decision.value | {"classes": classes}))


def _cluster_work(project: Project) -> tuple[Decision, ...]:
    """The decisions that give clusters a class by hand."""
    return project.store.rows(Decision, topic=Topic.CLUSTER_WORK)
