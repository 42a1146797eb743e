"""The project's cache saves time, and never changes a result."""

import os
import shutil

import numpy as np
import pytest
import shapely

import workstation as ws
from workstation.store import kept_arrays
from workstation.store.kept_arrays import CACHE, KeptArrays
from workstation.workflows import results
from workstation.workflows.imagery import kept, seasons
from workstation.workflows.project.segment import positions

ARRAYS = {"many": np.random.default_rng(0).normal(size=(7, 999)).astype(np.float16), "few": np.arange(3.0)}


@pytest.fixture(autouse=True)
def keeping_everything(monkeypatch):
    monkeypatch.setattr(kept, "_LEAST_VALUES", 0)
    monkeypatch.setattr(kept_arrays, "_LEAST_FREE_BYTES", 0)


def entries(folder):
    return sorted((folder / CACHE).glob("*.arrays"))


def keep(folder, key, arrays=ARRAYS):
    cache = KeptArrays(folder)
    cache.keep(key, arrays)
    cache.finish()


def test_any_damage_to_an_entry_is_noticed(tmp_path):
    cache = KeptArrays(tmp_path)
    keep(tmp_path, "ab")
    np.testing.assert_equal(cache.load("ab"), ARRAYS)
    (path,) = entries(tmp_path)
    sound = path.read_bytes()
    shutil.copy(path, path.with_stem("cd"))
    assert cache.load("cd") is None
    places = [*range(sound.index(b"\n")), *range(200, len(sound), 97), len(sound) - 1]
    flipped = [sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :] for place in places]
    for damaged in (b"", b"[]\n", b"7\n", sound[:-1], sound + b"0", sound[:5000] + bytes(len(sound) - 5000), *flipped):
        path.write_bytes(damaged)
        assert cache.load("ab") is None


def test_the_entries_used_longest_ago_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_arrays, "MOST_BYTES", 50_000)
    cache = KeptArrays(tmp_path)
    for age, key in enumerate("cba"):
        keep(tmp_path, key)
        os.utime(tmp_path / CACHE / f"{key}.arrays", (1000 - age, 1000 - age))
    (tmp_path / CACHE / "notes.txt").write_text("Not ours")
    cache.load("a")
    keep(tmp_path, "d")
    keep(tmp_path, "e", {"too many": np.zeros(7000)})
    assert [path.stem for path in entries(tmp_path)] == ["a", "c", "d"]
    assert (tmp_path / CACHE / "notes.txt").exists()


def test_nothing_is_kept_through_a_link_or_on_a_full_disk(tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / CACHE).symlink_to(tmp_path / "elsewhere")
    keep(tmp_path, "a")
    assert not list((tmp_path / "elsewhere").iterdir())
    monkeypatch.setattr(kept_arrays, "_LEAST_FREE_BYTES", 1 << 60)
    keep(tmp_path / "elsewhere", "a")
    assert not entries(tmp_path / "elsewhere")


def worked_anew(folder):
    """The estimate, the map and what the map read, as another command would find them."""
    with ws.Project(folder) as project:
        segment = project.segment()
        estimate = ws.estimate(segment)
        ws.classify(segment)
        result = results.require(segment, results.Kind.CLASSES)
        return estimate.classes, results.map_of(segment, result).tolist(), result.inputs


def test_later_commands_read_no_season_and_find_the_same_without_the_cache(segment, monkeypatch):
    ws.draw_dots(segment, 40, seed=0)
    ws.label_from_truth(segment)
    segment.project.cache.finish()
    folder = segment.project.folder
    with monkeypatch.context() as patched:
        patched.delattr(seasons, "_composed")
        patched.delattr(seasons.SeasonContext, "of")
        from_cache = worked_anew(folder)
    for path in entries(folder):
        path.write_bytes(path.read_bytes()[:-4] + b"oops")
    assert worked_anew(folder) == from_cache
    shutil.rmtree(folder / CACHE)
    (folder / CACHE).touch()
    assert worked_anew(folder) == from_cache


def test_the_cache_follows_a_change_to_the_pixels(labelled, monkeypatch):
    def features():
        labelled.project.cache.finish()
        labelled.project.release()
        labelled.release()
        return seasons.features_at(labelled, positions(labelled.dots))

    before = features()
    field = ws.add_field(labelled, shapely.box(0, 0, 40, 30))
    ws.designate_fields(labelled, [field.id], ws.Designation.DU, dates=labelled.dates[:1])
    after = features()
    assert not np.allclose(after, before, atol=0.1)
    monkeypatch.setattr(kept, "_LEAST_VALUES", np.inf)
    assert np.array_equal(features(), after)
