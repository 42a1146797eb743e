"""Zip archives: zipped shapefiles and KMZ."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workstation.formats.vectors.features import unreadable
from workstation.formats.vectors.limits import check_size


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            # zipfile never unpacks more than a member declares.
            check_size(path, sum(member.file_size for member in archive.infolist()))
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise unreadable(path, "a zip archive", "it needs a password")
            yield archive
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, ValueError) as error:
        raise unreadable(path, "a zip archive", str(error) or "it ends too soon") from error


def members(archive: zipfile.ZipFile, suffix: str) -> list[str]:
    """The names that end in `suffix`, without the namesakes that macOS adds."""
    names = [name for name in dict.fromkeys(archive.namelist()) if name.lower().endswith(suffix)]
    return [name for name in names if "__MACOSX/" not in name and not name.rpartition("/")[2].startswith("._")]
