import shutil

import pytest

from tests.scenes import farmland


@pytest.fixture(autouse=True)
def dots(run, imported):
    return run("dots p --count 30 --seed 1")["dots"]


@pytest.mark.parametrize("method", ["list", "color-trend", "delta"])
def test_a_calendar_lets_the_machine_suggest(run, table, dots, method):
    _, truth = farmland()
    table("stage,date\n1,2024-04-25\n4,2024-06-25\n7,2024-08-12", "stages.csv")
    assert run("calendar p stages.csv")["acquisitions"][1] == {"date": "2024-06-25", "biostage": 4, "asked": True}
    wheat = [entry["label"] == "wheat" for entry in run(f"label p --machine {method}")["suggestions"]]
    assert wheat == [truth[dot["row"], dot["col"]] == 0 for dot in dots]


def test_the_delta_classifier_says_what_it_lacks(run, refused, table):
    assert "no calendar" in run("label p --machine delta")["notices"][0]
    run("calendar p", str(table("stage,date\n1,2024-03-01\n4,2024-06-01\n7,2024-08-12")))
    assert "before the crop turns green" in run("label p --machine delta")["notices"][0]
    run("calendar p", str(table("stage,date\n1,2024-07-25\n7,2024-12-12")))
    assert "both green and brown" in refused("label p --machine delta")


def test_procedures_are_compared(run, refused, table):
    found = run("compare p --method delta,truth")
    assert found["estimates"][0]["delta"] == pytest.approx(found["estimates"][0]["truth"])
    assert run("compare", str(table("segment;a;b\nx;1,5;1\ny;3,5;2")))["paired_t_tests"][0]["t"] == pytest.approx(2)
    assert "two or more" in refused("compare p --method delta")
    assert "nothing" in refused("compare table.csv --method delta,dots")


def test_the_colour_trend_keeps_its_settings(run):
    run("label p --machine color-trend --red-region 0 1 --weights 7:0.25")
    assert run("label p --machine color-trend")["proportion"] == 0.25
    assert run("export p color-trend trend.tif")["classes"]["1"] == "possible wheat"


def test_questionnaire_and_profile(run):
    run("calendar p spring-wheat --notes dry --dates 2024-05-10,2024-06-25")
    assert run("questionnaire p list-original --rule canopy --blind-dots off") == {
        "questionnaire": "list-original",
        "questions": 53,
        "rule": "canopy",
        "blind_dots": False,
        "notices": [],
    }
    shipped = run("profile p")
    run("label p --from-truth")
    refitted = run("profile p --refit --save mine.toml")
    assert run("profile p spring-small-grains") == shipped != refitted == run("profile p mine.toml")


def test_analysts_are_merged_compared_and_settled(run, table):
    shutil.copytree("p", "q")
    run("label p --analyst Ann --from", str(table("id,label\n1,wheat\n2,corn")))
    run("label q --analyst Ann --from", str(table("id,label\n1,wheat\n2,other")))
    assert run("merge p q --as Bo")["merged"] == 2
    run("label p --settle 2 corn")
    found = run("analysts p --truth")
    assert (found["agreement"][0]["agreement"], found["disputed_dots"][0]["settled"]) == (0.5, "corn")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("label p --machine list", "calendar"),
        ("calendar p", "no crop calendar"),
        ("calendar p rice", "winter-wheat"),
        ("calendar p missing.csv", "missing.csv"),
        ("questionnaire p legend.csv", "legend.csv"),
        ("label p --machine color-trend --weights 99:1", "99"),
        ("label p --settle 99 corn", "no dot 99"),
        ("merge p p", "very project"),
        ("export p pcg pcg.tif", "calendar"),
    ],
)
def test_bad_input(refused, line, message):
    assert message in refused(line)
