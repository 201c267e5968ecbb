"""Opening HDF5 safely: a file that points at other files is refused before anything is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np

from ..errors import InputError
from . import limits
from .source import MATLAB_FILE, Source, printable


@contextmanager
def datasets_of(source: Source) -> Iterator[dict[str, h5py.Dataset]]:
    """Every dataset by its path. Whatever the library raises inside becomes one clear error."""
    with source.seekable() as stream:
        try:
            with h5py.File(stream, "r") as file:
                yield _datasets(file, source)
        except InputError:
            if source.is_matlab:  # its arrays are seldom laid out as any reader expects
                raise source.error(MATLAB_FILE) from None
            raise
        except (OSError, KeyError, ValueError, RuntimeError, TypeError, OverflowError, MemoryError) as error:
            # The library's own words are about its insides.
            is_cut = "truncated file" in str(error)
            raise source.damaged("its end is missing" if is_cut else "not all of it can be read") from None


def _datasets(file: h5py.File, source: Source) -> dict[str, h5py.Dataset]:
    paths: list[bytes] = []

    def note(path: bytes) -> bool | None:
        """The walk goes on while this returns None."""
        paths.append(path)
        return True if len(paths) > limits.MAX_HDF5_OBJECTS else None

    file.id.links.visit(note)
    if len(paths) > limits.MAX_HDF5_OBJECTS:
        raise source.error(
            f"has more than the limit of {limits.MAX_HDF5_OBJECTS} objects. Save the data alone"
        )
    datasets = {}
    for path in paths:
        name = path.decode(errors="replace")
        link = file.id.links.get_info(path).type
        if link == h5py.h5l.TYPE_SOFT:
            continue  # another name for something that is visited anyway
        member = file[path] if link == h5py.h5l.TYPE_HARD else None
        is_dataset = isinstance(member, h5py.Dataset)
        if member is None or (is_dataset and (member.external or member.is_virtual)):
            raise source.error(
                f'points at other files ("{printable(name, 60)}" is an external link, or has external or '
                "virtual storage). Save a copy that holds the data itself"
            )
        if is_dataset:
            # A chunk is unpacked whole, however little of it is wanted.
            if np.prod(member.chunks or 1, dtype=float) * member.dtype.itemsize > limits.MAX_UPLOAD_BYTES:
                raise source.error("is stored in chunks over the size limit. Save it with smaller chunks")
            datasets[name] = member
    return datasets


def attribute(attributes: Any, *names: str) -> Any:
    """The first of these attributes that holds a single value, in any letter case; else None."""
    spelled = {str(key).lower(): key for key in attributes}
    for name in names:
        if name in spelled and (value := single(attributes[spelled[name]])) is not None:
            return value
    return None


def is_against_frequency(dataset: h5py.Dataset) -> bool:
    """Whether its attributes say so, as those of gwpy and PyCBC do."""
    return has_axis_in_hertz(dataset) or bool(attribute(dataset.attrs, "delta_f"))


def has_axis_in_hertz(dataset: h5py.Dataset) -> bool:
    return str(attribute(dataset.attrs, "xunit")).lower() == "hz"


def single(value: Any) -> Any:
    """A scalar dataset or attribute as a Python number or text; None for anything else."""
    if isinstance(value, h5py.Dataset):
        value = value[()] if value.size == 1 and value.dtype.itemsize <= limits.MAX_LINE_LENGTH else None
    if isinstance(value, np.ndarray | np.generic):
        value = value.item() if value.size == 1 else None
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return value if isinstance(value, str | int | float) else None
