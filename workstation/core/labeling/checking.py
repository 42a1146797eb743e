"""Checking a questionnaire before anyone can get lost in it."""

from collections import Counter
from collections.abc import Container, Iterator

from workstation.core.errors import InputError
from workstation.core.labeling.questionnaire import FREE_SCALES, Question, Questionnaire

MOST_QUESTIONS = 1000
Fault = tuple[str, str]


def check_questionnaire(questionnaire: Questionnaire, machine_rules: Container[str]) -> None:
    """Raise an `InputError` for the first unknown name, dead end, unreachable question or endless loop."""
    for cause, remedy in _faults(questionnaire, machine_rules):
        raise InputError(cause, remedy)


def _faults(questionnaire: Questionnaire, machine_rules: Container[str]) -> Iterator[Fault]:
    questions = questionnaire.questions
    if not 0 < len(questions) <= MOST_QUESTIONS:
        yield f"It has {len(questions)} questions.", f"Give from 1 to {MOST_QUESTIONS}."
    for name, uses in Counter([*(question.id for question in questions), *questionnaire.outcomes]).items():
        if uses > 1:
            yield f"The id {name} is used twice.", "Give each question and outcome its own."
    for name, options in questionnaire.scales.items():
        keys = {option.key.upper() for option in options if len(option.key) == 1}
        codes = {option.code for option in options}
        if not options or not len(keys) == len(codes) == len(options):
            yield (
                f"The scale {name} is not usable.",
                "Give each of its answers its own code, and one letter as its key.",
            )
    for question in questions:
        yield from _unknown_names(questionnaire, question, machine_rules)
        yield from _dead_ends(questionnaire, question)
    yield from _unreachable(questionnaire)
    yield from _endless_loops(questionnaire)


def _codes(questionnaire: Questionnaire, question: Question) -> set[str]:
    return {option.code for option in questionnaire.options(question)}


def _unknown_names(questionnaire: Questionnaire, question: Question, machine_rules: Container[str]) -> Iterator[Fault]:
    name = f"Question {question.id}"
    if question.scale not in (*FREE_SCALES, *questionnaire.scales):
        yield f"{name} has the unknown scale {question.scale}.", "Define it, or use text or number."
    if question.machine and question.machine not in machine_rules:
        yield f"{name} has the unknown machine rule {question.machine}.", "The manual lists the rules."
    referred = [
        question.repeats,
        question.only_where_yes,
        *(other for branch in question.branches for other in branch.of),
    ]
    for other in filter(None, referred):
        if other not in questionnaire.by_id:
            yield f"{name} refers to question {other}, which does not exist.", "Correct the id."
    codes = _codes(questionnaire, question)
    for branch in question.branches:
        deciding = [questionnaire.by_id[other] for other in branch.of or [question.id]]
        known = {code for asked in deciding for code in _codes(questionnaire, asked)}
        if not branch.when or not known.issuperset(branch.when):
            yield f"{name} branches on an answer that cannot be given.", f"Use {', '.join(sorted(known)) or 'a scale'}."
    if codes and question.default and question.default not in codes:
        yield f"{name} has a default that is not among its answers.", f"Use {', '.join(sorted(codes))}."


def _dead_ends(questionnaire: Questionnaire, question: Question) -> Iterator[Fault]:
    for target in question.targets:
        if target not in questionnaire.by_id and target not in questionnaire.outcomes:
            yield (
                f"Question {question.id} is a dead end: it leads to {target}, which does not exist.",
                "Correct the id.",
            )
    if not question.next and not _branches_cover(questionnaire, question):
        yield f"Question {question.id} is a dead end for some answers.", "Give it a next, or a branch for every answer."


def _branches_cover(questionnaire: Questionnaire, question: Question) -> bool:
    """Whether some branch is taken whatever the answer. Dates can disagree, and a question can be skipped."""
    codes = _codes(questionnaire, question)
    covered = {code for branch in question.branches if not branch.of for code in branch.when}
    return (
        bool(codes)
        and codes <= covered
        and not (question.per_date or question.only_where_yes or question.default == "")
    )


def _exits(questionnaire: Questionnaire, question: Question) -> list[str]:
    """The targets that some answer leads to."""
    if _branches_cover(questionnaire, question):
        return [branch.go for branch in question.branches]
    return question.targets


def _unreachable(questionnaire: Questionnaire) -> Iterator[Fault]:
    reached = set()
    frontier = [questionnaire.questions[0].id]
    while frontier:
        name = frontier.pop()
        if name not in reached and name in questionnaire.by_id:
            reached.add(name)
            frontier += _exits(questionnaire, questionnaire.by_id[name])
    lost = [question.id for question in questionnaire.questions if question.id not in reached]
    if lost:
        yield f"Question {', '.join(lost)} is unreachable.", "Lead a branch to it, or remove it."


def _endless_loops(questionnaire: Questionnaire) -> Iterator[Fault]:
    """A loop needs a way out that the analyst can choose on coming round. A fact about the segment never changes."""
    can_end = set(questionnaire.outcomes)

    def leads_out(question: Question) -> bool:
        ends = [target in can_end for target in _exits(questionnaire, question)]
        return any(ends) if question.is_asked_afresh else all(ends)

    trapped = dict(questionnaire.by_id)
    while freed := [name for name, question in trapped.items() if leads_out(question)]:
        can_end.update(freed)
        trapped = {name: question for name, question in trapped.items() if name not in can_end}
    if trapped:
        visited = []
        name = next(iter(trapped))
        while name not in visited:
            visited.append(name)
            name = next(target for target in _exits(questionnaire, trapped[name]) if target in trapped)
        loop = ", ".join(visited[visited.index(name) :])
        yield f"Question {loop} can make an endless loop.", "Give a question about the dot a branch out of it."
