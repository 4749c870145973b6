"""The absorbing atom of a run, and atoms as users name them."""

import re
from dataclasses import dataclass

import numpy as np

from xasquad import elements
from xasquad.errors import InputError, MissingDataError
from xasquad.moments.store import Atoms, MomentStore
from xasquad.units import EV_PER_HARTREE, Array

CORE_THRESHOLD_EV = 45.0  # just below the lithium K-edge
# How far the first transition may lie from the tabulated edge. Non-relativistic DFT is up to 13 % low.
EDGE_WINDOW = (0.85, 1.12)


@dataclass(frozen=True, eq=False)
class Absorber:
    """`atoms` may hold the hole; there are none in a valence run. `position` is the default origin."""

    atoms: tuple[int, ...]
    position: Array | None
    description: str
    element: str | None = None
    edge: str | None = None


def is_core_run(energy: Array) -> bool:
    """Whether most transitions start from a core orbital."""
    return 2 * int(np.count_nonzero(np.abs(energy) * EV_PER_HARTREE > CORE_THRESHOLD_EV)) > len(energy)


def _edge_energy(store: MomentStore) -> float:
    """Absorption starts at the edge, and emission ends there."""
    energies = np.abs(store.states.energy) * EV_PER_HARTREE
    core = energies[energies > CORE_THRESHOLD_EV]
    return float(core.max() if store.emission else core.min())


def _nearest_edge(energy_ev: float, numbers: set[int]) -> tuple[int, str] | None:
    matches = [
        (abs(np.log(energy_ev / edge_ev)), number, edge)
        for number in numbers
        for edge, edge_ev in elements.edges_ev(number).items()
        if EDGE_WINDOW[0] < energy_ev / edge_ev < EDGE_WINDOW[1]
    ]
    return min(matches)[1:] if matches else None


def find_absorber(store: MomentStore) -> Absorber:
    """From the core hole where it is known, else from the edge energy; else the centre of mass."""
    atoms = store.atoms
    if atoms is None:
        return Absorber((), None, "unknown, since the run gives no atoms")
    core = is_core_run(store.states.energy)
    holders, basis = store.absorbers, "the core hole"
    present = {int(atoms.numbers[holders[0]])} if holders else set(atoms.numbers.tolist())
    match = _nearest_edge(_edge_energy(store), present) if core else None
    if not holders and match:
        holders, basis = tuple(np.flatnonzero(atoms.numbers == match[0]).tolist()), "the edge energy"
    if not holders:
        reason = "the energies fit no K, L3 or M5 edge of its atoms" if core else "a valence run has no absorber"
        return Absorber((), atoms.centre_of_mass(), f"the centre of mass ({reason})")
    names = ", ".join(atoms.name(atom) for atom in holders[:6]) + (", ..." if len(holders) > 6 else "")
    edge = match[1] if match else None
    description = f"{names} ({f'{edge} edge, ' if edge else ''}from {basis})"
    return Absorber(holders, atoms.positions[holders[0]], description, atoms.symbol(holders[0]), edge)


def matching_atoms(atoms: Atoms | None, name: str, run: str) -> list[int]:
    """The indices that `Fe`, `Cl2` or `2` stands for. Numbers count all atoms from 1."""
    if atoms is None:
        raise MissingDataError(run, f"the run gives no atoms, so {name!r} cannot be found; give X,Y,Z")
    parts = re.fullmatch(r"([A-Za-z]{0,2})([0-9]{0,9})", name.strip())
    symbol, number = parts.groups() if parts else ("", "")
    found = [
        index
        for index in range(len(atoms))
        if (symbol or number)
        and (not symbol or atoms.symbol(index).lower() == symbol.lower())
        and (not number or index + 1 == int(number))
    ]
    if not found:
        listed = ", ".join(atoms.name(index) for index in range(min(len(atoms), 30)))
        raise InputError(run, f"there is no atom {name!r}; the atoms are {listed}{', ...' * (len(atoms) > 30)}")
    return found


def one_atom(atoms: Atoms | None, name: str, run: str) -> Array:
    """The position of the one atom of that name."""
    found = matching_atoms(atoms, name, run)
    assert atoms is not None
    if len(found) > 1:
        listed = ", ".join(atoms.name(index) for index in found[:12])
        raise InputError(run, f"{name!r} fits {len(found)} atoms; name one of {listed}")
    return np.asarray(atoms.positions[found[0]])
