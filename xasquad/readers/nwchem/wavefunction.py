"""Orbitals and amplitudes from the files beside an NWChem output."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import sqrt
from pathlib import Path
from typing import TypeVar

import numpy as np

from xasquad.errors import InputError
from xasquad.files.source import Source
from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.orbitals import ORTHONORMALITY_TOLERANCE, Orbitals, OrbitalSet, orthonormality_error
from xasquad.integrals.recompute import RELATIVE_TOLERANCE, MismatchError, with_wavefunction
from xasquad.integrals.shells import Shell, cartesian_powers, cartesian_weight, to_standard_order
from xasquad.moments.store import Atoms, MomentStore
from xasquad.moments.wavefunction import Channel, Wavefunction
from xasquad.readers.molden import read_molden
from xasquad.readers.nwchem.binary import CiVectors, read_civecs, read_movecs
from xasquad.readers.nwchem.molecule import Geometry, shells_before
from xasquad.units import Array

T = TypeVar("T")

POSITION_TOLERANCE = 1e-5  # bohr
ENERGY_TOLERANCE = 1e-7  # hartree
NORM_TOLERANCE = 1e-4
# A property task converges the SCF again on a finer grid, which moves the moments by parts in a thousand.
REPEATED_SCF_TOLERANCE = 2e-3
PRINTED_BASIS = "the basis is the printed one, which limits strengths to about four digits; a molden file gives more"
REPEATED_SCF = (
    "an SCF after the TD-DFT step rewrites the orbitals, so make `task tddft energy` the last task of the job"
)


class OrbitalFiles:
    """Where the orbitals of the SCF that precedes `offset` in the output may be."""

    def __init__(
        self, source: Source, offset: int, geometry: Geometry | None, movecs: Path | None, molden: Path | None
    ) -> None:
        self.source, self.offset, self.geometry = source, offset, geometry
        self.movecs, self.molden = movecs, molden
        self._molden_orbitals = cache(self._read_molden)

    def first_that_serves(self, use: Callable[[Orbitals], T]) -> T:
        """Tries each way to the orbitals, best first. If all fail, raises the first failure."""
        failures: list[Exception] = []
        for load in self._ways():
            try:
                return use(load())
            except (MismatchError, InputError, ValueError) as error:
                failures.append(error)
        raise failures[0] if failures else MismatchError("there are no orbitals")

    def _ways(self) -> Iterator[Callable[[], Orbitals]]:
        # movecs comes first: it has the orbitals of the last SCF, and a molden file those of its own.
        if self.movecs and self.molden:
            yield self._movecs_in_molden_basis
        if self.movecs and self.geometry:
            yield self._movecs_in_printed_basis
        if self.molden:
            yield self._molden_orbitals

    def _read_molden(self) -> Orbitals:
        orbitals = read_molden(Path(self.molden or ""))
        if self.geometry is None:
            return orbitals
        positions, printed = orbitals.atoms.positions, self.geometry.atoms
        if (
            positions.shape != printed.positions.shape
            or np.abs(positions - printed.positions).max() > POSITION_TOLERANCE
        ):
            raise MismatchError(f"{self.molden} has another geometry than the output")
        return replace(orbitals, atoms=printed)

    def _movecs_in_molden_basis(self) -> Orbitals:
        molden = self._molden_orbitals()
        assert isinstance(molden.basis, GaussianBasis)
        return self._movecs_in(molden.basis, molden.atoms, molden.files)

    def _movecs_in_printed_basis(self) -> Orbitals:
        shells = self.geometry and shells_before(self.source, self.offset, self.geometry)
        if not (shells and self.geometry):
            raise MismatchError("the output does not print the basis; write a molden file too")
        atoms = self.geometry.atoms
        return self._movecs_in(GaussianBasis(shells, atoms.positions), atoms, ())

    def _movecs_in(self, basis: GaussianBasis, atoms: Atoms, files: tuple[str, ...]) -> Orbitals:
        with Source.open(self.movecs or "") as movecs:
            written = read_movecs(movecs)
        sets = []
        for vectors in written:
            if len(vectors.coefficients) != basis.size:
                sizes = f"{len(vectors.coefficients)} basis functions, and the run {basis.size}"
                raise MismatchError(f"{self.movecs} has {sizes}")
            coefficients = to_standard_order(basis.shells, vectors.coefficients, _function_order, _function_factor)
            if (error := orthonormality_error(basis, coefficients)) > ORTHONORMALITY_TOLERANCE:
                cause = f"are not orthonormal in the run's basis and geometry (off by {error:.1e})"
                raise MismatchError(f"the orbitals of {self.movecs} {cause}")
            sets.append(OrbitalSet(coefficients, vectors.occupations, vectors.energies))
        return Orbitals(atoms, basis, tuple(sets), (*files, str(self.movecs)))


def _function_order(shell: Shell) -> Sequence[int] | Sequence[str]:
    if shell.momentum == 1:
        return (1, -1, 0)
    if shell.spherical:
        return range(-shell.momentum, shell.momentum + 1)
    return ["x" * x + "y" * y + "z" * z for x, y, z in cartesian_powers(shell.momentum)]


def _function_factor(shell: Shell, name: int | str) -> float:
    """From d on, odd positive m have the opposite sign. Cartesian functions share the norm of xˡ."""
    if isinstance(name, int):
        return -1.0 if shell.momentum > 1 and name > 0 and name % 2 else 1.0
    own = cartesian_weight((name.count("x"), name.count("y"), name.count("z")))
    return sqrt(own / cartesian_weight((shell.momentum, 0, 0)))


def recomputed(printed: MomentStore, allowed: Array, civecs: Path, files: OrbitalFiles) -> MomentStore:
    """The store with all tensors. `allowed` marks the states that `civecs` holds; the others are triplets."""
    with Source.open(civecs) as source:
        vectors = read_civecs(source)
    _check_roots(civecs, vectors, printed.states.energy[allowed])

    repeated = files.source.find(b"NWChem DFT Module", files.offset) >= 0

    def use(orbitals: Orbitals) -> MomentStore:
        try:
            return with_wavefunction(
                replace(printed, atoms=orbitals.atoms),
                Wavefunction(orbitals.basis, _channels(orbitals, vectors, allowed)),
                (*orbitals.files, str(civecs)),
                tolerance=REPEATED_SCF_TOLERANCE if repeated else RELATIVE_TOLERANCE,
                check_quadrupole_strengths=True,
            )
        except MismatchError as error:
            raise MismatchError(f"{error}; {REPEATED_SCF}" if repeated else str(error)) from None

    store = files.first_that_serves(use)
    return store if str(files.molden) in store.provenance.files else store.with_note(PRINTED_BASIS)


def _check_roots(civecs: Path, vectors: CiVectors, energy: Array) -> None:
    if len(vectors.energy) != len(energy):
        raise MismatchError(f"{civecs} has {len(vectors.energy)} roots, and the output {len(energy)}")
    if np.abs(vectors.energy - energy).max() > ENERGY_TOLERANCE:
        raise MismatchError(
            f"the roots in {civecs} have other energies than the printed ones; a later task or job wrote it"
        )
    if np.abs(np.abs(vectors.norms()) - 1).max() > NORM_TOLERANCE:
        raise MismatchError(f"the amplitudes in {civecs} are not normalised")


def _channels(orbitals: Orbitals, vectors: CiVectors, allowed: Array) -> tuple[Channel, ...]:
    if len(vectors.spins) != len(orbitals.sets):
        raise MismatchError("of the orbitals and the amplitudes, one is restricted and the other is not")
    factor = sqrt(2) if orbitals.restricted else 1.0

    def for_all_states(amplitudes: Array) -> Array:
        padded = np.zeros((len(allowed), *amplitudes.shape[1:]))
        padded[allowed] = amplitudes
        return np.multiply(padded, factor, out=padded)

    channels = []
    for index, spin in enumerate(vectors.spins):
        minus = None if spin.minus is spin.plus else for_all_states(spin.minus)
        channels.append(orbitals.channel(index, spin.holes, spin.particles, for_all_states(spin.plus), minus))
    return tuple(channels)
