"""Published examples, from a map and a sample in files, with no imagery."""

from pathlib import Path

import pytest

from tests.own_maps import OLOFSSON_CLASSES, write_olofsson, write_stehman


def figures(rows, *keys):
    return [row[key] for row in rows.values() for key in keys]


def test_reproduces_olofsson_et_al_2014_from_files(run, tmp_path):
    write_olofsson(tmp_path)
    mapped = run("map forest map.tif --legend legend.csv")["classes"]
    assert figures(mapped, "hectares") == pytest.approx([18_000, 13_500, 288_000, 580_500])
    run("dots forest --from sample.csv")
    found = run("estimate forest")
    assert tuple(found["classes"]) == OLOFSSON_CLASSES
    assert figures(found["classes"], "hectares") == pytest.approx([21_158, 11_686, 285_770, 581_386], abs=0.5)
    margins = [1.96 * 900_000 * error for error in figures(found["classes"], "standard_error")]
    assert margins == pytest.approx([6158, 3756, 15_510, 16_282], abs=0.5)
    rates = found["own_map"]
    for kind, values, margins in (
        ("users", [0.88, 0.733333, 0.927273, 0.963077], [0.074041, 0.100757, 0.039745, 0.020534]),
        ("producers", [0.748661, 0.847156, 0.934509, 0.961609], [0.213310, 0.254408, 0.034324, 0.018362]),
    ):
        assert figures(rates[kind], "value") == pytest.approx(values, abs=1e-5)
        assert [1.96 * error for error in figures(rates[kind], "standard_error")] == pytest.approx(margins, abs=1e-5)
    assert (rates["overall"]["value"], rates["overall"]["standard_error"]) == pytest.approx(
        (0.946512, 0.00943), abs=1e-5
    )
    assert rates["pixel_count_bias"]["deforestation"]["hectares"] == pytest.approx(18_000 - 21_158, abs=0.5)


@pytest.mark.parametrize("strata", ["strata.tif", "sizes.csv"])
def test_reproduces_stehman_2014_from_files(run, refused, tmp_path, strata):
    write_stehman(tmp_path)
    run("map cover map.tif --legend legend.csv")
    assert "not the classes of map.tif" in refused("dots cover --from sample.csv")
    run(f"dots cover --from sample.csv --strata {strata}")
    found = run("estimate cover")
    rates = found["own_map"]
    # The paper's errors have a finite population factor, which changes them in the fifth decimal.
    for rows, key, expected in (
        (found["classes"], "proportion", [0.35, 0.082248, 0.34, 0.075853, 0.20, 0.064280, 0.11, 0.030722]),
        (rates["users"], "value", [0.741935, 0.164542, 0.574468, 0.124782, 0.5, 0.215112, 0.7, 0.152676]),
        (rates["producers"], "value", [0.657143, 0.147710, 0.794118, 0.116548, 0.3, 0.150411, 0.636364, 0.162280]),
        ({"": rates["overall"]}, "value", [0.63, 0.084642]),
    ):
        assert figures(rows, key, "standard_error") == pytest.approx(expected, abs=1e-4)
    assert list(rates["matrix"]["B"].values()) == pytest.approx([0.12, 0.27, 0.08, 0])
    run("export cover report report.html")
    report = Path("report.html").read_text("utf-8")
    assert "Overall 63" in report
    assert "Pixel-count bias" in report


def test_a_plan_is_drawn_and_what_needs_imagery_says_so(run, refused, tmp_path):
    write_stehman(tmp_path)
    assert "missing.tif" in refused("map cover missing.tif")
    assert not Path("cover").exists()
    run("map cover map.tif --legend legend.csv")
    plan = run("plan cover --margin 6 --draw --seed 1")
    assert len(plan["dots"]) == plan["count"] < plan["random_dots"]
    assert max(plan["margins"].values()) <= 0.06
    assert run("plan cover --margin 6")["count"] == 0
    assert run("info cover")["acquisitions"] == []
    run("export cover dots dots.gpx")
    for line in ("cluster cover", "dots cover --design balanced"):
        assert "has no imagery" in refused(line)
