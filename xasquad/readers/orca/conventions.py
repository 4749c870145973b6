"""ORCA's basis functions: always spherical, in the order m = 0, +1, −1, ..., with |m| = 3 and 4 negated."""

from collections.abc import Sequence

import numpy as np

from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.orbitals import ORTHONORMALITY_TOLERANCE, Orbitals, OrbitalSet, orthonormality_error
from xasquad.integrals.shells import Shell, alternating_m, to_standard_order
from xasquad.moments.store import Atoms


def native_orbitals(name: str, atoms: Atoms, shells: Sequence[Shell], sets: Sequence[OrbitalSet]) -> Orbitals:
    """Orbitals in xasquad's convention. Raises ValueError unless the occupied ones are orthonormal."""
    if len(sets) not in (1, 2):
        raise ValueError(f"there are {len(sets)} sets of orbitals")
    if np.abs(atoms.positions).max() > 1e7:
        raise ValueError("an atom has an impossible position")
    basis = GaussianBasis(shells, atoms.positions)
    converted = []
    for native in sets:
        arrays = (native.coefficients, native.occupations, native.energies)
        if not all((np.abs(array) < 1e30).all() for array in arrays if array is not None):
            raise ValueError("the orbitals hold values that are no numbers")
        coefficients = to_standard_order(
            shells,
            native.coefficients,
            lambda shell: alternating_m(shell.momentum),
            lambda shell, m: -1.0 if m in (3, -3, 4, -4) else 1.0,
        )
        error = orthonormality_error(basis, coefficients[:, native.occupations > 0])
        if error > ORTHONORMALITY_TOLERANCE:
            raise ValueError(f"the orbitals are not orthonormal in their basis, but off by {error:.1e}")
        converted.append(OrbitalSet(coefficients, native.occupations, native.energies))
    if not converted[0].occupations.any():
        raise ValueError("no orbital is occupied")
    return Orbitals(atoms, basis, tuple(converted), (name,))
