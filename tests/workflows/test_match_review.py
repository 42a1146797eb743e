import json

import numpy as np
import pytest

import workstation as ws
from workstation.cli import main
from workstation.core.extension.review import disputed_areas
from workstation.core.geometry import Window
from workstation.workflows.classification.extending import current_disputes, extended_shares
from workstation.workflows.clusters.doubts import stakes, worth_a_look
from workstation.workflows.clusters.labeling import Cluster
from workstation.workflows.extension.effects import shifts_if_rejected
from workstation.workflows.extension.examples import example_windows
from workstation.workflows.extension.state import latest_extension


def disputes_of(segment):
    extension = latest_extension(segment)
    return current_disputes(extension, extension.transfers[0])


def shifts_since(before, segment):
    after = extended_shares(segment)
    return {crop.id: after[crop.name] - before[crop.name] for crop in segment.project.legend}


def test_the_disputed_area_is_what_must_change_class():
    random = np.random.default_rng(0)
    mapped = random.integers(0, 50, (20, 4))
    voted = random.dirichlet(np.ones(4), 20)
    staying = np.minimum(mapped, voted * mapped.sum(axis=1, keepdims=True)).sum(axis=1)
    assert disputed_areas(mapped, voted) == pytest.approx(mapped.sum(axis=1) - staying)


@pytest.mark.parametrize("carry", ["classifier", "labels"])
def test_a_good_match_leaves_nothing_to_review(trainer, hazy, carry):
    ws.extend(hazy, [trainer], carry=carry)
    found = disputes_of(hazy)
    assert not any(dispute.matters for dispute in found)
    assert sum(dispute.share for dispute in found) == pytest.approx(1)
    assert all(dispute.training_class == dispute.mapped_class for dispute in found if dispute.state == "kept")


def test_the_foretold_changes_come_true(trainer, hazy):
    before = ws.extend(hazy, [trainer], "none")
    first = next(dispute for dispute in disputes_of(hazy) if dispute.rival_class)
    ws.review_match(hazy, classes={first.cluster: hazy.project.legend[first.rival_class].name})
    assert shifts_since(before, hazy) == pytest.approx(first.shifts_if_labelled(first.rival_class), abs=1e-3)
    assert disputes_of(hazy)[-1].cluster == first.cluster
    hazy.project.undo()

    ws.extend(hazy, [trainer])
    link = latest_extension(hazy).transfers[0].link
    wrong = link.training.numbers[np.argmin(np.sum(link.training.means, axis=1))], link.target.numbers[0]
    ws.review_match(hazy, pin=[wrong])
    before = extended_shares(hazy)
    extension = latest_extension(hazy)
    (foretold,) = shifts_if_rejected(extension, extension.transfers[0], [wrong])
    ws.review_match(hazy, reject=[wrong])
    assert max(foretold.values()) > 0.1
    assert shifts_since(before, hazy) == pytest.approx(foretold, abs=0.03)


def test_the_command_line_lists_the_same_order_and_corrects_a_class(trainer, hazy, capsys):
    def listed(*options):
        main(["review", str(hazy.project.folder), "--segment", "hazy", "--json", *options])
        return [row["cluster"] for row in json.loads(capsys.readouterr().out)["matches"][0]["to_review"]]

    ws.extend(hazy, [trainer], "none")
    order = [dispute.cluster for dispute in disputes_of(hazy) if dispute.matters]
    capsys.readouterr()
    assert listed("--set", str(order[0]), "corn") == order[1:]
    assert listed("--unset", str(order[0])) == order


def test_large_clusters_with_doubtful_labels_come_first():
    def cluster(number, pixels, votes, by_hand=False):
        return Cluster(number, pixels, (), (), "corn", "", by_hand, tuple(votes.items()))

    clusters = [
        cluster(1, 400, {"corn": 1, "other": 1}, by_hand=True),
        cluster(2, 300, {"corn": 3}),
        cluster(3, 295, {"corn": 2, "other": 2}),
        cluster(4, 5, {"corn": 1, "other": 1}),
    ]
    assert stakes(clusters) == pytest.approx({3: 0.295 / 2, 2: 0.3 / 2**4, 4: 0.005 / 2, 1: 0})
    assert worth_a_look(clusters) == [3, 2]


def test_examples_are_the_solid_patches_and_stay_inside_the_segment():
    members = np.zeros((100, 120), bool)
    members[46:53, 66:73] = members[:3, 117:] = True
    assert example_windows(members, Window(0, 0, 100, 120), 3) == [Window(33, 53, 32, 32), Window(0, 88, 32, 32)]
