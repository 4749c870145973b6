"""Which atoms hold the core hole."""

import numpy as np

from xasquad.moments.absorber import is_core_run
from xasquad.moments.store import Atoms
from xasquad.moments.wavefunction import Wavefunction
from xasquad.units import Array


def hole_populations(wavefunction: Wavefunction, atom_count: int, state_count: int) -> Array:
    """Mulliken share of each state's hole on each atom, (states, atoms). Zero for spin-forbidden states."""
    basis = wavefunction.basis
    populations = np.zeros((state_count, atom_count))
    for channel in wavefunction.channels:
        if not channel.plus.size:
            continue
        density = (channel.plus @ channel.minus.conj().transpose(0, 2, 1)).real
        dual = basis.overlap_times(channel.holes)
        for atom in np.unique(basis.function_atoms):
            rows = basis.function_atoms == atom
            populations[:, atom] += np.tensordot(density, channel.holes[rows].T @ dual[rows], axes=2)
    totals = populations.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(populations, totals, out=np.zeros_like(populations), where=totals > 1e-12))


def locate_holes(wavefunction: Wavefunction, atoms: Atoms, energy: Array) -> tuple[tuple[int, ...], Array | None]:
    """The absorbers, the main one first, and the atom with most of each state's hole. None for valence runs."""
    if not is_core_run(energy):
        return (), None
    # Rounding lets the first of equivalent atoms win, whatever the noise.
    populations = hole_populations(wavefunction, len(atoms), len(energy))
    hole_atoms = np.where(populations.any(axis=1), populations.round(3).argmax(axis=1), -1)
    shares = populations.mean(axis=0).round(3)
    holders = np.flatnonzero(populations.max(axis=0) > min(0.1, populations.max() / 2))
    return tuple(sorted(holders.tolist(), key=lambda atom: -shares[atom])), hole_atoms
