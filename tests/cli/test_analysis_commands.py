import shutil

import numpy as np
import pytest

import workstation as ws
from tests.scenes import HAZE
from workstation.cli import main


@pytest.fixture
def folder(project, tmp_path):
    """The project under a name without spaces."""

    def copy():
        project.close()
        shutil.copytree(project.folder, tmp_path / "p")

    return copy


def test_clusters_are_found_edited_classified_and_judged(labelled, folder, run, refused, truth, tmp_path):
    folder()
    found = run("cluster p --method chain --threshold 25 --features tasselled-cap")
    assert sorted(cluster["pixels"] for cluster in found["clusters"]) == sorted(np.bincount(truth.ravel()))
    edited = run("clusters p --merge 1 2 --set 1 rye --rename 3 late")["clusters"]
    assert [(cluster["id"], cluster["label"] == "rye", cluster["name"]) for cluster in edited] == [
        (1, True, ""),
        (3, False, "late"),
    ]
    mapped = run("classify p --method random-forest --trees 10")
    assert mapped["classes"]["wheat"]["proportion"] == pytest.approx(np.mean(truth == 0), abs=0.005)
    assert run("judge p --truth")["scores"][0]["accuracy"] > 0.99
    rows = run(f"judge p --compare {found['run']} {mapped['run']}")["comparison"]
    compared = {item: values for item, *values in map(dict.values, rows)}
    assert (compared["threshold"], compared["trees"]) == (["25.0", None], [None, "10"])
    run("judge p --out tables")
    assert (tmp_path / "tables" / "Separability.csv").exists()
    assert "trees" in refused("classify p --method echo --trees 10")
    assert "no cluster 7" in refused("clusters p --split 7")
    assert "not the id of a cluster" in refused("clusters p --set rye 1")


def test_lsdp_prints_its_tables_and_a_share_of_each_cluster_is_drawn(segment, folder, run, tmp_path, capsys):
    folder()
    found = run("cluster p --method lsdp")
    assert len(found["tables"]["sample_of_the_input"]) == 25
    assert main(["clusters", str(tmp_path / "p"), "--tables", "--draw-percent", "1"]) == 0
    assert "Collect table history\nInterval, counts" in capsys.readouterr().out
    with ws.Project(tmp_path / "p") as project:
        assert len(project.segment().dots) == sum(max(round(row["pixels"] / 100), 1) for row in found["clusters"])


def test_extend_labels_and_classifies_the_target(hazy, folder, run, refused):
    folder()
    assert run("partition p --to hazy")["trainers"][0]["segment"] == "trainer"
    extended = run("extend p --from trainer --to hazy")
    assert extended["matches"][0]["gains"][:6] == pytest.approx(HAZE[0], rel=0.02)
    assert run("judge p --segment hazy --truth")["scores"][0]["accuracy"] > 0.99
    assert run("estimate p --segment hazy")["classes"]["wheat"]["low"] is None
    pair = extended["matches"][0]["pairs"][0]
    (match,) = run(f"review p --segment hazy --reject {pair['training']} {pair['target']}")["matches"]
    assert match["pairs"][0]["state"] == "rejected"
    assert "no labels" in refused("extend p --from hazy --to trainer --method crop-a")
    assert "--screen" in refused("prepare p --segment hazy --sun-elevation 30")
    assert min(date["usable"] for date in run("prepare p --segment hazy --screen --extec")["acquisitions"]) > 0.95


def test_evaluate_scores_procedures_and_estimate_tells_the_dots_still_needed(run, labelled):
    folder = str(labelled.project.folder)
    found = run("evaluate --method assisted,dots --design random --draws 3 --count 40", folder)
    assisted, counted = found["procedures"]
    assert assisted["rms_error"] < counted["rms_error"]
    assert (assisted["map_accuracy"] > 0.95, counted["map_accuracy"]) == (True, None)
    assert len(run("evaluate --grids 1 2", folder)["dot_grids_in_north"]) == 5
    found = run("estimate --method dots --margin 5", folder)
    assert found["more_dots"] == pytest.approx(100 * (found["margin"] / 0.05) ** 2 - 100, abs=1)
    assert found["accuracy"]["overall"]["value"] > 0.95


def test_register_checks_and_applies_control_points(run, refused, segment, table):
    folder = str(segment.project.folder)
    assert [row["verdict"] for row in run("register", folder)["shifts"]] == ["lines up"] * 4
    table("row,col,ref_row,ref_col\n5,5,7,4\n50,5,52,4\n5,70,7,69\n50,70,52,69\n", "points.csv")
    found = run("register --date 2024-06-25 --points points.csv --degree 1", folder)
    assert (*found["shift"], found["rms"], found["affine"]["rotation"]) == pytest.approx((2, -1, 0, 0), abs=1e-6)
    assert "Name a date" in refused("register anywhere --points points.csv")
    table("row,col,ref_row,ref_col\n5,5,7,4\n55,5,57,4\n5,75,7,74\n55,75,57,74\n30,40,37,39\n", "points.csv")
    command = "register --date 2024-06-25 --points points.csv"
    assert run(command, folder)["rms"] == pytest.approx(0, abs=1e-6)
    assert run(f"{command} --deletion none", folder)["rms"] == pytest.approx(2)
    assert "would do nothing" in refused("register anywhere --deletion two-sigma")
