import shutil

import pytest

import workstation as ws
from tests.survey_region import GRID, write_region, write_scene
from workstation.workflows import results
from workstation.workflows.batch import payloads
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.project.legend import set_legend
from workstation.workflows.project.segment import positions
from workstation.workflows.results import Kind


def true_names(segment):
    legend = segment.project.legend
    ids = truth_at(segment, positions(segment.dots)).tolist()
    return {dot.id: legend[class_id].name for dot, class_id in zip(segment.dots, ids, strict=True)}


def label_badly(segment, every=2):
    """Miss some of the wheat."""
    with segment.project.edit("Label"):
        for dot, name in true_names(segment).items():
            if dot not in verdicts(segment):
                ws.label_dot(segment, dot, "other" if name == "wheat" and dot % every == 0 else name)


def visit(segment, dots, **options):
    names = true_names(segment)
    with segment.project.edit("Visit"):
        for dot in dots:
            ws.check_dot(segment, dot.id, names[dot.id], **options)


def wheat(segment, method="dots"):
    return ws.estimate(segment, method).classes["wheat"]


@pytest.fixture
def erring(segment):
    ws.draw_dots(segment, 100, design="random", seed=1)
    label_badly(segment)
    return segment


def test_checks_correct_every_estimator_that_has_an_interval(erring):
    true = list(true_names(erring).values()).count("wheat") / 100
    before = ws.estimate(erring, "dots")
    assert before.classes["wheat"].high < true
    assert "assume that every label is right" in before.basis
    visit(erring, ws.draw_checks(erring, 40, seed=1))
    assert not results.fresh(erring, Kind.ESTIMATE)
    for method in ("assisted", "procedure-1", "regression", "dots"):
        found = ws.estimate(erring, method)
        assert found.classes["wheat"].low < true < found.classes["wheat"].high
        assert found.checks.one_more_check > found.checks.one_more_dot >= 0
        assert "include the error of labeling" in found.basis
    assert {(pair.first, pair.verdict) for pair in found.checks.confusions if pair.first != pair.verdict} == {
        ("other", "wheat")
    }
    assert ws.estimate(erring, "pixel-count").checks is None
    visit(erring, ws.draw_checks(erring, 60))
    assert wheat(erring).proportion == pytest.approx(true)
    ws.remove_checks(erring)
    assert ws.estimate(erring, "dots") == before


def test_mending_or_removing_a_checked_dot_cannot_hide_the_error(erring):
    checks = ws.draw_checks(erring, 30, seed=1)
    visit(erring, checks)
    before = wheat(erring, "assisted")
    for dot in checks:
        ws.label_dot(erring, dot.id, true_names(erring)[dot.id])
    assert wheat(erring, "assisted") == before
    assert "Labels changed since" in ws.estimate(erring, "dots").cautions[0]
    with pytest.raises(ws.InputError, match="was checked"):
        ws.remove_dots(erring, [checks[0].id])
    ws.remove_dots(erring, [dot.id for dot in erring.dots])
    erring.project.undo()
    assert wheat(erring, "assisted") == before


def test_unfinished_checks_later_dots_and_opinions_are_told(erring):
    checks = ws.draw_checks(erring, 30, seed=1)
    visit(erring, checks[:20], opinion=True)
    later = ws.draw_dots(erring, 50, design="random", seed=2)
    label_badly(erring)
    found = ws.estimate(erring, "dots")
    assert "10 of 30" in found.cautions[0]
    assert "checked: 50" in found.cautions[1]
    assert "another opinion" in found.basis
    more = ws.draw_checks(erring, 15, seed=1)
    assert set(more) <= set(later)
    visit(erring, checks + more)
    found = ws.estimate(erring, "dots")
    assert (found.cautions, found.checks.opinions) == ((), 0)
    with pytest.raises(ws.InputError, match="on the ground"):
        visit(erring, checks, opinion=True)


@pytest.mark.parametrize(
    ("suffix", "blank", "filled"),
    [
        ("csv", "north,{},,", "north,{},wheat,"),
        ("gpx", "<name>{}</name>", "<name>{}</name><desc>wheat</desc>"),
        ("kml", "<name>{}</name>", "<name>{}</name><description>wheat</description>"),
    ],
)
def test_checks_go_out_blind_and_come_back(erring, tmp_path, suffix, blank, filled):
    checks = ws.draw_checks(erring, 5)
    file = tmp_path / f"checks.{suffix}"
    ws.export(erring, "checks", file)
    text = file.read_text("utf-8")
    assert not [crop for crop in erring.project.legend if crop.name in text]
    with pytest.raises(ws.InputError, match="gives no label"):
        ws.read_checks(erring, file)
    for dot in checks[:3]:
        text = text.replace(blank.format(dot.id), filled.format(dot.id))
    file.write_text(text, "utf-8")
    assert ws.read_checks(erring, file) == 3
    assert {pair.verdict for pair in ws.estimate(erring, "dots").checks.confusions} == {"wheat"}


def test_checks_survive_a_merge_a_batch_and_a_change_of_legend(erring, tmp_path):
    project = erring.project
    shutil.copytree(project.folder, tmp_path / "copy")
    with ws.Project(tmp_path / "copy", analyst="Bo") as copy:
        visit(copy.segment(), ws.draw_checks(copy.segment(), 30, seed=1))
        theirs = ws.estimate(copy.segment(), "dots")
    assert ws.merge_labels(project, tmp_path / "copy") == 30
    assert ws.merge_labels(project, tmp_path / "copy") == 0
    request = payloads.Request("estimate", "dots", {}, ())
    ((made, _),) = payloads.work_on(payloads.pack(erring, request)).made
    assert made.summary["classes"]["wheat"]["proportion"] == theirs.classes["wheat"].proportion
    gone = project.legend.named("wheat")
    set_legend(project, [crop for crop in project.legend if crop != gone], {gone.id: project.legend.other.id})
    assert ws.estimate(erring, "dots").checks.disagreements == 0


def test_a_survey_pools_the_checks_of_its_segments(project, tmp_path):
    true = write_scene(tmp_path)
    ws.plan_survey(project, *write_region(tmp_path), **GRID, strata=["wheat / farmland: median"], segments=12)
    segments = ws.cut_segments(project, tmp_path / "images")
    for segment in segments:
        ws.set_truth(segment, tmp_path / "truth.tif", legend=tmp_path / "legend.csv")
        ws.draw_dots(segment, 30, design="random", seed=segment.id)
        label_badly(segment)
        ws.estimate(segment, "dots")
    assert ws.estimate_region(project).classes["wheat"].high < true
    checks = ws.draw_checks(segments, 60, seed=1)
    for segment in segments:
        own = [dot for dot in checks if dot.segment == segment.id]
        assert len(own) == 5
        visit(segment, own if segment is not segments[0] else [])
    found = ws.estimate_region(project)
    assert found.classes["wheat"].low < true < found.classes["wheat"].high
    assert found.checks.answered == 55
    assert segments[0].name in found.cautions[-1]
    assert sum(area.hectares for area in found.classes.values()) == pytest.approx(found.hectares)
    assert not ws.estimate(segments[1], "dots").checks.is_applied
    ws.export_survey_report(project, tmp_path / "report.html")
    assert "Corrected by 55 checks" in (tmp_path / "report.html").read_text("utf-8")
