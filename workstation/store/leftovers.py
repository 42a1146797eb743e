"""Clearing away the files of jobs that were killed before they could record them."""

import time
from contextlib import closing, suppress
from pathlib import Path

from workstation.store.database import BACKUPS, connect
from workstation.store.rasters import BLOCKS, FILE_NAME, FOLDERS
from workstation.system.paths import is_link

# A younger file may belong to a job that is still running, in this program or another.
GRACE_SECONDS = 24 * 3600
_BACKUP_GRACE_SECONDS = 600
# Blocks let a batch go on where it stopped, perhaps after a weekend.
_GRACES_FOR_BLOCKS = 7
_MENTIONS = """
    SELECT file FROM acquisitions UNION ALL SELECT file FROM truths UNION ALL SELECT file FROM results
    UNION ALL SELECT file FROM layers UNION ALL SELECT original FROM layers UNION ALL SELECT file FROM own_maps
    UNION ALL SELECT file FROM draws UNION ALL SELECT circumstances FROM draws
    UNION ALL SELECT value FROM decisions WHERE topic = 'image-margin'
    UNION ALL SELECT changes FROM edits WHERE instr(changes, '.tif')
"""


def sweep(folder: Path, verified: Path) -> None:
    """Delete unfinished backups, abandoned blocks, and rasters that no row or edit of the `verified` database names."""
    with closing(connect(verified)) as database:
        named = {name for (text,) in database.execute(_MENTIONS) for name in FILE_NAME.findall(str(text))}
    unfinished = list((folder / BACKUPS).glob("*.partial"))
    subfolders = [folder / kind for kind in FOLDERS if not is_link(folder / kind)]
    present = {f"{subfolder.name}/{file.name}" for subfolder in subfolders for file in subfolder.glob("*.tif")}
    rasters = [folder / name for name in present - named if FILE_NAME.fullmatch(name)]
    for file in unfinished + rasters:
        with suppress(OSError):
            grace = min(GRACE_SECONDS, _BACKUP_GRACE_SECONDS) if file.suffix == ".partial" else GRACE_SECONDS
            if _age(file) > grace:
                file.unlink()
    _sweep_blocks(folder / BLOCKS)


def _sweep_blocks(blocks: Path) -> None:
    """A segment's blocks go together, once none has been added for long."""
    if is_link(blocks):
        return
    for of_segment in list(blocks.glob("*")):
        with suppress(OSError):
            if of_segment.name.isdecimal() and not is_link(of_segment):
                files = [file for file in of_segment.iterdir() if file.suffix in (".npz", ".partial")]
                if min(map(_age, [of_segment, *files])) > _GRACES_FOR_BLOCKS * GRACE_SECONDS:
                    for file in files:
                        file.unlink()
                    of_segment.rmdir()
                    blocks.rmdir()  # Fails while another segment has blocks.


def _age(path: Path) -> float:
    status = path.lstat()
    return time.time() - max(status.st_mtime, status.st_ctime)
