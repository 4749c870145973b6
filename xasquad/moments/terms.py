"""The paper's five isotropic averages. Energies have shape (n,); moments may be complex."""

import numpy as np

from xasquad.moments.tensors import LEVI_CIVITA
from xasquad.units import Array, C


def dipole_squared(energy: Array, moment: Array) -> Array:
    """(2E/3) |mu|². With the magnetic dipole in its place, this is the m² term."""
    return np.asarray(2 * energy / 3 * np.einsum("na,na->n", moment.conj(), moment).real)


def quadrupole_squared(energy: Array, moment: Array) -> Array:
    """E³/(20c²) (|Q_ab|² − |tr Q|²/3), formed from the traceless part so that it is never negative."""
    traceless = moment - np.einsum("naa,bc->nbc", moment, np.eye(3)) / 3
    return np.asarray(energy**3 / (20 * C**2) * np.einsum("nab,nab->n", traceless.conj(), traceless).real)


def dipole_octupole(energy: Array, mu: Array, octupole: Array) -> Array:
    """−2E³/(45c²) Re mu_b* O_aab."""
    return np.asarray(-2 * energy**3 / (45 * C**2) * np.einsum("nb,naab->n", mu.conj(), octupole).real)


def dipole_magnetic_quadrupole(energy: Array, mu: Array, magnetic: Array) -> Array:
    """E²/(3c) Re ε_abc mu_b* M_ca."""
    return np.asarray(energy**2 / (3 * C) * np.einsum("abc,nb,nca->n", LEVI_CIVITA, mu.conj(), magnetic).real)
