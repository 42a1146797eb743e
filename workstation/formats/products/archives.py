"""Tar and zip archives, read in place and never unpacked."""

import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Literal

from workstation.core.errors import InputError
from workstation.formats.products.holdings import SIGNATURE_BYTES, Holding, folder_of, is_hidden, stays_inside

_SUFFIXES = (".tar", ".tar.gz", ".tgz", ".zip")
MOST_MEMBERS = 20_000
MOST_UNPACKED_BYTES = 100 * 2**30
_MOST_HEADER_BYTES = 2**20
_FAULTS = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
_TAKE_OUT = "Unpack the products that you need, and open those."


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_SUFFIXES) and path.is_file()


def open_archive(path: Path) -> "Archive":
    status = path.stat()
    return _listed(path.absolute(), (status.st_size, status.st_mtime_ns))


# To list a compressed tar is to read all of it, and one import asks several times.
@lru_cache(maxsize=32)
def _listed(path: Path, version: tuple[int, int]) -> "Archive":
    return _Zip(path) if path.suffix.lower() == ".zip" else _Tar(path)


class Archive(Holding):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._folders: dict[str, list[str]] = {}
        self._seen: set[str] = set()
        self._members = 0
        self._bytes = 0

    def names(self) -> list[str]:
        return sorted(name for names in self._folders.values() for name in names)

    def names_in(self, folder: str) -> list[str]:
        return self._folders.get(folder, [])

    def file_of(self, name: str) -> Path:
        return self.path

    def _admit(self, stored_name: str, size: int, *, is_file: bool) -> str | None:
        """Count a member against the limits, and give its name if it is to be offered."""
        self._members += 1
        self._bytes += size
        if self._members > MOST_MEMBERS:
            raise InputError(f"{self.path} holds more than {MOST_MEMBERS:,} files.", _TAKE_OUT)
        if self._bytes > MOST_UNPACKED_BYTES:
            raise InputError(f"{self.path} unpacks to more than {MOST_UNPACKED_BYTES // 2**30} GiB.", _TAKE_OUT)
        name = stored_name.replace("\\", "/").removeprefix("./")
        repeated = name in self._seen  # GDAL reads the first of two namesakes
        self._seen.add(name)
        if repeated or not is_file or is_hidden(name) or not stays_inside(name):
            return None
        self._folders.setdefault(folder_of(name), []).append(name)
        return name

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _FAULTS as error:
            reason = str(error).partition("\n")[0].rstrip(".:") or "it ends too soon"
            raise InputError(
                f"{self.path} cannot be read as an archive: {reason}.", "Check that its download or copy is complete."
            ) from error


class _Zip(Archive):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._entries: dict[str, zipfile.ZipInfo] = {}
        with self._reading(), zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                if entry.flag_bits & 1:
                    raise InputError(f"{path} needs a password.", _TAKE_OUT)
                name = self._admit(entry.filename, entry.file_size, is_file=not entry.is_dir())
                if name:
                    self._entries[name] = entry

    def first_bytes(self, name: str, count: int) -> bytes:
        with self._reading(), zipfile.ZipFile(self.path) as archive, archive.open(self._entries[name]) as file:
            return file.read(count)

    def location(self, name: str) -> str:
        return f"/vsizip/{self.path.as_posix()}/{name}"


class _BoundedEntry(tarfile.TarInfo):
    """tarfile reads an extended header whole, however long it claims to be."""

    def _proc_member(self, archive: tarfile.TarFile) -> tarfile.TarInfo:
        extended = (tarfile.GNUTYPE_LONGNAME, tarfile.GNUTYPE_LONGLINK, tarfile.XHDTYPE, tarfile.XGLTYPE, b"X")
        if self.size < 0 or (self.type in extended and self.size > _MOST_HEADER_BYTES):
            raise ValueError("a file's header is damaged")
        return super()._proc_member(archive)  # type: ignore[misc,no-any-return]


class _Tar(Archive):
    _KEPT_BYTES = 2**16
    _MOST_KEPT_FILES = 256

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._entries: dict[str, tarfile.TarInfo] = {}
        # Seeking in a compressed tar is slow, so signatures and MTL files are kept from this one pass.
        self._starts: dict[str, bytes] = {}
        with self._reading(), path.open("rb") as file:
            self._compressed = file.read(2) == b"\x1f\x8b"
        with self._opened() as archive:
            for entry in archive:
                name = self._admit(entry.name, entry.size, is_file=entry.isreg() and not entry.issparse())
                if name:
                    keep = "MTL" in name.upper() and len(self._entries) < self._MOST_KEPT_FILES
                    self._entries[name] = entry
                    self._starts[name] = _start_of(archive, entry, self._KEPT_BYTES if keep else SIGNATURE_BYTES)
            # tarfile takes a cut at or within a header for the end.
            archive.fileobj.seek(archive.offset)
            if archive.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise EOFError

    @contextmanager
    def _opened(self) -> Iterator[tarfile.TarFile]:
        mode: Literal["r:gz", "r:"] = "r:gz" if self._compressed else "r:"
        with self._reading(), tarfile.open(self.path, mode, tarinfo=_BoundedEntry) as archive:
            yield archive

    def first_bytes(self, name: str, count: int) -> bytes:
        if len(self._starts[name]) >= min(count, self._entries[name].size):
            return self._starts[name][:count]
        with self._opened() as archive:
            return _start_of(archive, self._entries[name], count)

    def location(self, name: str) -> str:
        entry = self._entries[name]
        path = self.path.as_posix()
        if self._compressed:
            # GDAL would otherwise leave an index file beside the archive.
            os.environ["CPL_VSIL_GZIP_WRITE_PROPERTIES"] = "NO"
        if "path" in entry.pax_headers or self._compressed != path.lower().endswith("gz"):
            # /vsitar/ knows no POSIX long names, and trusts the suffix, which a browser's unzipping makes wrong.
            return f"/vsisubfile/{entry.offset_data}_{entry.size},{'/vsigzip/' if self._compressed else ''}{path}"
        return f"/vsitar/{path}/{name}"


def _start_of(archive: tarfile.TarFile, entry: tarfile.TarInfo, count: int) -> bytes:
    file = archive.extractfile(entry)
    return file.read(count) if file else b""
