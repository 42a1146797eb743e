"""Scoring procedures by how near their estimates come to the truth, over many draws of dots."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import ExitStack
from dataclasses import astuple, dataclass, field
from itertools import combinations, product

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.classification import CLASSIFIERS
from workstation.core.errors import InputError
from workstation.core.estimation.comparison import paired_t_test
from workstation.core.listing import Cell, Listing
from workstation.core.methods import checked_seed
from workstation.core.progress import notify, tracked
from workstation.store.records import STRATIFIED
from workstation.workflows.estimation.comparing import T_TEST_REMARK
from workstation.workflows.estimation.estimating import ESTIMATORS, ClassEstimate
from workstation.workflows.estimation.trials import copy_for_trials, try_once
from workstation.workflows.labels.truth import NOTABLE_GAP, share_without_truth, true_proportions
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.designs import DESIGNS
from workstation.workflows.sampling.drawing import DEFAULT_COUNT

DEFAULT_DRAWS = 20
MOST_DRAWS = 10_000


@dataclass(frozen=True)
class Score:
    """How one procedure did against truth, over repeated draws of dots. Shares run from 0 to 1.

    Attributes:
        method, design: The estimator, and the design of the dots.
        segment, class_name: The names of what was scored, or None in a score that takes in all.
        truth: The true share.
        bias: The mean of the estimated share less the true one.
        bias_error: The standard error of the bias, which by chance alone stays within about two of them.
        spread: The standard deviation of the share between draws.
        rms_error: The root mean square error of the share.
        coverage: The share of the 95 % intervals that held the truth, or None without intervals.
        margin: Half the mean width of the intervals, or None.
        map_accuracy: The mean accuracy of the class map, or None without a map.
    """

    method: str
    design: str
    segment: str | None
    class_name: str | None
    truth: float
    bias: float
    bias_error: float
    spread: float
    rms_error: float
    coverage: float | None
    margin: float | None
    map_accuracy: float | None


@dataclass(frozen=True)
class PairedDifference:
    """A paired t-test between two procedures, or between one and the truth.

    `difference` is the first's share less the second's. The `pairs` are the segments' means or, where there is only one
    segment, its draws.
    """

    class_name: str
    first: str
    second: str
    pairs: int
    difference: float | None
    t: float | None
    p: float | None


@dataclass(frozen=True)
class Evaluation:
    """The scores of some procedures against truth. A procedure is one method on one design.

    Attributes:
        procedures: A score for each procedure, over all classes and segments.
        classes: A score for each procedure and class.
        segments: A score for each procedure, class and segment.
        t_tests: Paired tests between the procedures, and against the truth.
    """

    procedures: list[Score]
    classes: list[Score]
    segments: list[Score]
    t_tests: list[PairedDifference] = field(default_factory=list)

    @property
    def listings(self) -> list[Listing]:
        """The scores and the paired t-tests as tables, in percentage points."""
        measures = ["spread", "RMS error", "covered, %", "margin"]
        by_class = ["class", "truth, %", "bias", "SE of bias", *measures]
        about = "Errors are in percentage points. The spread is the standard deviation between draws of dots."

        def listing(
            title: str, header: list[str], scores: list[Score], cells: Callable[[Score], list[Cell]]
        ) -> Listing:
            rows = [[ESTIMATORS[score.method].title, score.design, *cells(score)] for score in scores]
            return Listing(title, ["method", "design", *header], rows, about)

        return [
            listing("Procedures", [*measures, "map accuracy, %"], self.procedures, _of_procedure),
            listing("By class", by_class, self.classes, _of_class),
            listing(
                "By segment", ["segment", *by_class], self.segments, lambda score: [score.segment, *_of_class(score)]
            ),
            self._t_test_listing,
        ]

    @property
    def _t_test_listing(self) -> Listing:
        rows: list[list[Cell]] = [
            [test.class_name, test.first, test.second, test.pairs, *_percent(test.difference), test.t, test.p]
            for test in self.t_tests
        ]
        pairs = "segments" if len({score.segment for score in self.segments}) > 1 else "draws"
        about = f"The difference is the first less the second, in percentage points. {T_TEST_REMARK}"
        return Listing("Paired t-tests", ["class", "first", "second", pairs, "difference", "t", "p"], rows, about, 3)


@dataclass(frozen=True)
class _Outcome:
    method: str
    design: str
    segment: str
    class_name: str
    truth: float
    found: ClassEstimate
    map_accuracy: float | None


def evaluate(
    segments: Sequence[Segment],
    methods: Sequence[str] = (),
    *,
    designs: Sequence[str] = (),
    count: int = DEFAULT_COUNT,
    draws: int = DEFAULT_DRAWS,
    classifier: str | None = None,
    seed: int = 0,
) -> Evaluation:
    """Score methods and designs by drawing dots again and again, and labeling them from truth.

    The work is done on a copy, so the project is not changed.

    Args:
        segments: Segments with truth.
        methods: Methods of `estimate`. By default, its default.
        designs: Designs of `draw_dots`. By default "balanced" or, without imagery, "stratified".
        count: The number of dots in each draw.
        draws: The number of draws for each segment and design, at least 2.
        classifier: The method of `classify` that makes the map, for the methods that correct or count one.
        seed: The seed of the random choices. The same seed gives the same result.

    Returns:
        The scores of every method on every design.
    """
    methods = [ESTIMATORS[method].name for method in dict.fromkeys(methods or [ESTIMATORS.default.name])]
    has_imagery = all(segment.acquisitions for segment in segments)
    usual_design = DESIGNS.default.name if has_imagery else STRATIFIED
    designs = [DESIGNS[design].name for design in dict.fromkeys(designs or [usual_design])]
    classifier = classifier and CLASSIFIERS[classifier].name
    seed = checked_seed(seed)
    if not 2 <= draws <= MOST_DRAWS:
        raise InputError(f"A procedure cannot be scored on {draws} draws.", f"Give from 2 to {MOST_DRAWS:,}.")
    for segment in segments:
        gap = share_without_truth(segment)
        if gap > NOTABLE_GAP:
            notify(
                f"{gap:.0%} of {segment.name} has no truth. The true shares are those of the rest, so mark it "
                "unidentifiable (DU)."
            )
    outcomes = []
    with ExitStack() as copies:
        for segment, design, draw in tracked(list(product(segments, designs, range(draws))), "Repeating"):
            if (design, draw) == (designs[0], 0):
                copies.close()
                copy = copies.enter_context(copy_for_trials(segment))
                truth = true_proportions(copy)
            own_seed = int(np.random.default_rng([seed, segment.id, draw]).integers(2**62))
            for trial in try_once(copy, methods, design, count, own_seed, classifier):
                method = trial.estimate.method
                classes = trial.estimate.classes
                outcomes += [
                    _Outcome(method, design, segment.name, name, share, classes[name], trial.map_accuracy)
                    for name, share in truth.items()
                ]
    return Evaluation(
        [_score(group, None, None) for group in _grouped(outcomes, lambda _: ())],
        [_score(group, None, group[0].class_name) for group in _grouped(outcomes, lambda outcome: outcome.class_name)],
        [_score(group, group[0].segment, group[0].class_name) for group in _grouped(outcomes, _segment_and_class)],
        _t_tests(outcomes, draws),
    )


def _t_tests(outcomes: list[_Outcome], draws: int) -> list[PairedDifference]:
    """As for Table B-7 of the LARS report, whose pairs are test areas."""
    shares: dict[str, dict[str, Floats]] = defaultdict(dict)
    truths = {}
    for group in _grouped(outcomes, lambda outcome: outcome.class_name):
        found = np.reshape([(outcome.found.proportion, outcome.truth) for outcome in group], (-1, draws, 2))
        paired = found.mean(axis=1) if len(found) > 1 else found[0]
        shares[group[0].class_name][f"{group[0].method}, {group[0].design}"] = paired[:, 0]
        truths[group[0].class_name] = paired[:, 1]
    return [
        PairedDifference(class_name, first, second, *astuple(paired_t_test(ones, others)))
        for class_name, by_procedure in shares.items()
        for (first, ones), (second, others) in combinations([*by_procedure.items(), ("truth", truths[class_name])], 2)
    ]


def _segment_and_class(outcome: _Outcome) -> Hashable:
    return outcome.segment, outcome.class_name


def _grouped(outcomes: list[_Outcome], key: Callable[[_Outcome], Hashable]) -> list[list[_Outcome]]:
    groups: dict[Hashable, dict[Hashable, list[_Outcome]]] = defaultdict(lambda: defaultdict(list))
    for outcome in outcomes:
        groups[outcome.method, outcome.design][key(outcome)].append(outcome)
    return [group for of_procedure in groups.values() for group in of_procedure.values()]


def _score(outcomes: list[_Outcome], segment: str | None, class_name: str | None) -> Score:
    errors = np.array([outcome.found.proportion - outcome.truth for outcome in outcomes])
    repeats = [[outcome.found.proportion for outcome in group] for group in _grouped(outcomes, _segment_and_class)]
    spread = float(np.sqrt(np.var(repeats, axis=1, ddof=1).mean()))
    bounds = [(outcome.found.low, outcome.truth, outcome.found.high) for outcome in outcomes]
    known = [(low, truth, high) for low, truth, high in bounds if low is not None and high is not None]
    return Score(
        outcomes[0].method,
        outcomes[0].design,
        segment,
        class_name,
        truth=float(np.mean([outcome.truth for outcome in outcomes])),
        bias=float(errors.mean()),
        bias_error=spread / len(errors) ** 0.5,
        spread=spread,
        rms_error=float(np.sqrt(np.mean(errors**2))),
        coverage=_mean([low - 1e-9 <= truth <= high + 1e-9 for low, truth, high in known]),
        margin=_mean([(high - low) / 2 for low, _, high in known]),
        map_accuracy=_mean([outcome.map_accuracy for outcome in outcomes if outcome.map_accuracy is not None]),
    )


def _mean(values: Sequence[float]) -> float | None:
    return float(np.mean(values)) if values else None


def _percent(*shares: float | None) -> list[Cell]:
    return [None if share is None else 100 * share for share in shares]


def _of_procedure(score: Score) -> list[Cell]:
    return _percent(score.spread, score.rms_error, score.coverage, score.margin, score.map_accuracy)


def _of_class(score: Score) -> list[Cell]:
    return [score.class_name, *_percent(score.truth, score.bias, score.bias_error), *_of_procedure(score)[:-1]]
