import csv
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest
import shapely

import workstation as ws
from tests.scenes import farmland
from workstation.cli import main
from workstation.formats.vectors import write_features
from workstation.store.records import Label


def test_the_whole_job(run, truth, tmp_path):
    run("import p images --segment north")
    run("truth p truth.tif --legend legend.csv")
    first = run("info p --pixel 3 70")["acquisitions"][0]
    assert (first["date"], first["usable"]) == ("2024-05-10", True)
    assert first["reflectance"]["red"] == pytest.approx(farmland()[0][0, 2, 3, 70], abs=6e-5)
    dots = run("dots p --design grid --seed 1")["dots"]
    assert run("label p --from-truth")["labelled"] == len(dots) == 209
    clusters = run("cluster p --method isocls --merge-distance 12")["clusters"]
    assert sum(cluster["pixels"] for cluster in clusters if cluster["label"] == "corn") == (truth == 1).sum()
    mapped = run("classify p --method sum-of-densities --threshold 0")["classes"]
    assert mapped["corn"]["proportion"] == pytest.approx((truth == 1).mean(), abs=0.001)
    corn = run("estimate p --method procedure-1")["classes"]["corn"]
    assert corn["low"] < (truth == 1).mean() == pytest.approx(corn["proportion"], abs=1e-4)
    assert run("export p map out/map.tif")["classes"] == {"0": "wheat", "10": "corn", "1": "other"}
    run("export p dots dots.csv")
    with (tmp_path / "dots.csv").open() as file:
        assert [(int(row["id"]), int(row["row"])) for row in csv.DictReader(file)] == [
            (dot["id"], dot["row"]) for dot in dots
        ]


def test_every_command_also_speaks_to_people(imported, capsys):
    for line, expected in {
        "info p": "60 rows x 80 columns",
        "dots p --seed 3": "Added 100 dots with seed 3",
        "label p --from-truth": "Labelled 100",
        "cluster p": "wheat",
        "classify p": "share of the map",
        "estimate p": "95 % interval",
        "export p estimate e.xlsx": "Wrote",
        "export p clusters c.csv": "Wrote",
        "export p clusters c.tif": "Wrote",
        "legend p small-grains": "fallow",
        "undo p": "Load a legend",
        "redo p": "Load a legend",
        "--help": "estimate",
    }.items():
        assert main(line.split()) == 0
        assert expected in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info nowhere", "not a project"),
        ("estimat", "neither a command nor a project"),
        ("info p --pixel 60 0", "outside"),
        ("info p --segment south", "north"),
        ("dots p --count 0", "0 dots"),
        ("dots p --count many", "--count"),
        ("dots p --seed -1", "seed"),
        ("dots p --from missing.csv", "missing.csv"),
        ("label p --from-truth", "Draw dots"),
        ("cluster p --dates 2020-01-01", "no acquisition"),
        ("cluster p --iterations 0", "iterations"),
        ("classify p", "label"),
        ("export p dots dots.docx", "dots.docx"),
        ("truth p images/scene_2024-05-10.tif", "6 layers"),
        ("import legend.csv images", "legend.csv"),
        ("import q images --dates 2024-01-01", "3 files"),
        ("import q images --scale 0", "scale"),
        ("import q images --bounds 0 0 1 1", "bounds miss"),
        ("import q images --pixel-size -3", "metres"),
        ("dots p --cou 5", "See workstation dots --help"),
        ("survey status p --cou 5", "See workstation survey status --help"),
        ("survey status p --encoding klingon", "no encoding"),
        ("survey --encoding klingon status p", "no encoding"),
        ("export p dots .", "is a folder"),
        ("dots p --from dots.csv --seed 0", "--seed would do nothing"),
        ("label p --from-truth --dates 2024-05-10", "color-trend"),
        ("fields p --class-field crop", "FILE"),
        ("fields p --set 1 DU --dates 2024-05-10", "--du-dates"),
        ("fields p --du-dates 2024-05-10", "--set ID DU"),
        ("register p --date 2024-05-10 --reset --degree 1", "--reset"),
        ("prepare p --screen --reset", "on its own"),
        ("prepare p --screen --haze-blueness 2", "not asked for"),
        ("calendar p corn --planting 2024-05-01", "--temperatures"),
        ("evaluate p --grids 1 2 --method dots,assisted", "one method"),
        ("demo p --no-window", "something else"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(imported, refused, tmp_path, line, message):
    assert message in refused(line)
    assert not (tmp_path / "q").exists()


def test_what_is_not_known_is_printed_as_a_dash(imported, run, capsys):
    with ws.Project("p") as project:
        field = ws.add_field(project.segment(), shapely.box(0, 0, 80, 60))
    run(f"fields p --set {field.id} DU --du-dates 2024-05-10")
    assert main(["info", "p"]) == 0
    assert "nan" not in capsys.readouterr().out


def test_the_demo_has_a_worked_segment_and_one_for_the_user(run):
    worked, unworked, *_ = run("demo county --no-window")["segments"]
    assert run("estimate county --segment", worked)["classes"]["small grains"]["hectares"] > 1000
    assert run("info county --segment", unworked)["dots"] == 0
    run("dots county --segment", unworked)
    run("demo county --no-window")
    assert run("info county --segment", unworked)["dots"] == 100


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "nonesuch"}])
def test_a_window_that_cannot_open_says_why(environment):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    ran = subprocess.run(
        [sys.executable, "-m", "workstation"], env=bare | environment, capture_output=True, text=True, check=False
    )
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert ("Qt" if environment else "display") in ran.stderr


def test_a_dot_that_pandas_marks_as_not_told_gets_no_class(imported, run, table):
    run("dots p --count 2 --design random")
    run("label p --from", str(table("id,label,cannot_tell\n1,wheat,1.0\n2,corn,\n")))
    with ws.Project("p") as project:
        assert [label.cannot_tell for label in project.segment().rows(Label)] == [True, False]


def test_a_field_with_an_infinite_attribute_is_listed(imported, run):
    field = shapely.box(500_000, 4_999_700, 500_300, 5_000_000), {"class": "corn", "yield": math.inf}
    write_features(Path("fields.gpkg"), "EPSG:32614", [field], "class")
    assert run("fields p fields.gpkg")["fields"][0]["attributes"]["yield"] is None
