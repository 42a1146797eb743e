"""Clearing away the files of jobs that were killed before they could record them."""

import time
from contextlib import closing, suppress
from pathlib import Path

from workstation.store.database import BACKUPS, connect
from workstation.store.rasters import FILE_NAME, FOLDERS

# A younger file may belong to a job that is still running, in this program or another.
GRACE_SECONDS = 24 * 3600
_BACKUP_GRACE_SECONDS = 600
_MENTIONS = """
    SELECT file FROM acquisitions UNION ALL SELECT file FROM truths UNION ALL SELECT file FROM results
    UNION ALL SELECT file FROM layers UNION ALL SELECT original FROM layers
    UNION ALL SELECT changes FROM edits WHERE instr(changes, '.tif')
"""


def sweep(folder: Path, verified: Path) -> None:
    """Delete unfinished backups, and rasters that no row and no edit of the `verified` database names."""
    with closing(connect(verified)) as database:
        named = {name for (text,) in database.execute(_MENTIONS) for name in FILE_NAME.findall(str(text))}
    unfinished = list((folder / BACKUPS).glob("*.partial"))
    rasters = [
        file
        for kind in FOLDERS
        if not (folder / kind).is_symlink()
        for file in (folder / kind).glob("*.tif")
        if FILE_NAME.fullmatch(name := f"{kind}/{file.name}") and name not in named
    ]
    for file in unfinished + rasters:
        with suppress(OSError):
            status = file.lstat()
            grace = min(GRACE_SECONDS, _BACKUP_GRACE_SECONDS) if file.suffix == ".partial" else GRACE_SECONDS
            if time.time() - max(status.st_mtime, status.st_ctime) > grace:
                file.unlink()
