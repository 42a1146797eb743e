import csv
import json
import re

import numpy as np
import pytest
import rasterio
import shapely
from sklearn.metrics import cohen_kappa_score

import workstation as ws
from tests.scenes import BANDS, DATES, farmland, scaled, write_raster
from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.workflows import exports, results
from workstation.workflows.classification import judging, scoring
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.clusters.editing import dots_by_cluster
from workstation.workflows.clusters.labeling import describe_clusters
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.labels.truth import truth_at

NAMES = ["wheat", "corn", "other"]
CLUSTERINGS, CLASSIFICATIONS = ([method.name for method in table] for table in (CLUSTERERS, CLASSIFIERS))


def cluster_map(segment):
    return latest_clusters(segment).ids_at(segment.grid.whole)


def described(segment):
    return {cluster.id: cluster for cluster in describe_clusters(latest_clusters(segment))}


def accuracy(segment):
    return np.mean(
        current_class_map(segment).ids_at(segment, segment.grid.whole) == truth_at(segment, segment.grid.whole)
    )


def purity(ids, truth):
    return sum(np.bincount(truth[ids == number]).max() for number in np.unique(ids)) / truth.size


@pytest.fixture
def fielded(segment, truth):
    """One field of each class."""
    for index, name in enumerate(NAMES):
        row, col = np.argwhere(truth == index)[0]
        ws.add_field(segment, shapely.box(col, row, col + 10, row + 10), name)
    return segment


@pytest.fixture
def three(labelled):
    """One cluster for each class."""
    assert len(ws.cluster(labelled, "chain", threshold=25.0)) == 3
    return labelled


@pytest.mark.parametrize("settings", [{}, {"features": "tasselled-cap", "dates": DATES[1:], "grad_filter": True}])
@pytest.mark.parametrize("method", CLUSTERINGS)
def test_every_clustering_recovers_the_planted_classes_and_repeats_itself(labelled, truth, method, settings):
    found = ws.cluster(labelled, method, seed=3, **settings)
    first = cluster_map(labelled)
    assert purity(first, truth) > 0.98
    assert sum(cluster.pixels for cluster in found) == truth.size
    assert ws.cluster(labelled, method, seed=3, **settings) == found
    ws.classify(labelled, "sum-of-densities", threshold=0.0)
    assert accuracy(labelled) > 0.97


@pytest.mark.parametrize("method", CLUSTERINGS)
def test_supervised_clusters_keep_the_class_of_their_fields(fielded, truth, method):
    labels = {cluster.id: NAMES.index(cluster.label) for cluster in ws.cluster(fielded, method, supervised=True)}
    assert np.array_equal(np.vectorize(labels.get)(cluster_map(fielded)), truth)


@pytest.mark.parametrize("training", ["dots", "clusters"])
@pytest.mark.parametrize("method", CLASSIFICATIONS)
def test_every_classifier_maps_the_planted_classes(labelled, method, training):
    ws.classify(labelled, method, training=training)
    assert accuracy(labelled) > 0.97


def test_clusters_are_labelled_by_fields_where_there_are_no_dots(fielded, truth):
    ws.cluster(fielded, "chain", threshold=25.0)
    assert [cluster.label for cluster in described(fielded).values()] == [
        NAMES[truth[cluster_map(fielded) == number][0]] for number in (1, 2, 3)
    ]


def test_a_merged_cluster_is_mixed_and_a_split_parts_it_again(three, truth):
    before = cluster_map(three)
    ws.merge_clusters(three, [2, 1])
    assert np.array_equal(cluster_map(three), np.where(before == 1, 2, before))
    assert {number: cluster.is_mixed for number, cluster in described(three).items()} == {2: True, 3: False}
    assert ws.split_cluster(three, 2) == 4
    assert purity(cluster_map(three), truth) == 1
    assert {number: cluster.pixels for number, cluster in described(three).items()} == {
        number: np.sum(cluster_map(three) == number) for number in (2, 3, 4)
    }
    three.project.undo()
    three.project.undo()
    assert np.array_equal(cluster_map(three), before)


def test_a_label_by_hand_overrides_the_rule_and_makes_the_map_stale(three):
    shares = ws.classify(three, "sum-of-densities")
    label = described(three)[1].label
    ws.label_clusters(three, [1], next(name for name in NAMES if name != label))
    ws.rename_cluster(three, 1, "=late <b>")
    assert described(three)[1].by_hand
    assert described(three)[1].name == "=late <b>"
    assert results.fresh(three, results.Kind.CLASSES) is None
    assert ws.classify(three)[label] == 0
    ws.label_clusters(three, [1], None)
    assert ws.classify(three, "sum-of-densities") == shares


def test_work_on_clusters_returns_with_them(three):
    ws.rename_cluster(three, 1, "early")
    assert ws.cluster(three, "isocls")[0].name == ""
    assert ws.cluster(three, "chain", threshold=25.0)[0].name == "early"


def test_the_ibm_way_labels_clusters_but_its_dots_give_no_interval(segment):
    ws.cluster(segment, "chain", threshold=25.0)
    dots = ws.draw_cluster_dots(segment, 2)
    assert sorted(cluster_map(segment)[dot.row, dot.col] for dot in dots) == [1, 1, 2, 2, 3, 3]
    assert {cluster.label for cluster in described(segment).values()} == {None}
    ws.label_from_truth(segment)
    ws.classify(segment)
    assert accuracy(segment) > 0.99
    assert ws.estimate(segment, "dots").classes["wheat"].low is None


def test_the_ibm_way_draws_the_same_share_of_every_cluster_and_at_least_one(three):
    ws.merge_clusters(three, [1, 2])
    ids = cluster_map(three)
    drawn = [ids[dot.row, dot.col] for dot in ws.draw_cluster_dots(three, percent=1)]
    assert np.bincount(drawn).tolist() == np.rint(np.bincount(ids.ravel()) / 100).tolist()
    assert len(ws.draw_cluster_dots(three, percent=0.001)) == 2
    for percent in (0, 101, np.nan):
        with pytest.raises(ws.InputError, match="percentage"):
            ws.draw_cluster_dots(three, percent=percent)
    # The paper's own example.
    assert dots_by_cluster({1: 1253}, 3, 1) == {1: 13}


def test_clustm_can_work_in_brightness_and_greenness(labelled, truth):
    found = ws.cluster(labelled, "clustm", features="brightness-greenness")
    assert [channel.band for channel in found[0].channels] == ["brightness", "greenness"] * 3
    assert purity(cluster_map(labelled), truth) > 0.98
    ws.classify(labelled, features="brightness-greenness")
    assert accuracy(labelled) > 0.97


@pytest.mark.parametrize(
    ("edit", "arguments"),
    [
        (ws.merge_clusters, [[1]]),
        (ws.split_cluster, [9]),
        (ws.label_clusters, [[1], "rye"]),
        (ws.draw_cluster_dots, [0]),
    ],
)
def test_a_bad_edit_changes_nothing(three, edit, arguments):
    before = described(three)
    with pytest.raises(ws.InputError):
        edit(three, *arguments)
    assert described(three) == before


def test_signatures_classify_another_segment_but_never_other_channels(labelled, tmp_path):
    shares = ws.classify(labelled, "max-likelihood")
    ws.export(labelled, "signatures", tmp_path / "crops.json")
    assert {channel["date"] for channel in json.loads((tmp_path / "crops.json").read_text())["channels"]} == set(
        map(str, DATES)
    )
    twin = ws.import_imagery(labelled.project, tmp_path / "images", "twin")
    ws.load_signatures(twin, tmp_path / "crops.json")
    assert ws.classify(twin, "max-likelihood", training="signatures") == shares
    with pytest.raises(ws.InputError, match="learns from pixels"):
        ws.classify(twin, "logistic", training="signatures")
    short = ws.import_imagery(labelled.project, sorted((tmp_path / "images").iterdir())[:2], "short")
    with pytest.raises(ws.InputError, match="lacks: 2024-08-15 blue"):
        ws.load_signatures(short, tmp_path / "crops.json")


@pytest.mark.parametrize("text", ["", "[]", '{"channels": [], "signatures": []}', '{"channels": 3}'])
def test_a_file_that_holds_no_signatures_is_refused(segment, table, text):
    with pytest.raises(ws.InputError, match=r"bad\.json"):
        ws.load_signatures(segment, table(text, "bad.json"))


def test_scores_agree_with_scikit_learn(labelled, tmp_path):
    ws.cluster(labelled, "chain", threshold=25.0)
    ws.merge_clusters(labelled, [1, 3])
    ws.classify(labelled, "sum-of-densities", threshold=0.0)
    run = current_class_map(labelled)
    whole = labelled.grid.whole
    mapped = run.ids_at(labelled, whole).ravel()
    true = truth_at(labelled, whole).ravel()
    everywhere, inside = scoring.score_listings(labelled, run.result)[0].as_records()
    assert (everywhere["accuracy"], everywhere["kappa"]) == pytest.approx(
        (np.mean(mapped == true), cohen_kappa_score(mapped, true))
    )
    assert everywhere["accuracy"] < 0.9
    assert inside["pixels"] < everywhere["pixels"] == true.size
    costs = scoring.cost_matrix(latest_clusters(labelled)).as_records()
    assert [sum(row[name] for row in costs) for name in NAMES] == np.bincount(true)[1:].tolist()
    codes = exports.export_errors(labelled, tmp_path / "errors.tif")
    with rasterio.open(tmp_path / "errors.tif") as errors:
        assert np.array_equal(np.vectorize(codes.get)(errors.read(1)).ravel() == "right", mapped == true)
    codes = ws.export(labelled, "missed-classes", tmp_path / "missed.tif")
    expected = np.where(mapped == true, "mapped correctly", [f"truly {NAMES[class_id - 1]}" for class_id in true])
    with rasterio.open(tmp_path / "missed.tif") as missed:
        assert np.array_equal(np.vectorize(codes.get)(missed.read(1)).ravel(), expected)


def test_classes_merge_into_their_parents_for_scoring(three, table):
    ws.load_legend(three.project, table("class,parent\ncrops,\nwheat,crops\ncorn,crops\n"))
    ws.label_clusters(three, [cluster.id for cluster in described(three).values() if cluster.label == "corn"], "wheat")
    scores = scoring.score_listings(three, latest_clusters(three).result)[0].as_records()
    assert [(score["classes"], score["accuracy"] == 1) for score in scores[::2]] == [
        ("as they are", False),
        ("merged", True),
    ]


def test_statistics_describe_the_planted_classes(labelled):
    groups = judging.groups_of(labelled, "labels")
    assert min(row[2] for row in judging.separability_listing(groups).rows) > 1.99
    assert np.median([row[-1] for row in judging.means_listing(groups).rows]) == pytest.approx(0.003 / 0.004, rel=0.1)
    assert np.sum(judging.histogram_listing(groups, groups[0].signature.channels[3]).rows, axis=0)[1:] == pytest.approx(
        100
    )


def test_the_exports_hold_the_clusters(three, tmp_path):
    for name in ("clusters.txt", "clusters.csv"):
        ws.export(three, "clusters", tmp_path / name)
    assert len(list(csv.DictReader((tmp_path / "clusters.csv").read_text("utf-8-sig").splitlines()))) == 3
    assert len((tmp_path / "clusters.txt").read_text().splitlines()) > 60
    exports.export_mean_image(three, tmp_path / "means.tif")
    with rasterio.open(tmp_path / "means.tif") as means:
        assert np.nanmedian(np.abs(means.read() - farmland()[0].reshape(18, 60, 80))) < 0.003


class TestAwkwardImagery:
    def labelled(self, project, folder, images):
        for date, image in zip(DATES, images, strict=True):
            write_raster(folder / f"odd_{date}.tif", image, names=BANDS, nodata=-9999)
        segment = ws.import_imagery(project, sorted(folder.glob("odd_*.tif")), "odd")
        ws.set_truth(segment, folder / "truth.tif", legend=folder / "legend.csv")
        ws.draw_dots(segment, 60, design="random")
        ws.label_from_truth(segment)
        return segment

    @pytest.mark.parametrize("fault", ["duplicated band", "clouded date"])
    def test_every_method_works_around_it(self, project, tmp_path, truth, fault):
        images = scaled(farmland()[0])
        if fault == "duplicated band":
            images[:, 1] = images[:, 2]
        else:
            images[0] = -9999
        segment = self.labelled(project, tmp_path, images)
        for method in CLUSTERINGS:
            ws.cluster(segment, method, dates=DATES)
            assert purity(cluster_map(segment), truth) > 0.97, method
        for method in CLASSIFICATIONS:
            ws.classify(segment, method, dates=DATES)
            assert accuracy(segment) > 0.95, method

    def test_a_constant_image_gives_one_cluster_and_one_class(self, project, tmp_path, truth):
        segment = self.labelled(project, tmp_path, np.full((3, 6, 60, 80), 1200, np.int16))
        assert {len(ws.cluster(segment, method)) for method in CLUSTERINGS} == {1}
        assert {max(ws.classify(segment, method).values()) for method in CLASSIFICATIONS} == {1}
        with pytest.raises(ws.InputError, match="all alike"):
            ws.split_cluster(segment, 1)


def test_a_threshold_that_rejects_much_of_the_ground_brings_a_notice(labelled, caplog):
    ws.classify(labelled, "max-likelihood", training="dots")
    assert "fit no signature" not in caplog.text
    ws.classify(labelled, "max-likelihood", training="dots", threshold=0.5)
    stated = re.search(r"(\d+)% of the pixels fit no signature", caplog.text)
    assert int(stated[1]) == pytest.approx(50, abs=15)
