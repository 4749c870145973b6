"""The untruncated operator in a Gaussian basis, from analytic Fourier transforms of shell pairs.

The gradient is applied to the holes, which are few: it turns each shell into one of l + 1 and one of l − 1.
"""

from collections.abc import Iterator
from functools import cache
from math import lgamma

import numpy as np

from xasquad.integrals.libcint import ShellTable, monomial_factor, pyscf_gto
from xasquad.integrals.screening import pair_mask
from xasquad.integrals.shells import cartesian_powers
from xasquad.integrals.threads import side_by_side
from xasquad.units import Array

# Pairs whose share of the amplitude is estimated below this are dropped. Weak lines have amplitudes of 1e-2.
THRESHOLD = 1e-9
BLOCK_BYTES = 2**24


@cache
def _gradient_map(momentum: int, step: int) -> Array:
    """How ∇ of a shell's functions spreads over the shell of l + step, as (3, new functions, old functions)."""
    old, new = cartesian_powers(momentum), cartesian_powers(momentum + step)
    matrix = np.zeros((3, len(new), len(old)))
    for column, powers in enumerate(old):
        for axis in range(3):
            x, y, z = (power + step * (index == axis) for index, power in enumerate(powers))
            if min(x, y, z) >= 0:
                matrix[axis, new.index((x, y, z)), column] = 1 if step > 0 else powers[axis]
    return matrix * monomial_factor(momentum) / monomial_factor(momentum + step)


def _gradients(table: ShellTable, holes: Array) -> tuple[ShellTable, Array]:
    """The shells that ∇ of the holes needs, and its coefficients on them, (functions, 3 × holes)."""
    atoms, momenta, exponents, radial, blocks = [], [], [], [], []
    for shell, momentum in enumerate(table.momenta.tolist()):
        on_shell = holes[table.starts[shell] : table.starts[shell + 1]]
        for step in (1, -1) if momentum else (1,):
            atoms.append(table.atoms[shell])
            momenta.append(momentum + step)
            exponents.append(table.exponents[shell])
            radial.append(table.coefficients[shell] * (-2 * table.exponents[shell] if step > 0 else 1))
            block = np.einsum("cfo,oh->fch", _gradient_map(momentum, step), on_shell)
            blocks.append(block.reshape(len(block), -1))
    return ShellTable(table.positions, np.array(atoms), np.array(momenta), exponents, radial, True), np.vstack(blocks)


def _primitive_norms(momentum: int, exponents: Array, coefficients: Array) -> Array:
    """Upper bounds on the norms of a Cartesian function's primitives."""
    sphere = 4 * np.pi / (2 * momentum + 1) * monomial_factor(momentum) ** 2
    radial = np.exp(lgamma(momentum + 1.5)) / 2 / (2 * exponents) ** (momentum + 1.5)
    return np.asarray(np.abs(coefficients) * np.sqrt(sphere * radial))


class GaussianPlaneWaves:
    """See `PlaneWaves`. The table is Cartesian, with its positions relative to the origin."""

    def __init__(self, table: ShellTable, holes: Array, particles: Array, threshold: float = THRESHOLD) -> None:
        self._hole_count = holes.shape[1]
        self._particles = particles
        self._bra, self._gradients = _gradients(table, holes)
        bra = self._bra
        weights = bra.shell_norms(self._gradients) * np.sqrt(3 * bra.sizes)
        self._norms = [
            weight * _primitive_norms(momentum, exponents, coefficients)
            for weight, momentum, exponents, coefficients in zip(
                weights, bra.momenta.tolist(), bra.exponents, bra.coefficients, strict=True
            )
        ]
        self._mask = pair_mask(bra, np.array([norms.sum() for norms in self._norms]), table, threshold)
        self._ket = table
        self._both = ShellTable(
            table.positions,
            np.concatenate([bra.atoms, table.atoms]),
            np.concatenate([bra.momenta, table.momenta]),
            [*bra.exponents, *table.exponents],
            [*bra.coefficients, *table.coefficients],
            cartesian=True,
        )

    def radial_norm(self, power: int) -> float:
        """By Minkowski's inequality, over primitives at distance d with mean radius <ρ^2m>^(1/2m)."""
        bra, total = self._bra, 0.0
        distances = np.linalg.norm(bra.positions, axis=1)[bra.atoms]
        for shell, norms in enumerate(self._norms):
            start = bra.momenta[shell] + 1.5
            spread = np.exp((lgamma(start + power) - lgamma(start)) / (2 * max(power, 1)))
            total += float(norms @ (distances[shell] + spread / np.sqrt(2 * bra.exponents[shell])) ** power)
        return total

    def __call__(self, wave_vectors: Array) -> Array:
        count = len(wave_vectors)
        # Real and imaginary parts alternate along the last axis, so that all products are real ones.
        half = np.zeros((self._ket.size, 3 * self._hole_count, 2 * count))

        def contracted(bra: Array) -> tuple[Array, Array]:
            ket = np.flatnonzero(self._mask[bra].any(axis=0))
            weights = self._gradients[self._bra.functions(bra)].T
            return self._ket.functions(ket), weights @ self._transform(bra, ket, wave_vectors)

        for rows, part in side_by_side(contracted, self._blocks(count)):
            half[rows] += part
        whole = (self._particles.T @ half.reshape(len(half), -1)).view(complex)
        return -whole.reshape(-1, 3, self._hole_count, count).transpose(3, 1, 2, 0)

    def _blocks(self, count: int) -> Iterator[Array]:
        """Shells on one atom, which share their partners, few enough to bound the memory for `count` vectors."""
        shells = np.flatnonzero(self._mask.any(axis=1))
        for atom in np.unique(self._bra.atoms[shells]):
            on_atom = shells[self._bra.atoms[shells] == atom]
            size = 16 * count * int(self._bra.sizes[on_atom].sum()) * self._ket.size
            yield from np.array_split(on_atom, min(1 + size // BLOCK_BYTES, len(on_atom)))

    def _transform(self, bra: Array, ket: Array, wave_vectors: Array) -> Array:
        """∫ bra exp(ik·r) ket as real numbers, (ket functions, bra functions, 2K)."""
        gto = pyscf_gto()
        atm, bas, env = self._both.arrays
        mol = gto.Mole()
        mol._atm, mol._env, mol.cart = atm, env, True
        mol._bas = np.vstack([bas[bra], bas[len(self._bra.atoms) + ket]])
        from pyscf.gto.ft_ao import ft_aopair

        window = (0, len(bra), len(bra), len(bra) + len(ket))
        block = ft_aopair(mol, -wave_vectors, window, ovlp_mask=self._mask[np.ix_(bra, ket)])
        return np.ascontiguousarray(block.transpose(2, 1, 0)).view(float)
