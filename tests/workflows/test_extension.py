import datetime

import numpy as np
import pytest

import workstation as ws
from tests.scenes import BANDS, CLOUD, DATES, HAZE, farmland, scaled, write_raster
from tests.workflows.test_clusters import accuracy, cluster_map
from workstation.core.extension import MATCHERS
from workstation.core.imagery import Quality
from workstation.core.imagery.extec import ExtecParameters
from workstation.core.imagery.screening import ScreeningParameters
from workstation.workflows import results
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.classification.extending import extended_shares
from workstation.workflows.extension.carrying import ballots, carried_training
from workstation.workflows.extension.comparison import pair_rows
from workstation.workflows.extension.links import paired_dates
from workstation.workflows.extension.matching import group_segments, rank_trainers
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.imagery.editing import remove_date


def transfer(segment):
    return latest_extension(segment).transfers[0]


def later(days):
    return [date + datetime.timedelta(days) for date in DATES]


@pytest.mark.parametrize("carry", ["classifier", "labels"])
def test_the_planted_haze_is_found_and_the_labels_carry_over(trainer, hazy, carry):
    ws.extend(hazy, [trainer], carry=carry)
    found = transfer(hazy).match.transform
    assert found.gains == pytest.approx(np.tile(HAZE[0], 3), rel=0.02)
    assert found.offsets == pytest.approx(np.tile(HAZE[1], 3), abs=1)
    assert accuracy(hazy) > 0.99
    assert transfer(hazy).warning is None


def test_carrying_the_means_alone_leaves_out_equation_5(trainer, hazy):
    signatures = {}
    for carry in ("classifier", "means"):
        ws.extend(hazy, [trainer], carry=carry)
        signatures[carry] = carried_training(latest_extension(hazy), 0).signatures
    assert accuracy(hazy) > 0.99
    gains = transfer(hazy).match.transform.gains
    for whole, moved in zip(signatures["classifier"], signatures["means"], strict=True):
        assert moved.mean == pytest.approx(whole.mean, rel=1e-5)
        assert moved.covariance * np.outer(gains, gains) == pytest.approx(whole.covariance, abs=1e-3)


@pytest.mark.parametrize("method", [method.name for method in MATCHERS])
def test_every_matcher_finds_the_planted_haze(trainer, hazy, method):
    """The haze takes up to 0.2 off a gain. MASC is the roughest of the matchers."""
    ws.extend(hazy, [trainer], method)
    expected = np.ones(18) if method == "none" else np.tile(HAZE[0], 3)
    assert transfer(hazy).match.transform.gains == pytest.approx(expected, abs=0.07 if method == "masc" else 0.02)
    assert latest_extension(hazy).result.method == method
    assert accuracy(hazy) > 0.99


def test_trainers_whose_dates_match_only_in_part_vote_together(varied, trainer, hazy):
    partial = varied("partial", 3, dots=200, dates=later(6)[:2])
    ws.extend(hazy, [trainer], carry="labels")
    alone = sum(ballot.total for ballot in ballots(latest_extension(hazy)))
    for carry in ("labels", "classifier"):
        ws.extend(hazy, [trainer, partial], carry=carry)
        assert accuracy(hazy) > 0.99
    assert latest_extension(hazy).transfers[1].link.dates == list(zip(later(6), DATES[:2], strict=False))
    assert sum(ballot.total for ballot in ballots(latest_extension(hazy))) == 2 * alone


def test_dates_pair_by_biostage_once_both_have_calendars(varied, trainer, table):
    late = varied("late", 3, dates=later(45))
    assert paired_dates(trainer, late) != list(zip(DATES, later(45), strict=True))
    for segment, lag in ((trainer, 0), (late, 45)):
        stages = "".join(
            f"{stage},{datetime.date(2024, 4, 1) + datetime.timedelta(lag + 20 * stage)}\n" for stage in range(1, 8)
        )
        ws.set_calendar(segment, table(f"stage,date\n{stages}"))
    assert paired_dates(trainer, late) == list(zip(DATES, later(45), strict=True))


def test_a_decision_changes_the_fit_is_stored_and_is_undone(trainer, hazy):
    shares = ws.extend(hazy, [trainer])
    pairs = pair_rows(transfer(hazy))
    before = transfer(hazy).match.mismatch
    transfer(hazy).decide("pin", pairs[0].training, pairs[1].target)
    assert transfer(hazy).match.mismatch > before
    assert results.fresh(hazy, results.Kind.CLASSES) is None
    ws.extend(hazy, [trainer])
    with ws.Project(hazy.project.folder) as reopened:
        assert [row.state for row in pair_rows(transfer(reopened.segment("hazy")))][-1] == "pinned"
    hazy.project.undo()
    assert (transfer(hazy).match.mismatch, extended_shares(hazy)) == (before, shares)


def test_a_label_by_hand_or_by_a_clusters_dots_overrides_the_map(trainer, hazy):
    ws.extend(hazy, [trainer])
    wheat = [ballot.cluster for ballot in ballots(latest_extension(hazy)) if ballot.class_id == 1]
    ws.label_clusters(hazy, wheat[:1], "corn")
    ws.label_dot(hazy, ws.draw_cluster_dots(hazy, 1, only=wheat[1:2])[0].id, "other")
    mapped = current_class_map(hazy).ids_at(hazy, hazy.grid.whole)
    assert [set(mapped[cluster_map(hazy) == number]) for number in wheat[:3]] == [{2}, {3}, {1}]


def test_the_map_follows_the_trainers_labels_and_dates(trainer, hazy):
    ws.extend(hazy, [trainer])
    ws.label_dot(trainer, 1, "other")
    ws.label_dot(trainer, 2, "wheat")
    assert results.changed_inputs(hazy, results.latest(hazy, results.Kind.CLASSES)) == ["labels of trainer"]
    remove_date(trainer, DATES[0])
    assert accuracy(hazy) > 0.97
    assert len(transfer(hazy).link.dates) == 2


def test_there_is_no_interval_until_local_dots_correct_the_map(trainer, hazy):
    ws.extend(hazy, [trainer])
    alone = ws.estimate(hazy)
    assert alone.classes["wheat"].low is None
    assert "no interval" in alone.cautions[0]
    ws.draw_dots(hazy, 40, seed=1)
    ws.label_from_truth(hazy)
    for method in (None, "procedure-1"):
        corrected = ws.estimate(hazy, method)
        assert corrected.classes["wheat"].low < ws.true_proportions(hazy)["wheat"] < corrected.classes["wheat"].high
        assert corrected.dots == 40
        assert corrected.classes["wheat"].standard_error < 0.06


def test_a_segment_of_other_covers_is_ranked_last_and_grouped_apart(trainer, hazy, tmp_path):
    for date in DATES:
        write_raster(
            tmp_path / f"noise_{date}.tif",
            scaled(np.random.default_rng(date.day).uniform(0.1, 0.5, (6, 120, 120))),
            names=BANDS,
        )
    strange = ws.import_imagery(trainer.project, sorted(tmp_path.glob("noise_*")), "strange")
    ws.label_dot(strange, ws.draw_dots(strange, 5)[0].id, "corn")
    assert [(ranked.segment.name, (ranked.warning or "")[:12]) for ranked in rank_trainers(hazy)] == [
        ("trainer", ""),
        ("strange", "Do not trust"),
    ]
    assert [row[:2] for row in group_segments(hazy.project).rows] == [(1, "trainer"), (1, "hazy"), (2, "strange")]


def test_what_cannot_be_extended_is_refused(varied, trainer, hazy):
    winter = varied("winter", 3, dates=later(170))
    for target, source, message in (
        (trainer, hazy, "no labels"),
        (trainer, trainer, "itself"),
        (winter, trainer, "point of the season"),
    ):
        with pytest.raises(ws.WorkstationError, match=message):
            ws.extend(target, [source])
    ws.extend(winter, [trainer], pairs=list(zip(DATES, later(170), strict=True)))
    assert accuracy(winter) > 0.99


def test_preparing_starts_from_the_import_and_can_be_undone(project, tmp_path):
    image = farmland(120, 120)[0][1]
    image[:, 20:50, 30:70] = CLOUD[:, None, None]
    segment = ws.import_imagery(project, write_raster(tmp_path / "a_20240625.tif", scaled(image), names=BANDS))
    imported = segment.acquisitions
    ws.prepare(segment, screening=ScreeningParameters())
    quality = segment.image(DATES[1]).quality
    assert (quality[20:50, 30:70] == Quality.CLOUD).all()
    assert segment.acquisitions[0].usable > 0.85
    for _ in range(2):
        ws.prepare(segment, extec=ExtecParameters(sun_elevation=30, remove_haze=False))
    assert segment.acquisitions[0].usable == 1
    assert 1.3 < np.median(segment.image(DATES[1]).band("nir") / image[3]) < 2.2
    ws.prepare(segment)
    assert segment.acquisitions == imported
    for _ in range(3):
        project.undo()
    assert np.array_equal(segment.image(DATES[1]).quality, quality)


def test_crop_a_extends_to_a_target_with_the_imagery_of_its_trainer(labelled, tmp_path):
    twin = ws.import_imagery(labelled.project, tmp_path / "images", "twin")
    assert ws.extend(twin, [labelled], "crop-a") == pytest.approx(ws.true_proportions(labelled), abs=0.01)
