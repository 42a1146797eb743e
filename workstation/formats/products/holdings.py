"""Where a product's files lie: a folder or an archive, behind one interface."""

import re
from abc import ABC, abstractmethod
from pathlib import Path

from workstation.core.errors import InputError

MOST_METADATA_BYTES = 16 * 2**20
SIGNATURE_BYTES = 8
DOWNLOAD_AGAIN = "Download the product again."
IMAGE_SUFFIXES = (".tif", ".tiff", ".jp2")
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_IMAGE_SIGNATURES = (*TIFF_SIGNATURES, b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51")


def stays_inside(name: str) -> bool:
    """Whether `name` is a relative path that cannot leave its folder. Drives and URLs have a colon."""
    return not (name.startswith("/") or ".." in name.split("/") or re.search(r"[:\\\x00-\x1f]", name))


def is_hidden(name: str) -> bool:
    return "__MACOSX/" in name or base_name(name).startswith(".")


def base_name(name: str) -> str:
    return name.rpartition("/")[2]


def folder_of(name: str) -> str:
    """What comes before the base name, with its slash."""
    return name.removesuffix(base_name(name))


class Holding(ABC):
    """Files named by their paths below `path`, with forward slashes."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def names_in(self, folder: str) -> list[str]:
        """The files directly in `folder`, which is empty or ends in a slash."""

    @abstractmethod
    def first_bytes(self, name: str, count: int) -> bytes: ...

    @abstractmethod
    def location(self, name: str) -> str:
        """What GDAL opens."""

    @abstractmethod
    def file_of(self, name: str) -> Path:
        """The file on disk that is, or holds, `name`."""

    def shown(self, name: str) -> str:
        return str(self.path / name)

    def find(self, name: str) -> str | None:
        """The file called `name`, whatever the case of its base name."""
        present = self.names_in(folder_of(name))
        return name if name in present else next((other for other in present if other.lower() == name.lower()), None)

    def find_named_by(self, metadata: str, name: str) -> str | None:
        """The file that `metadata` calls `name`."""
        if not stays_inside(name):
            raise InputError(f"{self.shown(metadata)} names a file outside the product: {name!r}.", DOWNLOAD_AGAIN)
        return self.find(folder_of(metadata) + name)

    def metadata(self, name: str) -> bytes:
        content = self.first_bytes(name, MOST_METADATA_BYTES + 1)
        if len(content) > MOST_METADATA_BYTES:
            raise InputError(
                f"{self.shown(name)} is over {MOST_METADATA_BYTES // 2**20} MiB, too large to be a product's metadata.",
                DOWNLOAD_AGAIN,
            )
        return content

    def image(self, name: str) -> str:
        """The location of an image. GDAL goes by content, and would follow a renamed VRT to any file or server."""
        for file in (name, self.find(f"{name}.ovr"), self.find(f"{name}.msk")):
            if file and not self.first_bytes(file, SIGNATURE_BYTES).startswith(_IMAGE_SIGNATURES):
                raise InputError(f"{self.shown(file)} is not a GeoTIFF or JPEG 2000 image.", DOWNLOAD_AGAIN)
        return self.location(name)

    def damaged(self, name: str, reason: object) -> InputError:
        return InputError(f"{self.shown(name)} cannot be read as a product's metadata: {reason}.", DOWNLOAD_AGAIN)


class Folder(Holding):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._listings: dict[str, list[str]] = {}

    def names_in(self, folder: str) -> list[str]:
        if folder not in self._listings:
            try:
                names = [folder + path.name for path in (self.path / folder).iterdir() if path.is_file()]
            except OSError:
                names = []
            self._listings[folder] = sorted(name for name in names if not is_hidden(name))
        return self._listings[folder]

    def first_bytes(self, name: str, count: int) -> bytes:
        try:
            with (self.path / name).open("rb") as file:
                return file.read(count)
        except OSError as error:
            cause = f"{self.shown(name)} cannot be read: {error.strerror}."
            raise InputError(cause, "Check that it exists and that you may read it.") from error

    def location(self, name: str) -> str:
        return str((self.path / name).resolve())

    def file_of(self, name: str) -> Path:
        return self.path / name
