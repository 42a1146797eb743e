"""A colleague's project runs no code, reads nothing else and writes nothing outside itself."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import rasterio

import workstation as ws
from workstation.store import leftovers
from workstation.store.backups import make_backup
from workstation.store.records import Result
from workstation.workflows import results


def first_image(folder):
    with ws.Project(folder) as project:
        assert project.legend
        return project.segment().image(project.segment().dates[0]).reflectance


@pytest.mark.parametrize(
    "script",
    [
        "CREATE TRIGGER wipe AFTER INSERT ON settings BEGIN DELETE FROM labels; END",
        "ALTER TABLE dots RENAME TO hidden; CREATE VIEW dots AS SELECT * FROM hidden",
        "CREATE INDEX costly ON dots (hex(zeroblob(id)))",
        "UPDATE segments SET grid = json_set(grid, '$.crs', 'elsewhere/system.prj')",
        """UPDATE classes SET colour = '"><img src="elsewhere.png">'""",
    ],
)
def test_a_rigged_database_is_neither_opened_nor_merged(folder, tamper, tmp_path, script):
    with ws.Project(shutil.copytree(folder, tmp_path / "mine")) as mine:
        tamper(script)
        for attempt in (lambda: first_image(folder), lambda: ws.merge_labels(mine, folder)):
            with pytest.raises(ws.ProjectError, match="damaged"):
                attempt()


@pytest.mark.parametrize("name", ["project.sqlite", "imagery"])
def test_links_are_not_read_through(folder, tmp_path, name):
    (folder / name).symlink_to((folder / name).rename(tmp_path / "outside"))
    with pytest.raises(ws.ProjectError, match="link"):
        first_image(folder)


@pytest.mark.parametrize("name", ["results", "backups"])
def test_links_are_not_written_or_swept_through(labelled, tmp_path, monkeypatch, name):
    monkeypatch.setattr(leftovers, "GRACE_SECONDS", -60)
    folder = labelled.project.folder
    outside = tmp_path / "outside"
    outside.mkdir()
    own = outside / f"{'0' * 32}.tif"
    own.touch()
    shutil.rmtree(folder / name, ignore_errors=True)
    (folder / name).symlink_to(outside)
    with pytest.raises(ws.ProjectError, match="link"):
        make_backup(folder) and ws.cluster(labelled)
    assert list(outside.iterdir()) == [own]


def test_a_journal_cannot_have_another_file_deleted(folder, tmp_path):
    name = bytes(tmp_path / "legend.csv")
    mark = bytes.fromhex("d9d505f920a163d7")
    tail = name + len(name).to_bytes(4) + sum(name).to_bytes(4) + mark
    (folder / "project.sqlite-journal").write_bytes(mark + bytes(1024) + tail)
    with pytest.raises(ws.ProjectError, match="journal"):
        first_image(folder)
    ws.restore_project(folder)
    assert (tmp_path / "legend.csv").exists()


def test_file_names_in_results_and_history_stay_inside(segment, tmp_path):
    project = segment.project
    good = segment.acquisitions[0]
    project.store.put(Result(1, segment.id, "estimate", "dots", {}, {}, {}, "../../truth.tif", ""))
    for _ in range(5):
        results.record(segment, results.Kind.ESTIMATE, "dots", {}, {}, {})
    assert (tmp_path / "truth.tif").exists()
    project.store.put(replace(good, file="../../truth.tif"))
    with project.edit("mend"):
        project.store.put(good)
    project.undo()
    with pytest.raises(ws.ProjectError, match="outside"):
        segment.image(good.date)


def test_sidecars_are_not_read(folder):
    before = first_image(folder)
    for file in list(folder.glob("imagery/*")):
        band = '<PAMRasterBand band="1"><Description>x</Description><Scale>7</Scale></PAMRasterBand>'
        file.with_suffix(".tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    with rasterio.open(file) as dataset:
        assert dataset.scales[0] == 7
    np.testing.assert_array_equal(first_image(folder), before)


def test_a_vrt_is_not_taken_for_a_raster(folder, tmp_path):
    source = f"<SimpleSource><SourceFilename>{tmp_path / 'truth.tif'}</SourceFilename></SimpleSource>"
    band = f'<VRTRasterBand dataType="Byte" band="1">{source}</VRTRasterBand>'
    for file in folder.glob("imagery/*"):
        file.write_text(f'<VRTDataset rasterXSize="80" rasterYSize="60">{band}</VRTDataset>')
    with pytest.raises(ws.ProjectError, match="missing or damaged"):
        first_image(folder)
