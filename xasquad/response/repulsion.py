"""The two-electron integrals that have a core hole on two of their four indices.

With the hole as one more shell, they are N² integrals of libcint, where a Fock matrix takes N⁴.
"""

from collections.abc import Sequence

import numpy as np

from xasquad.integrals.libcint import ShellTable, pyscf_gto
from xasquad.response.core_hole import CoreHole
from xasquad.response.quadrature import molecule
from xasquad.units import Array

ROW_SHELLS = 8


class HoleIntegrals:
    """For erf(omega r)/r, or 1/r if omega is 0. Holes are named by their place in `holes`."""

    def __init__(self, table: ShellTable, holes: Sequence[CoreHole], omega: float) -> None:
        mol = molecule(table, omega)
        atm, bas, env = mol._atm, mol._bas, mol._env
        for hole in holes:
            spins, primitives = hole.contraction.shape
            row = [hole.atom, 0, primitives, spins, 0, len(env), len(env) + primitives, 0]
            bas = np.vstack([bas, np.array(row, dtype=np.int32)])
            env = np.concatenate([env, hole.exponents, hole.contraction.ravel()])
        self._table, self._shells, self._spins = table, len(table.momenta), len(holes[0].contraction)
        self._arguments = ("int2e_cart" if table.cartesian else "int2e_sph", atm, bas, env)
        self._library = pyscf_gto().moleintor
        self._optimiser = self._library.make_cintopt(atm, bas, env, "int2e")

    def _block(self, *ranges: tuple[int, int], symmetry: str = "s1") -> Array:
        shells = tuple(end for pair in ranges for end in pair)
        return np.asarray(self._library.getints4c(*self._arguments, shells, aosym=symmetry, cintopt=self._optimiser))

    def _shell(self, hole: int) -> tuple[int, int]:
        return self._shells + hole, self._shells + hole + 1

    def coulomb(self, hole: int) -> Array:
        """(ii|pq) as (spins, functions, functions)."""
        from pyscf.lib import unpack_tril

        own, every = self._shell(hole), (0, self._shells)
        packed = self._block(own, own, every, every, symmetry="s2kl")
        return np.asarray(unpack_tril(np.einsum("ssx->sx", packed)))

    def exchange(self, left: int, right: int) -> Array:
        """(ip|jq) as (spins, functions, spins, functions)."""
        every, starts = (0, self._shells), self._table.starts
        if left != right:
            return self._block(self._shell(left), every, self._shell(right), every)
        own = self._shell(left)
        found = np.empty((self._spins, self._table.size) * 2)
        for first in range(0, self._shells, ROW_SHELLS):
            last = min(first + ROW_SHELLS, self._shells)
            block = self._block(own, (first, last), own, (0, last))
            found[:, starts[first] : starts[last], :, : starts[last]] = block
            found[:, : starts[last], :, starts[first] : starts[last]] = block.transpose(2, 3, 0, 1)
        return found
