"""The arrays of NetCDF 3, NetCDF 4 and Zarr files behind one interface. The libraries load on first use."""

import base64
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workstation.core.errors import InputError
from workstation.formats.products.archives import open_archive
from workstation.formats.products.holdings import base_name, folder_of

_ZARR_GROUP_FILES = (".zgroup", "zarr.json")
_NETCDF_3_SIGNATURES = (b"CDF\x01", b"CDF\x02")
_HDF5_SIGNATURE = b"\x89HDF"
_DEEPEST_GROUP = 4
_FAULTS = (OSError, ValueError, TypeError, LookupError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class StoredArray:
    """An array as it is stored: not scaled, not masked, and read only when `data` is indexed."""

    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attributes: dict[str, Any]
    data: Any

    def values(self) -> np.ndarray[Any, Any]:
        """The whole array. NetCDF 3 keeps text as characters along a last dimension, which are joined."""
        values = np.array(self.data[...])
        if self.is_characters:
            values = np.ascontiguousarray(values).view(f"S{self.shape[-1]}")[..., 0]
        return values

    def attribute(self, name: str) -> str:
        """The attribute as text, which is empty if there is none."""
        return text_of(self.attributes.get(name, ""))

    @property
    def is_characters(self) -> bool:
        return self.dtype == "S1" and bool(self.shape)

    @property
    def axes(self) -> tuple[str, ...]:
        """The dimensions of `values`."""
        return self.dimensions[:-1] if self.is_characters else self.dimensions


@dataclass(frozen=True)
class ArrayGroup:
    attributes: dict[str, Any]
    arrays: dict[str, StoredArray]


def is_zarr(path: Path) -> bool:
    """Whether `path` is a Zarr group, as a folder or zipped."""
    if path.is_dir():
        return any((path / name).is_file() for name in _ZARR_GROUP_FILES)
    try:
        return path.suffix.lower() == ".zip" and path.is_file() and _zipped_root(path) is not None
    except InputError:
        return False


@contextmanager
def cube_errors(path: Path) -> Iterator[None]:
    """Turn the libraries' failures into an error about `path`."""
    try:
        yield
    except _FAULTS as error:
        cause = f"{path} cannot be read as a data cube: {str(error).rstrip('.')}."
        raise InputError(cause, "Check that its download or copy is complete.") from error


@contextmanager
def opened_groups(path: Path) -> Iterator[dict[str, ArrayGroup]]:
    """The groups by their paths, the root's being empty. A file of any other format has none."""
    with ExitStack() as stack:
        signature = _signature(path)
        if is_zarr(path):
            yield _zarr_groups(path, stack)
        elif signature in _NETCDF_3_SIGNATURES:
            yield _netcdf_3_groups(path)
        elif signature == _HDF5_SIGNATURE:
            yield _netcdf_4_groups(path, stack)
        else:
            yield {}


def text_of(value: Any) -> str:
    """An attribute or a coordinate's value as text."""
    if isinstance(value, np.ndarray | list | tuple):
        return ",".join(map(text_of, value.ravel() if isinstance(value, np.ndarray) else value))
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def _signature(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError:
        return b""


def _netcdf_3_groups(path: Path) -> dict[str, ArrayGroup]:
    from scipy.io import netcdf_file

    # scipy warns if it has to close a file whose arrays are in use. The map of the file goes with the last of them.
    with path.open("rb") as stream:
        file: Any = netcdf_file(stream, mmap=True)
    arrays = {
        name: StoredArray(array.dimensions, array.data.shape, array.data.dtype, dict(array._attributes), array.data)
        for name, array in file.variables.items()
    }
    return {"": ArrayGroup(dict(file._attributes), arrays)}


def _netcdf_4_groups(path: Path, stack: ExitStack) -> dict[str, ArrayGroup]:
    import h5netcdf

    groups = {}

    def visit(group: Any, prefix: str) -> None:
        arrays = {
            name: StoredArray(array.dimensions, array.shape, np.dtype(array.dtype), dict(array.attrs), array)
            for name, array in group.variables.items()
        }
        groups[prefix] = ArrayGroup(dict(group.attrs), arrays)
        if prefix.count("/") < _DEEPEST_GROUP:
            for name, child in group.groups.items():
                visit(child, f"{prefix}{name}/")

    # Through a Python file, HDF5 takes no lock, which shared drives refuse, and follows no link to another file.
    visit(stack.enter_context(h5netcdf.File(stack.enter_context(path.open("rb")), "r", phony_dims="sort")), "")
    return groups


def _zipped_root(path: Path) -> str | None:
    folders = [folder_of(name) for name in open_archive(path).names() if base_name(name) == "zarr.json"]
    # An archive does not list hidden files, which is what the headers of Zarr 2 are.
    with cube_errors(path), zipfile.ZipFile(path) as archive:
        folders += [folder_of(name) for name in archive.namelist() if base_name(name) == ".zgroup"]
    return min(folders, key=len, default=None)


def _zarr_groups(path: Path, stack: ExitStack) -> dict[str, ArrayGroup]:
    import zarr
    from zarr.errors import ZarrUserWarning
    from zarr.storage import LocalStore, ZipStore

    # It warns of stray files, such as .DS_Store, and of codecs that other programs may not know.
    warnings.filterwarnings("ignore", category=ZarrUserWarning)
    is_zipped = path.is_file()
    store = ZipStore(path, mode="r") if is_zipped else LocalStore(path, read_only=True)
    root = zarr.open_group(store, mode="r", path=_zipped_root(path) if is_zipped else None, use_consolidated=False)
    stack.callback(store.close)
    groups = {"": ArrayGroup(dict(root.attrs), {})}
    members = sorted(root.members(max_depth=_DEEPEST_GROUP), key=lambda member: member[0])
    for name, member in members:
        if isinstance(member, zarr.Group):
            groups[f"{name}/"] = ArrayGroup(dict(member.attrs), {})
        else:
            groups[folder_of(name)].arrays[base_name(name)] = _zarr_array(member)
    return groups


def _zarr_array(array: Any) -> StoredArray:
    attributes = dict(array.attrs)
    if array.metadata.zarr_format == 2:
        # Decoding a pickle runs whatever code it holds.
        if any(codec.codec_id == "pickle" for codec in (*array.filters, *array.compressors)):
            raise ValueError(f"{array.basename} holds pickled Python objects, which are never loaded")
        dimensions = attributes.pop("_ARRAY_DIMENSIONS", ())
        if array.metadata.fill_value is not None:
            attributes.setdefault("_FillValue", array.metadata.fill_value)
    else:
        dimensions = array.metadata.dimension_names or ()
        if isinstance(attributes.get("_FillValue"), str) and array.dtype.kind == "f":
            (attributes["_FillValue"],) = struct.unpack("<d", base64.b64decode(attributes["_FillValue"]).ljust(8)[:8])
    return StoredArray(tuple(map(str, dimensions)), array.shape, array.dtype, attributes, array)
