import numpy as np
import pytest

from tests.scenes import write_raster


def test_radar_joins_a_segment_and_cannot_start_one(run, refused, truth, tmp_path):
    (tmp_path / "s1").mkdir()
    for band, power in (("VV", 0.1), ("VH", 0.01)):
        write_raster(tmp_path / "s1" / f"S1A_IW_20240503T054512_{band}.tif", np.full((60, 80), power, np.float32))
    assert "optical date first" in refused("import p s1")
    assert not (tmp_path / "p").exists()
    run("import p images --segment north")
    assert "optical date first" in refused("import p s1 --segment south")
    assert len(run("import p s1 --segment north")["acquisitions"]) == 3
    write_raster(tmp_path / "dem.tif", np.full((60, 80), 1000, np.int16))
    run("layers p --add dem.tif --name elevation --scale 0.3048 --use means")
    elevation, radar = run("info p --pixel 3 4")["layers"]
    assert (elevation["date"], elevation["values"]) == (None, pytest.approx({"elevation": 304.8}))
    assert (radar["date"], radar["values"]) == ("2024-05-03", pytest.approx({"VV": -10, "VH": -20}))
    assert run("cluster p --method chain")["channels"][-3:] == ["elevation", "2024-05-03 VV", "2024-05-03 VH"]
    assert len(run("cluster p --method chain --layers none")["channels"]) == 18
    assert run("layers p --speckle 3")["layers"][1]["speckle"] == 3
    assert [layer["name"] for layer in run("layers p --remove")["layers"]] == ["elevation"]
