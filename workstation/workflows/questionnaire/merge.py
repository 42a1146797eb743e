"""Taking in the labels from a colleague's copy of the project."""

from dataclasses import replace

from workstation.core.errors import InputError, ProjectError
from workstation.core.progress import notify
from workstation.store.damage import DamagedProjectError
from workstation.store.database import DATABASE_NAME
from workstation.store.integrity import verify
from workstation.store.records import WHOLE_SEGMENT, Dot, Label, Sheet
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment


def merge_labels(project: Project, copy: AnyPath, *, as_analyst: str | None = None) -> int:
    """Bring over the labels that are new or newer in `copy`, with their answers, dots and classes. Returns how many.

    Segments are matched by name and grid, dots by their pixel, and classes by name. `as_analyst` puts them all under
    another name, for a colleague who worked under yours.
    """
    with _verified(copy) as theirs:
        if theirs.folder.samefile(project.folder):
            raise InputError(f"{copy} is this very project.", "Choose your colleague's copy.")
        pairs = [(own, it) for it in theirs.segments if (own := project.find_segment(it.name)) and own.grid == it.grid]
        if not pairs:
            raise InputError(f"{copy} has no segment in common with this project.", "Choose a copy of this project.")
        if left := sorted({it.name for it in theirs.segments if it.rows(Label)} - {it.name for _, it in pairs}):
            notify(f"Left out, having no twin here: {', '.join(left)}.")
        with project.edit(f"Merge the labels of {theirs.folder.name}"):
            return sum(_merge_segment(own, other, as_analyst) for own, other in pairs)


def _verified(copy: AnyPath) -> Project:
    """A plain error, since the window would answer damage by offering to restore and open the copy."""
    try:
        with Project(copy) as theirs:
            verify(theirs.folder, theirs.folder / DATABASE_NAME)
    except DamagedProjectError as error:
        raise ProjectError(error.cause, "Nothing was merged. Ask your colleague for a sound copy.") from error
    return Project(copy)


def _merge_segment(own: Segment, other: Segment, as_analyst: str | None) -> int:
    project, ids = own.project, _match_dots(own, other)
    present = {(label.dot, label.analyst): label for label in own.rows(Label)}
    news = [
        it
        for it in other.rows(Label)
        if (ids[it.dot], it.analyst) not in present or _is_news(it, present[ids[it.dot], it.analyst], as_analyst)
    ]
    names = {crop.id: crop.name for crop in other.project.legend}
    legend = add_classes(project, [names[label.class_id] for label in news if label.class_id is not None])
    replaced = 0
    for label in news:
        dot, analyst = ids[label.dot], as_analyst or label.analyst
        class_id = None if label.class_id is None else legend.named(names[label.class_id]).id
        replaced += (dot, analyst) in present and present[dot, analyst].verdict not in (None, class_id)
        project.store.put(replace(label, segment=own.id, dot=dot, analyst=analyst, class_id=class_id))
        for sheet in other.rows(Sheet, dot=label.dot, analyst=label.analyst):
            project.store.put(replace(sheet, segment=own.id, dot=dot, analyst=analyst))
    for facts in other.rows(Sheet, dot=WHOLE_SEGMENT):
        if not own.rows(Sheet, dot=WHOLE_SEGMENT, questionnaire=facts.questionnaire):
            project.store.put(replace(facts, segment=own.id))
    if replaced:
        notify(
            f"In {own.name}, {replaced} labels gave way to newer ones under the same name. "
            "To keep both, undo, and merge under another name."
        )
    return len(news)


def _is_news(theirs: Label, ours: Label, as_analyst: str | None) -> bool:
    """Under another name, all that they did themselves counts, even if ours was made later."""
    return theirs.time != ours.time if as_analyst else theirs.time > ours.time


def _match_dots(own: Segment, other: Segment) -> dict[int, int]:
    """Our id for each of their dots. Those that we lack are added."""
    by_id, by_pixel = {dot.id: dot for dot in own.dots}, {(dot.row, dot.col): dot for dot in own.dots}
    last, ids = max(by_id, default=0), {}
    for dot in other.dots:
        twin: Dot | None = by_id.get(dot.id)
        if twin is None or (twin.row, twin.col) != (dot.row, dot.col):
            twin = by_pixel.get((dot.row, dot.col))
        if twin is None:
            if not own.grid.contains(dot.row, dot.col):
                cause = f"Dot {dot.id} of {other.project.folder} lies outside {own.name}."
                raise InputError(cause, "Ask for a sound copy of the project.")
            twin = replace(dot, segment=own.id, id=(last := last + 1))
            own.project.store.put(twin)
        ids[dot.id] = twin.id
    return ids
