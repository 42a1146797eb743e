"""Automatic copies of a project's database, and going back to one."""

import datetime
import os
import shutil
import threading
import uuid
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from workstation.core.errors import ProjectError
from workstation.store.damage import DamagedProjectError
from workstation.store.database import (
    BACKUP_STAMP,
    BACKUPS,
    DATABASE_NAME,
    DATABASE_PARTS,
    connect,
    connect_to_draft,
    explained,
    make_backups_folder,
)
from workstation.store.integrity import verify
from workstation.store.leftovers import sweep
from workstation.system.disk import is_scratch, move, publish, sync_file, sync_folder
from workstation.system.paths import is_link

_KEPT_LATEST = 3
_KEPT_DAYS = 4
_SECONDS_BETWEEN = 60
_LEAST_DELAY_SECONDS = 3
_PAGES_AT_A_TIME = 256  # An edit waits for one such step at most.
_QUICK_BYTES = 32 << 20
_LARGE_SECONDS_BETWEEN = 600


@dataclass(frozen=True)
class Backup:
    file: Path
    time: datetime.datetime

    @property
    def is_from_migration(self) -> bool:
        """Such a backup holds the project as an older release left it, and is kept for good."""
        return " version " in self.file.name


def list_backups(folder: Path) -> list[Backup]:
    """Newest first. One from a clock that ran ahead comes last, or it would outlive all others."""
    if is_link(folder / BACKUPS):
        return []
    found = []
    now = _now()
    for file in (folder / BACKUPS).glob("*.sqlite"):
        with suppress(ValueError):
            if file.is_file() and not is_link(file):
                stamp, _, _ = file.stem.partition(" version ")
                found.append(Backup(file, datetime.datetime.strptime(stamp, BACKUP_STAMP)))
    return sorted(found, key=lambda backup: (backup.time <= now, backup.time), reverse=True)


def make_backup(folder: Path) -> Backup:
    """Copy the database while others work on it. Only a copy that proves sound displaces an older one."""
    unfinished = make_backups_folder(folder) / f"{uuid.uuid4().hex}.partial"
    earlier = [backup for backup in list_backups(folder) if not backup.is_from_migration]
    try:
        with explained(folder), closing(connect(folder / DATABASE_NAME)) as source:
            with closing(connect_to_draft(unfinished)) as copy:
                source.backup(copy, pages=_PAGES_AT_A_TIME, sleep=0.02)
            time = _now()
        verify(folder, unfinished, sound=earlier[0].file if earlier else None)
        made = Backup(unfinished.with_name(f"{time:{BACKUP_STAMP}}.sqlite"), time)
        publish(unfinished, made.file)
    finally:
        unfinished.unlink(missing_ok=True)
    _rotate([made, *earlier])
    with explained(folder):
        sweep(folder, made.file)
    return made


def restore_backup(folder: Path) -> tuple[Backup, Path]:
    """Put the newest sound backup in the database's place. Returns it, and the folder that keeps what was there."""
    backup = next((backup for backup in list_backups(folder) if _is_sound(folder, backup)), None)
    if backup is None:
        raise ProjectError(
            f"The project {folder} has no sound backup to go back to.",
            f"Put back {DATABASE_NAME} from a copy of your own. Nothing was changed.",
        )
    aside = folder / f"damaged {_now():%Y-%m-%d %H%M%S.%f}"
    unfinished = folder / BACKUPS / f"{uuid.uuid4().hex}.partial"
    try:
        try:
            shutil.copyfile(backup.file, unfinished)
            sync_file(unfinished)  # A full disk must show before anything is moved.
            aside.mkdir()
            # The journal goes too, or SQLite would play it into the restored file.
            for name in DATABASE_PARTS:
                if os.path.lexists(folder / name):
                    move(folder / name, aside / name)
            sync_folder(aside)
            sync_folder(folder)
            publish(unfinished, folder / DATABASE_NAME)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        with suppress(OSError):
            aside.rmdir()  # It is empty if Windows would not move a database that is open.
        remedy = "Close every program that has it open, and check that its folder can be written and has room."
        raise ProjectError(f"The project {folder} cannot be restored: {error.strerror}.", remedy) from error
    return backup, aside


class BackupSchedule:
    """Backs up on a thread of its own soon after an edit, and at closing. A failure never stops the work."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._timer: threading.Timer | None = None
        self._is_due = False
        self._problem: ProjectError | None = None

    def note_edit(self) -> None:
        if is_scratch(self._folder):
            return
        self._is_due = True
        if self._timer is None or not self._timer.is_alive():
            self._timer = threading.Timer(max(_LEAST_DELAY_SECONDS, _SECONDS_BETWEEN - self._age()), self._back_up)
            self._timer.daemon = True
            self._timer.start()

    def keep_up(self) -> ProjectError | None:
        """Catch up with edits made during the last backup. Returns, once, what went wrong with it."""
        if self._is_due:
            self.note_edit()
        problem = self._problem
        self._problem = None
        return problem

    def finish(self) -> ProjectError | None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        with suppress(OSError):
            is_quick = (self._folder / DATABASE_NAME).stat().st_size <= _QUICK_BYTES
            if self._is_due and (is_quick or self._age() > _LARGE_SECONDS_BETWEEN):
                self._back_up()
        self._is_due = False
        return self.keep_up()

    def _age(self) -> float:
        backups = list_backups(self._folder)
        return abs((_now() - backups[0].time).total_seconds()) if backups else float("inf")

    def _back_up(self) -> None:
        self._is_due = False
        try:
            make_backup(self._folder)
        except DamagedProjectError as error:
            self._problem = error
        except (OSError, ProjectError):
            self._problem = ProjectError(
                f"Your edits are saved, but no backup could be made in {self._folder / BACKUPS}.",
                "Check that the disk has room, and that this is a plain folder that can be written.",
            )


def _rotate(backups: list[Backup]) -> None:
    last_of_day = {backup.time.date(): backup for backup in reversed(backups)}
    days = list(dict.fromkeys(backup.time.date() for backup in backups))[:_KEPT_DAYS]
    for backup in set(backups[_KEPT_LATEST:]) - {last_of_day[day] for day in days}:
        with suppress(PermissionError):  # Windows cannot delete an open file. It goes next time.
            backup.file.unlink(missing_ok=True)


def _is_sound(folder: Path, backup: Backup) -> bool:
    try:
        verify(folder, backup.file)
    except DamagedProjectError:
        return False
    return True


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)
