"""Safe access to the arrays of an HDF5 file."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.limits import check_claimed_size
from xasquad.files.source import Source
from xasquad.units import Array


@contextmanager
def open_hdf5(source: Source) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(source.stream(), "r") as file:
            yield file
    except (OSError, RuntimeError, TypeError, OverflowError) as error:
        raise source.error(f"the HDF5 file is damaged or cut off ({error}); copy it again") from error


def member(source: Source, group: Any, path: str) -> Any:
    """A group or dataset within this very file: links to other files are not followed."""
    import h5py

    for name in path.split("/"):
        if not isinstance(group, h5py.Group) or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise MissingDataError(source.name, f"the file has no entry {path!r}; did the job finish?")
        group = group[name]
    return group


def dataset(source: Source, group: Any, path: str) -> Array:
    """A whole array, once its claimed size has passed the limit."""
    entry = member(source, group, path)
    if getattr(entry, "shape", None) is None or entry.external or entry.is_virtual:
        raise source.error(f"the entry {path!r} is no array within this file; the file is damaged")
    check_claimed_size(source.name, f"values in {path}", prod(entry.shape), entry.dtype.itemsize)
    return np.asarray(entry[()])
