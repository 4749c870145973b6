"""A Gaussian basis. The integrals are libcint's, through PySCF."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from xasquad import limits
from xasquad.integrals.libcint import ShellTable, shell_transform
from xasquad.integrals.screening import pair_mask
from xasquad.integrals.shells import Shell
from xasquad.moments.wavefunction import PairIntegrals, PlaneWaves
from xasquad.units import Array

# libcint's name and the rank of each operator.
OPERATORS = {
    "r": ("int1e_r", 1),
    "rr": ("int1e_rr", 2),
    "rrr": ("int1e_rrr", 3),
    "nabla": ("int1e_ovlpip", 1),
    "r_nabla": ("int1e_irp", 2),
    "rr_nabla": ("int1e_irrp", 3),
}
BLOCK_FUNCTIONS = 40  # rows of an AO matrix that are held at once


class GaussianBasis:
    """Shells, in any order, on atoms at `positions` (bohr). `xasquad.integrals.shells` fixes the conventions."""

    def __init__(self, shells: Sequence[Shell], positions: Array) -> None:
        self.shells = tuple(shells)
        self.positions = np.asarray(positions, dtype=float)
        if not self.shells or any(not 0 <= shell.atom < len(self.positions) for shell in self.shells):
            raise ValueError("the basis is empty, or has a shell on an atom that does not exist")
        sizes = [shell.size for shell in self.shells]
        self.size = sum(sizes)
        if self.size > limits.BASIS_FUNCTIONS:
            raise ValueError(f"{self.size} basis functions are more than the limit of {limits.BASIS_FUNCTIONS}")
        self.function_atoms = np.repeat([shell.atom for shell in self.shells], sizes)
        self.function_momenta = np.repeat([shell.momentum for shell in self.shells], sizes)

    @cached_property
    def table(self) -> ShellTable:
        cartesian = any(not shell.spherical and shell.momentum > 1 for shell in self.shells)
        return ShellTable.from_shells(self.shells, self.positions, cartesian)

    def to_table(self, orbitals: Array) -> Array:
        """Orbitals over the functions that libcint integrates, which are all Cartesian if one shell is."""
        return np.asarray(self._cartesian_transform @ orbitals) if self.table.cartesian else orbitals

    def to_cartesian(self, orbitals: Array) -> Array:
        """Orbitals over libcint's Cartesian functions."""
        return np.asarray(self._cartesian_transform @ orbitals)

    @cached_property
    def _cartesian_transform(self) -> Array:
        from scipy.sparse import block_diag

        blocks = [shell_transform(shell.momentum, shell.spherical) for shell in self.shells]
        return block_diag(blocks, format="csr")  # type: ignore[no-any-return]

    @cached_property
    def _overlap(self) -> Array:
        overlap = self.table.overlap()
        if self.table.cartesian:
            transform = self._cartesian_transform
            return np.asarray(transform.T @ (transform.T @ overlap).T)
        return overlap

    def overlap_times(self, orbitals: Array) -> Array:
        return np.asarray(self._overlap @ orbitals)

    def pair_integrals(self, holes: Array, particles: Array, origin: Array) -> PairIntegrals:
        """Contracts with the holes block by block, so that no whole AO matrix is ever held."""
        table = self.table
        holes, particles = self.to_table(holes), self.to_table(particles)
        count = holes.shape[1]
        halves = {name: np.zeros((3**rank, table.size, count)) for name, (_, rank) in OPERATORS.items()}
        mask = pair_mask(table, table.shell_norms(holes), table)
        for bra in self._blocks(np.flatnonzero(mask.any(axis=1))):
            ket = np.flatnonzero(mask[bra].any(axis=0))
            weights, columns = holes[table.functions(bra)], table.functions(ket)
            for name, (operator, rank) in OPERATORS.items():
                halves[name][:, columns] += table.integrals(operator, 3**rank, bra, ket, origin) @ weights
        integrals = {}
        for name, (_, rank) in OPERATORS.items():
            half = halves.pop(name).transpose(0, 2, 1).reshape(-1, table.size)
            integrals[name] = (half @ particles).reshape(*[3] * rank, count, particles.shape[1])
        return PairIntegrals(**integrals)

    def _blocks(self, shells: Array) -> Iterator[Array]:
        """Runs of shells on one atom, which have the same neighbours."""
        table = self.table
        for atom in np.unique(table.atoms[shells]):
            on_atom = shells[table.atoms[shells] == atom]
            parts = -(-int(table.sizes[on_atom].sum()) // BLOCK_FUNCTIONS)
            yield from np.array_split(on_atom, min(parts, len(on_atom)))

    def plane_waves(self, holes: Array, particles: Array, origin: Array) -> PlaneWaves:
        from xasquad.integrals.fourier import GaussianPlaneWaves

        cartesian = ShellTable.from_shells(self.shells, self.positions - origin, cartesian=True)
        return GaussianPlaneWaves(cartesian, self.to_cartesian(holes), self.to_cartesian(particles))
