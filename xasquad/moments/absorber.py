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
# Another element's edge cannot be ruled out if it fits within this much of the best, as the log of the ratio.
CLOSE_FIT = 0.06
EDGE_GAP = 1.1  # a state this many times higher than the one below it may start another edge
# For s, p and d holes, deepest first: the edge, and the tabulated one that its transitions reach half of.
_SHELLS = ((("K", "K"), ("L1", "L3"), ("M1", "M5")), (("L3", "L3"), ("M3", "M5")), (("M5", "M5"),))


@dataclass(frozen=True, eq=False)
class Absorber:
    """`atoms` may hold the hole; there are none in a valence run. `position` is the default origin.

    `element` and `edge` are given only if they hold for all states.
    """

    atoms: tuple[int, ...]
    position: Array | None
    description: str
    element: str | None = None
    edge: str | None = None
    warning: str | None = None


def is_core_run(energy: Array) -> bool:
    """Whether most transitions start from a core orbital."""
    return 2 * int(np.count_nonzero(np.abs(energy) * EV_PER_HARTREE > CORE_THRESHOLD_EV)) > len(energy)


def edge_of_hole(number: int, momentum: int, energy_ev: float) -> str:
    """`Br-L1` for an s hole in bromine at 1,700 eV, or nothing. Without spin, a 2p hole counts as L3."""
    tabulated = elements.edges_ev(number)
    for edge, reference in _SHELLS[momentum] if momentum < len(_SHELLS) else ():
        if energy_ev > tabulated.get(reference, np.inf) / 2:
            return f"{elements.SYMBOLS[number]}-{edge}"
    return ""


def _onsets(store: MomentStore) -> list[float]:
    """Absorption starts at an edge, and emission ends there."""
    energies = np.sort(np.abs(store.states.energy)) * EV_PER_HARTREE
    core = energies[energies > CORE_THRESHOLD_EV]
    onsets = core[-1:] if store.emission else core[np.r_[True, core[1:] > EDGE_GAP * core[:-1]]]
    return [float(energy) for energy in onsets]


def _fitting_edges(store: MomentStore, numbers: set[int]) -> list[str]:
    """The edges of those elements that the energies may belong to, the likeliest first."""
    found = []
    for onset in _onsets(store) if is_core_run(store.states.energy) else ():
        fits = sorted(
            (abs(np.log(onset / edge_ev)), f"{elements.SYMBOLS[number]}-{edge}")
            for number in numbers
            for edge, edge_ev in elements.edges_ev(number).items()
            if EDGE_WINDOW[0] < onset / edge_ev < EDGE_WINDOW[1]
        )
        found += [name for misfit, name in fits if misfit < fits[0][0] + CLOSE_FIT]
    return list(dict.fromkeys(found))


def find_absorber(store: MomentStore) -> Absorber:
    """From the core hole where it is known, else from the edge energy; else the centre of mass."""
    atoms, holders, basis, warning = store.atoms, store.absorbers, "the core hole", None
    edges = [edge for edge in dict.fromkeys(store.states.edges or ()) if edge]
    if atoms is not None and not edges:
        edges = _fitting_edges(store, set((atoms.numbers[list(holders)] if holders else atoms.numbers).tolist()))
    element, _, edge = edges[0].partition("-") if len(edges) == 1 else ("", "", "")
    if atoms is None:
        return Absorber((), None, "unknown, since the run gives no atoms", element or None, edge or None)
    if not holders:
        symbols = list(dict.fromkeys(name.partition("-")[0] for name in edges))
        holders = tuple(atom for symbol in symbols for atom in range(len(atoms)) if atoms.symbol(atom) == symbol)
        basis = "the edge energy"
        if len(symbols) > 1:
            warning = f"the energies fit the edges {' and '.join(edges)}; if one is meant, name it with --absorber"
    if not holders:
        core = is_core_run(store.states.energy)
        reason = "the energies fit no K, L3 or M5 edge of its atoms" if core else "a valence run has no absorber"
        return Absorber((), atoms.centre_of_mass(), f"the centre of mass ({reason})")
    names = ", ".join(atoms.name(atom) for atom in holders[:6]) + (", ..." if len(holders) > 6 else "")
    description = f"{names} ({f'{edge} edge, ' if edge else ''}from {basis})"
    return Absorber(holders, atoms.positions[holders[0]], description, element or None, edge or None, warning)


def own_atoms(store: MomentStore) -> Array | None:
    """Each state's own absorber, if they differ and every hole sits on one atom."""
    holes, spread = store.states.hole_atoms, store.states.hole_spread
    if holes is None or spread is None or spread.any() or len(store.absorbers) < 2:
        return None
    return np.where(holes < 0, store.absorbers[0], holes)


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
