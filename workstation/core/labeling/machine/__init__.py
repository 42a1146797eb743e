"""The machine's answers to a questionnaire, each with its reason."""

from collections.abc import Sequence

from workstation.core.labeling.machine import dot_rules, learned_rules, pattern_rules, segment_rules
from workstation.core.labeling.machine.facts import Case, DotFacts, Leaning, SegmentFacts
from workstation.core.labeling.path import Date, Path, Proposal, Proposer
from workstation.core.labeling.questionnaire import Question, Questionnaire

# Offered through `workstation.suggest_labels`.
__all__: list[str] = []

RULES = {**segment_rules.RULES, **dot_rules.RULES, **pattern_rules.RULES}


def proposer(
    questionnaire: Questionnaire,
    segment: SegmentFacts,
    dot: DotFacts,
    leaning: Leaning | None = None,
    *,
    blind: bool = False,
) -> Proposer:
    """Answers by each question's rule, or else by its default. When `blind`, no opinion of the dot is offered.

    With a `leaning`, the answers that decide the outcome lead to its class.
    """

    def propose(question: Question, dates: Sequence[Date], path: Path) -> Proposal | None:
        case = Case(question, dates, path, segment, dot)
        proposal = RULES[question.machine](case) if question.machine else None
        if leaning and question.machine in learned_rules.RULES:
            proposal = learned_rules.RULES[question.machine](case, leaning, proposal)
        codes = {option.code for option in questionnaire.options(question)}
        if proposal and codes and not codes.issuperset(proposal.values.values()):
            proposal = None  # A user's scale may lack an answer that the rule gives.
        if proposal is None and question.default is not None:
            proposal = Proposal(dict.fromkeys(dates, question.default), "Not known. Answer it if you know better.")
        return None if blind and question.scope == "dot" and proposal and not proposal.measured else proposal

    return propose
