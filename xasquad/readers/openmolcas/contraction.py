"""Tensors from the densities of a rassi.h5, one pair of spin-free states at a time.

A spin-orbit transition draws on many such pairs, and its own density is never formed.
"""

from dataclasses import replace

import numpy as np

from xasquad.moments.tensors import Tensors, from_gradients
from xasquad.readers.openmolcas.rassi_file import RassiFile
from xasquad.readers.openmolcas.spin import spin_factors, spin_parts
from xasquad.readers.openmolcas.states import StatePairs
from xasquad.units import Array

RANKS = (1, 2, 3, 1, 2, 3)  # r, rr, rrr, D, P, R
NEGLIGIBLE = 1e-8  # a spin-free state's coefficient in an initial state


class Mixing:
    """The file's eigenstates over the components of its spin-free states. Without spin-orbit coupling each has one."""

    def __init__(self, rassi: RassiFile) -> None:
        self.spins = rassi.spins
        self.vectors = rassi.eigenvectors if rassi.eigenstates.spin_orbit else np.eye(rassi.count)
        widths = rassi.spins if rassi.eigenstates.spin_orbit else np.ones(rassi.count, int)
        self.starts = np.cumsum(widths) - widths
        self.components = [slice(start, start + width) for start, width in zip(self.starts, widths, strict=True)]

    def shares(self) -> Array:
        """The norm of each spin-free state's part in each eigenstate, (spin-free states, eigenstates)."""
        return np.asarray(np.sqrt(np.add.reduceat(np.abs(self.vectors) ** 2, self.starts)))


class Accumulator:
    """Sums <a|op|b> between spin-free states into <initial|op|final> for the rows of a spectrum."""

    def __init__(self, mixing: Mixing, rows: StatePairs, components: int) -> None:
        self.mixing, self.rows = mixing, rows
        initial, self.row_initial = np.unique(rows.initial, return_inverse=True)
        self.bras = mixing.vectors[:, initial].conj()
        self.half = np.zeros((len(initial), len(mixing.vectors), components), mixing.vectors.dtype)

    def pairs(self) -> list[tuple[int, int]]:
        """The pairs of spin-free states that count."""
        present = self.mixing.shares() > NEGLIGIBLE
        bras, kets = (
            np.flatnonzero(present[:, np.unique(side)].any(axis=1)).tolist()
            for side in (self.rows.initial, self.rows.final)
        )
        return [(a, b) for a in bras for b in kets]

    def add(self, a: int, b: int, values: Array) -> None:
        """An operator that leaves the spin alone."""
        self.half[:, self.mixing.components[b]] += self.bras[self.mixing.components[a]].T[:, :, None] * values

    def add_spin(self, a: int, b: int, reduced: Array) -> None:
        """Each of several operators times s_x, s_y and s_z, from RASSI's reduced elements."""
        bra, ket = int(self.mixing.spins[a]), int(self.mixing.spins[b])
        factors = spin_factors(bra, ket) if a >= b else spin_factors(ket, bra).conj().transpose(0, 2, 1)
        block = np.einsum("mi,dmk,x->ikxd", self.bras[self.mixing.components[a]], factors, reduced)
        self.half[:, self.mixing.components[b]] += block.reshape(*block.shape[:2], -1)

    def total(self) -> Array:
        """(rows, components)."""
        whole = self.mixing.vectors.T @ self.half
        return np.asarray(whole[self.row_initial, self.rows.final])


def stored_dipoles(rassi: RassiFile, rows: StatePairs) -> Array:
    """The length-form dipoles that follow from RASSI's own matrix, with no densities."""
    sums = Accumulator(Mixing(rassi), rows, 3)
    for a, b in sums.pairs():
        if rassi.spins[a] == rassi.spins[b]:
            sums.add(a, b, rassi.dipoles[a, b])
    return sums.total()


def contract(rassi: RassiFile, rows: StatePairs, origin: Array) -> tuple[Tensors, bool]:
    """All moments about `origin`, and whether they include a spin part."""
    operators, spin_operators = _integrals(rassi, origin)
    if rassi.eigenstates.spin_orbit:
        _check_spin_convention(rassi, spin_operators[0])
    mixing = Mixing(rassi)
    orbital, spin = Accumulator(mixing, rows, len(operators)), Accumulator(mixing, rows, 12)
    with_spin = False
    for a, b in orbital.pairs():
        bra, ket = rassi.spins[a], rassi.spins[b]
        if bra == ket and (density := rassi.density(a, b)).any():
            orbital.add(a, b, operators @ density.ravel())
        if rassi.eigenstates.spin_orbit and abs(bra - ket) in (0, 2) and (density := rassi.spin_density(a, b)).any():
            spin.add_spin(a, b, spin_operators @ density.ravel())
            with_spin = True
    parts = np.split(orbital.total(), np.cumsum([3**rank for rank in RANKS[:-1]]), axis=1)
    r, rr, rrr, d, p, big_r = (part.reshape(-1, *[3] * rank) for part, rank in zip(parts, RANKS, strict=True))
    if with_spin:
        moments = spin.total().reshape(-1, 4, 3)
        p_spin, r_spin = spin_parts(moments[:, 0], moments[:, 1:])
        p, big_r = p + p_spin, big_r + r_spin
    tensors = from_gradients(rows.energy, origin, d, p, big_r)
    return replace(tensors, length_dipole=r, length_quadrupole=rr, length_octupole=rrr), with_spin


def _check_spin_convention(rassi: RassiFile, overlap: Array) -> None:
    """A state's own spin density must give <s_z> = S for M = S."""
    for a in np.flatnonzero(rassi.spins > 1).tolist():
        if (density := rassi.spin_density(a, a)).any():
            multiplicity = int(rassi.spins[a])
            highest = spin_factors(multiplicity, multiplicity)[2, -1, -1] * (overlap @ density.ravel())
            if abs(highest - (multiplicity - 1) / 2) > 1e-4:
                raise rassi.damaged(f"the spin density of state {a + 1} does not give its spin")
            return


def _integrals(rassi: RassiFile, origin: Array) -> tuple[Array, Array]:
    """Flattened AO matrices: those of RANKS, and 1, x, y, z for the spin."""
    basis, functions = rassi.basis
    pair = basis.pair_integrals(functions, functions, origin)
    gradients = [(ordered - ordered.swapaxes(-1, -2)) / 2 for ordered in (pair.nabla, pair.r_nabla, pair.rr_nabla)]
    operators = np.vstack(
        [np.asarray(matrix).reshape(-1, rassi.size**2) for matrix in (pair.r, pair.rr, pair.rrr, *gradients)]
    )
    overlap = functions.T @ basis.overlap_times(functions)
    return operators, np.vstack([overlap.ravel(), operators[:3]])
