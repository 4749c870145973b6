"""Formatted checkpoints. Gaussian's hold transition moments, Q-Chem's amplitudes, and all hold orbitals."""

from typing import TYPE_CHECKING

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.moments.store import MomentStore
from xasquad.readers.common import find_companion
from xasquad.readers.fchk.sections import SUFFIXES, checkpoints
from xasquad.readers.options import ReadOptions
from xasquad.readers.same_run import require_orbital_energies

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals


def read(source: Source, options: ReadOptions) -> MomentStore:
    from xasquad.readers import gaussian, qchem

    jobs = checkpoints(source)
    if jobs[-1].program == "Q-Chem":
        return qchem.read_checkpoint(source, jobs, options)
    return gaussian.read_checkpoint(source, jobs[-1], options)


def read_orbitals(source: Source, options: ReadOptions) -> "Orbitals":
    from xasquad.readers.fchk.orbitals import canonical_orbitals

    return canonical_orbitals(checkpoints(source)[-1])


def orbitals_beside(log: Source, options: ReadOptions, printed: list[float], way_out: str) -> "Orbitals":
    """The orbitals of the fchk that belongs to a log, which lists those orbital energies."""
    path = find_companion(log, options, SUFFIXES)
    if path is None:
        raise MissingDataError(log.name, f"the orbitals are in the fchk file, and none lies beside it; {way_out}")
    with Source.open(path) as source:
        orbitals = read_orbitals(source, options)
    require_orbital_energies(orbitals, printed, log.name)
    return orbitals
