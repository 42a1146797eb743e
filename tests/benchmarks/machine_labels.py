"""Every way the machine labels, through `suggest_labels`, on pixels that no profile was fitted to."""

import numpy as np

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.benchmarks.labelled_points import accuracies, canada, flanders, france
from workstation.core.labeling.machine.facts import DECISION_RULES
from workstation.store.records import PICKED, Dot
from workstation.workflows.questionnaire.settings import set_decision_rule


def score(points, method):
    """A dot that gets no suggestion counts as not small grains."""
    found = {it.dot: it.name in ("wheat", "small grains") for it in ws.suggest_labels(points.segment, method)}
    decided = np.array([found.get(dot.id, False) for dot in points.segment.dots])
    return "{:.1f} / {:.1f}".format(*100 * np.array(accuracies(decided, points.small_grains)))


def main():
    columns, header = [], ["Rule"]
    for load in (france, flanders, canada):
        with scratch_project() as project:
            points = load(project)
            points = points.only(points.held_out)
            places = enumerate(np.transpose(points.where).tolist(), start=1)
            project.store.put(*(Dot(points.segment.id, number, *place, 1, PICKED) for number, place in places))
            ws.set_calendar(points.segment, points.calendar)
            header.append(f"{load.__name__.capitalize()} ({len(points.labels):,})")
            scores = [set_decision_rule(project, rule) or score(points, "list") for rule in DECISION_RULES]
            columns.append([*scores, score(points, "color-trend")])
    print_table(header, zip([*DECISION_RULES.values(), "Colour trend"], *columns, strict=True))


if __name__ == "__main__":
    main()
