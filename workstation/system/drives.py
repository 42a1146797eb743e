"""Recognising the folders that other computers may write too, without asking any server."""

import re
import sys
from pathlib import Path, PurePath

_NETWORK_FILE_SYSTEMS = re.compile(
    r"nfs\d?|cifs|smb(fs|3)|afpfs|webdav|davfs|afs|ceph|lustre|gpfs|fuse\.(sshfs|rclone|glusterfs|gvfsd-fuse|s3fs)"
)
_SYNCED_FOLDERS = {
    "OneDrive": r"OneDrive( ?-.+)?",
    "Dropbox": r"Dropbox( \(.+\)|-.+)?|.+ Dropbox",
    "Google Drive": r"Google ?Drive(-.+)?|My Drive|Shared drives",
    "iCloud": r"Mobile Documents|iCloud ?Drive",
    "Nextcloud": r"Nextcloud(-.+)?",
    "ownCloud": r"ownCloud",
    "Box": r"Box Sync|Box-Box",
}
_DRIVE_REMOTE = 4


def sync_service(folder: PurePath) -> str | None:
    """The cloud service that syncs `folder`, going by the usual names of such services' folders."""
    for service, pattern in _SYNCED_FOLDERS.items():
        if any(re.fullmatch(pattern, name) for name in folder.parts):
            return service
    return None


def is_on_network(folder: Path) -> bool:
    """Whether the resolved path `folder` is on a network drive. False if that cannot be told."""
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE)
    return bool(_NETWORK_FILE_SYSTEMS.fullmatch(_file_system_of(folder)))


def _file_system_of(folder: Path) -> str:
    import psutil

    try:
        mounted = {Path(mount.mountpoint): mount.fstype for mount in psutil.disk_partitions(all=True)}
    except OSError:
        return ""
    return next((mounted[part] for part in (folder, *folder.parents) if part in mounted), "")
