"""Which atoms have a core potential, for outputs that do not list them. Their nuclear repulsion energy tells."""

from dataclasses import replace
from itertools import islice, product

import numpy as np

from xasquad.moments.store import Atoms

CORE_SIZES = (0, 2, 10, 18, 28, 36, 46, 54, 60, 68, 78)
MOST_ATOMS = 2000
MOST_TRIALS = 10**5
TOLERANCE = 2e-6  # as a share of the energy; coordinates have six decimals


def with_core_potentials(atoms: Atoms, repulsion: float | None) -> Atoms:
    """`repulsion` is in hartree. The atoms stay as they are unless one core size for each element explains it."""
    if not repulsion or len(atoms) > MOST_ATOMS:
        return atoms
    numbers, of_atom = np.unique(atoms.numbers, return_inverse=True)
    distances = np.linalg.norm(atoms.positions[:, None] - atoms.positions, axis=2)
    inverse = np.divide(1.0, distances, out=np.zeros_like(distances), where=distances > 1e-6)
    members = np.eye(len(numbers))[of_atom]
    between_elements = members.T @ inverse @ members / 2
    if abs(numbers @ between_elements @ numbers / repulsion - 1) < TOLERANCE:
        return atoms
    choices = product(*([size for size in CORE_SIZES if size < max(number, 1)] for number in numbers))
    cores = np.array(list(islice(choices, MOST_TRIALS)))
    energies = np.einsum("ta,ab,tb->t", numbers - cores, between_elements, numbers - cores)
    fitting = cores[np.abs(energies / repulsion - 1) < TOLERANCE]
    if not len(fitting):
        return atoms
    return replace(atoms, coreless=tuple(np.flatnonzero(fitting.all(axis=0)[of_atom]).tolist()))
