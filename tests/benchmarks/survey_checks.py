"""Pooled checks, with the twelve plains segments as a region: python -m tests.benchmarks.survey_checks [TRIALS]

Each trial draws eight segments, and counts 100 random dots in each. The analyst is that of `behaviours`.
"""

import sys
from collections import defaultdict

import numpy as np

import workstation as ws
from tests.benchmarks.behaviours import Analyst
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.survey.estimating import aggregate
from workstation.workflows.survey.progress import Stage, Standing
from workstation.workflows.survey.state import Design, Site, Stratum, SurveyParameters

DRAWN = 8
CHECKS = 60


def regional_estimate(design, analysts):
    hectares = design.strata[0].sizes[0]
    sample = []
    for analyst in analysts:
        segment = analyst.segment
        site = Site("", segment.name, 0, segment.id, hectares, segment.id)
        sample.append(Standing(site, segment, Stage.FINISHED, estimate=ws.estimate(segment, "dots")))
    return aggregate(design, sample)


def main(trials=60):
    scores = defaultdict(list)
    with scratch_project() as project:
        segments = list(plains_segments(project))
        truths = [truth_at(segment, segment.grid.whole) for segment in segments]
        shares = {crop.name: np.mean(np.array(truths) == crop.id) for crop in project.legend}
        hectares = segments[0].areas(segments[0].seen(), 2)[1]
        stratum = Stratum("all", tuple(range(len(segments))), (hectares,) * len(segments), 1)
        design = Design(segments[0].grid, (), (stratum,), (), 0, 0, SurveyParameters(), 0)

        def score(title, analysts):
            found = regional_estimate(design, analysts)
            for name, share in shares.items():
                area = found.classes[name]
                covers = area.low <= share * found.hectares <= area.high
                scores[title].append((area.proportion - share, covers, (area.high - area.low) / found.hectares / 2))

        for trial in range(trials):
            drawn = np.random.default_rng(trial).choice(len(segments), DRAWN, replace=False).tolist()
            analysts = [Analyst(segments[index], truths[index], 100 * trial + index) for index in drawn]
            for analyst in analysts:
                analyst.draw(design="random")
            for title, label in (("Right labels", Analyst.label), ("Wrong labels", Analyst.mislabel)):
                for analyst in analysts:
                    label(analyst, analyst.segment.dots)
                score(title, analysts)
                checks = ws.draw_checks([analyst.segment for analyst in analysts], CHECKS, seed=trial)
                for analyst in analysts:
                    analyst.visit([dot for dot in checks if dot.segment == analyst.segment.id])
                score(f"{title}, and {CHECKS} pooled checks", analysts)
                ws.remove_checks(segments)
            while segments[drawn[0]].dots:
                project.undo()
    rows = []
    for title, found in scores.items():
        errors, covers, halves = 100 * np.transpose(found)
        rows.append([title, f"{covers.mean():.0f}", f"{np.sqrt(np.mean(errors**2)):.1f}", f"{halves.mean():.1f}"])
    print_table(["Survey", "Cover, %", "RMS error, points", "Half-width"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
