"""The classes that are proposed for herault's parcels, beside extra trees on each parcel's mean bands."""

from collections import defaultdict

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.scenes import sample_data
from workstation.core.signature import Channel
from workstation.workflows.fields.editing import accept_classes
from workstation.workflows.fields.measuring import field_pixels
from workstation.workflows.questionnaire.field_proposals import field_features, field_suggestions

RUNS = 20
WALKS = 4
DECIDED = (10, 30, 60)


def mean_bands(segment, fields):
    """Every band of every date, with the parcels' mean where one is not clear."""
    channels = [Channel(date, band) for date in segment.dates for band in segment.bands]
    pixels = (np.ma.masked_invalid(field_pixels(segment, field, channels)) for field in fields)
    means = np.ma.stack([own.mean(axis=0) for own in pixels])
    return np.where(np.ma.getmaskarray(means), means.mean(axis=0).filled(0), means)


def decide(segment, truth, decided):
    with segment.project.edit("Decide"):
        ws.label_fields(segment, list(truth), None)
        for field in decided:
            ws.label_fields(segment, [field], truth[field])


def share_taking_enter(segment, truth, order):
    """An analyst presses Enter on each right proposal, so that only the corrections teach."""
    decide(segment, truth, [])
    accepted = 0
    for field in order:
        suggestion = field_suggestions(segment, False).get(field)
        if suggestion and suggestion.name == truth[field]:
            accept_classes(segment, {field: suggestion.name})
            accepted += 1
        else:
            ws.label_fields(segment, [field], truth[field])
    return accepted / len(order)


def main():
    with scratch_project() as project:
        segment = ws.import_imagery(project, sorted(sample_data("herault").rglob("*.SAFE")), "herault")
        fields = ws.import_fields(segment, sample_data("herault/parcels.shp"), class_field="EC_hcat_n")
        described = field_features(segment)
        fields = [field for field in fields if field.id in described]
        truth = {field.id: project.legend[field.class_id].name for field in fields}
        ids = np.array(list(truth))
        names = np.array(list(truth.values()))
        inputs = [mean_bands(segment, fields), np.array([described[field] for field in truth])]
        random = np.random.default_rng(0)
        scores = defaultdict(list)
        for order in (random.permutation(len(ids)) for _ in range(RUNS)):
            for count in DECIDED:
                known, rest = order[:count], order[count:]
                decide(segment, truth, ids[known].tolist())
                suggestions = [field_suggestions(segment, False)[field] for field in ids[rest]]
                trees = ExtraTreesClassifier(100, random_state=0)
                answers = [max(names[known], key=list(names[known]).count)]
                answers += [trees.fit(given[known], names[known]).predict(given[rest]) for given in inputs]
                answers.append(np.array([suggestion.name for suggestion in suggestions]))
                stated = np.mean([suggestion.probability for suggestion in suggestions])
                scores[count].append([*(np.mean(answer == names[rest]) for answer in answers), stated])
        print(f"{len(ids)} parcels of {len(set(names))} classes")
        header = [
            "Commonest class",
            "Extra trees, mean bands",
            "Extra trees, our features",
            "Proposed",
            "Stated chance",
        ]
        rows = [[count, *(f"{share:.1%}" for share in np.mean(runs, axis=0))] for count, runs in scores.items()]
        print_table(["Parcels decided", *header], rows)
        shares = [share_taking_enter(segment, truth, random.permutation(ids).tolist()) for _ in range(WALKS)]
        print(f"From no labels, Enter alone labels {np.mean(shares):.0%} of the parcels.")


if __name__ == "__main__":
    main()
