"""Storing answers, and the labels that follow from them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from workstation.core.labeling.path import Answer, Giver, Path, Slot
from workstation.core.progress import notify
from workstation.store.records import WHOLE_SEGMENT, Label, LabelSource, Sheet
from workstation.workflows.labels.editing import decide
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.project.legend import add_classes
from workstation.workflows.questionnaire.interview import Interview

FROM_A_PATH = (LabelSource.QUESTIONNAIRE, LabelSource.ACCEPTED)


def answer(interview: Interview, dot: int, slots: Sequence[Slot], value: str, *, seconds: float = 0) -> bool:
    """Give the analyst's answer to one question, on one or more dates. Returns whether that has settled the dot.

    The rest of the path is rerouted. A label that the old path gave is changed or, until the new one ends, withdrawn.
    """
    project, question = interview.segment.project, interview.questionnaire.by_id[slots[0].question]
    value = interview.questionnaire.tidy_answer(question, value)
    about_segment = question.scope == "segment"
    whose = "" if about_segment else f" for dot {dot}"
    with project.edit(f"Answer question {question.id}{whose}"):
        _store(interview, dot, [Answer(slot, value, Giver.ANALYST, project.analyst) for slot in slots])
        if about_segment:
            _reroute_others(interview, dot)
        label = visible_labels(interview.segment).get(dot)
        path = interview.path(dot, blind=True)
        if about_segment and (
            not interview.sheet(dot).answers or (label and label.is_decided and label.source not in FROM_A_PATH)
        ):
            return False
        if _conclude(interview, dot, path, None, seconds):
            return True
        if label and label.is_decided and label.source in FROM_A_PATH:
            decide(interview.segment, dot, None, 0, class_id=None, cannot_tell=False)
        return False


def accept(
    interview: Interview, dot: int, class_name: str | None = None, *, blind: bool = False, seconds: float = 0
) -> bool:
    """Accept every proposal on the dot's path, and the class at its end. Returns whether that has settled the dot.

    It has not where a question or the choice of a class is left. `class_name` makes that choice.
    """
    project, path = interview.segment.project, interview.path(dot, blind=blind)
    with project.edit(f"Accept the path of dot {dot}"):
        _store(interview, dot, [replace(it, giver=Giver.ACCEPTED, analyst=project.analyst) for it in path.proposed])
        if path.outcome is not None and class_name is None:
            class_name = interview.verdict(dot, interview.questionnaire.outcomes[path.outcome], blind=blind).name
        return _conclude(interview, dot, interview.path(dot, blind=True), class_name, seconds)


def awaited_classes(interview: Interview, dot: int) -> list[str]:
    """The classes among which the analyst has to choose, if the dot's path is finished but for that."""
    path = interview.path(dot, blind=True)
    if path.outcome is None or not interview.sheet(dot).answers:
        return []
    return [
        crop.name for crop in interview.verdict(dot, interview.questionnaire.outcomes[path.outcome], blind=True).among
    ]


def unfinished_paths(interview: Interview) -> set[int]:
    """The dots whose label came from a path that a changed fact has since sent elsewhere."""
    finished = {(it.dot, it.analyst) for it in interview.segment.rows(Sheet) if it.outcome}
    labels = visible_labels(interview.segment).values()
    return {
        it.dot for it in labels if it.is_decided and it.source in FROM_A_PATH and (it.dot, it.analyst) not in finished
    }


def _store(interview: Interview, dot: int, answers: Iterable[Answer]) -> None:
    """Put each answer on the segment's sheet or the analyst's, in place of any in its slot."""
    project, answers = interview.segment.project, list(answers)
    for scope, owner, analyst in (("segment", WHOLE_SEGMENT, ""), ("dot", dot, project.analyst)):
        if new := {it.slot: it for it in answers if interview.questionnaire.by_id[it.slot.question].scope == scope}:
            sheet = interview.sheet(owner)
            project.store.put(
                replace(sheet, analyst=analyst, answers=tuple(({it.slot: it for it in sheet.answers} | new).values()))
            )


def _conclude(interview: Interview, dot: int, path: Path, class_name: str | None, seconds: float) -> bool:
    """Record a path that holds no proposal about the dot, and give the label at its end if that is clear."""
    segment, questionnaire = interview.segment, interview.questionnaire
    _store(interview, dot, [answer for answer in path.answers if answer.giver is Giver.MACHINE])
    sheet = replace(interview.sheet(dot), analyst=segment.project.analyst)
    segment.project.store.put(_routed(sheet, path))
    if path.outcome is None:
        return False
    verdict = interview.verdict(dot, questionnaire.outcomes[path.outcome], blind=True)
    label = visible_labels(segment).get(dot)
    if class_name is None and label and sheet.outcome == path.outcome:
        class_name = next((crop.name for crop in verdict.among if crop.id == label.verdict), None)
    class_name = class_name or verdict.name
    own = any(it.giver is Giver.ANALYST for it in path.answers if questionnaire.by_id[it.slot.question].scope == "dot")
    source = LabelSource.QUESTIONNAIRE if own else LabelSource.ACCEPTED
    if verdict.outcome.unidentifiable:
        decide(segment, dot, source, seconds, cannot_tell=True)
    elif class_name:
        decide(segment, dot, source, seconds, class_id=_class_id(interview, class_name), cannot_tell=False)
    return verdict.outcome.unidentifiable or class_name is not None


def _class_id(interview: Interview, name: str) -> int:
    """A class that the legend lacks joins it with the others on its side, so that it is not taken for them all."""
    project, outcomes = interview.segment.project, interview.questionnaire.outcomes.values()
    if project.legend.find(name) is None:
        sides = [outcome.is_crop for outcome in outcomes if name in outcome.classes[:1]]
        add_classes(project, [name, *(it.classes[0] for it in outcomes if it.classes and it.is_crop in sides)])
    return project.legend.named(name).id


def _routed(sheet: Sheet, path: Path) -> Sheet:
    return replace(sheet, route=tuple(step.question.id for step in path.steps), outcome=path.outcome)


def _reroute_others(interview: Interview, dot: int) -> None:
    """Follow a changed fact along every other path. Where that opens a question, the label stays for review."""
    segment, store, reopened = interview.segment, interview.segment.project.store, 0
    for sheet in segment.rows(Sheet, questionnaire=interview.name):
        if sheet.dot not in interview.dots or (sheet.dot, sheet.analyst) == (dot, segment.project.analyst):
            continue
        path = interview.path(sheet.dot, blind=True, sheet=sheet)
        label = store.row(Label, segment=segment.id, dot=sheet.dot, analyst=sheet.analyst)
        routed = _routed(sheet, path)
        if path.outcome != sheet.outcome and label and label.is_decided and label.source in FROM_A_PATH:
            verdict = (
                interview.verdict(sheet.dot, interview.questionnaire.outcomes[path.outcome], blind=True)
                if path.outcome
                else None
            )
            if verdict and verdict.name:
                store.put(replace(label, class_id=_class_id(interview, verdict.name), cannot_tell=False))
            elif not (verdict and label.verdict in [crop.id for crop in verdict.among]):
                routed, reopened = replace(routed, outcome=None), reopened + 1
        store.put(routed)
    if reopened:
        notify(f"{reopened} labelled dots now have a question open. They keep their labels, and head the review queue.")
