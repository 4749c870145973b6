"""The choice between the programs that write HDF5 files."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from xasquad.errors import MissingDataError
from xasquad.files.hdf5 import open_hdf5
from xasquad.files.source import Source
from xasquad.moments.store import MomentStore
from xasquad.readers.options import ReadOptions

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals

# A top-level name that only that program's files have.
READERS = {"mol": "pyscf_runs", "CENTER_COORDINATES": "openmolcas.h5"}


def reader_name(source: Source) -> str | None:
    with open_hdf5(source) as file:
        return next((module for name, module in READERS.items() if name in file), None)


def _reader(source: Source) -> ModuleType:
    if (module := reader_name(source)) is None:
        cause = "this HDF5 file is neither a PySCF checkpoint nor OpenMolcas' rassi.h5"
        raise source.error(f"{cause}; give one of those, or a measurement to --measured")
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
