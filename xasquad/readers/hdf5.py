"""HDF5 files: safe access to their arrays, and the choice between the programs that write them."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.moments.store import MomentStore
from xasquad.readers.common import check_claimed_size
from xasquad.readers.options import ReadOptions
from xasquad.readers.source import Source
from xasquad.units import Array

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals

# A top-level name that only that program's files have.
READERS = {"mol": "pyscf_runs", "CENTER_COORDINATES": "openmolcas.h5"}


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


def _reader(source: Source) -> ModuleType:
    with open_hdf5(source) as file:
        module = next((module for name, module in READERS.items() if name in file), None)
    if module is None:
        raise source.error("this HDF5 file is neither a PySCF checkpoint nor OpenMolcas' rassi.h5; give one of those")
    return importlib.import_module(f"xasquad.readers.{module}")


def read(source: Source, options: ReadOptions) -> MomentStore:
    store: MomentStore = _reader(source).read(source, options)
    return store


def read_orbitals(source: Source, options: ReadOptions) -> "Orbitals":
    reader = _reader(source)
    if not hasattr(reader, "read_orbitals"):
        raise MissingDataError(source.name, "no ground-state orbitals are read from it; give a molden file as FILE")
    orbitals: Orbitals = reader.read_orbitals(source, options)
    return orbitals
