import pytest

from tests.maps import PAINTS, painted_map, write_picture, write_samples

SCAN = "scan county map.png --samples samples.csv --points points.csv"


@pytest.fixture(autouse=True)
def files(run, tmp_path, truth, table):
    run("import county images --segment north")
    painted = painted_map(5, (180, 240), paints=PAINTS[:4])
    write_picture(tmp_path / "map.png", painted.picture)
    write_samples(tmp_path / "samples.csv", painted.samples)
    table("row,col,ref_row,ref_col\n1,1,0,0\n1,238,0,79\n178,1,59,0\n178,238,59,79\n", "points.csv")


def test_a_scan_is_proposed_or_accepted(run):
    proposed = run(SCAN)["fields"]
    assert sorted((field["class"], field["proposed"]) for field in proposed) == [
        (f"stand {n}", True) for n in (1, 2, 3, 4)
    ]
    assert sum(field["hectares"] for field in proposed) == pytest.approx(60 * 80 * 0.09, rel=0.02)
    run(f"{SCAN} --accept")
    assert [field["proposed"] for field in run("fields county")["fields"]] == [False] * 4


def test_bad_input_is_named(refused, table):
    assert "--points" in refused(SCAN.removesuffix(" --points points.csv"))
    assert "least area cannot be" in refused(f"{SCAN} --least-area nan")
    for sample, cause in (("180,5,oak", "outside map.png"), ("5,5,", "no class"), ("5,5,Not an area", "No area")):
        table(f"row,col,class\n{sample}\n", "samples.csv")
        assert cause in refused(SCAN)
