"""What each row of a run is: a valence transition, or one of which absorption edge.

Edges are named like `Fe-K`. Rows are classed by their energies, and by what is known of their holes.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xasquad import elements
from xasquad.moments.store import MomentStore
from xasquad.units import EV_PER_HARTREE, Array

VALENCE = "valence"
GROUND = "ground"  # a transition within the ground multiplet
GROUND_MULTIPLET_EV = 0.15  # holds zero-field splittings, and the lowest J level of a lanthanide in a ligand field
CORE_THRESHOLD_EV = 45.0  # just below the lithium K-edge
LOWEST_ONSET_EV = 30.0  # an M edge may start this low, if no valence states reach up to half of it
HIGHEST_VALENCE_EV = 100.0  # a band below this that fits no edge is taken for valence states of a small basis
BAND_GAP = 1.5  # core states lie at least this many times higher than the valence states
EDGE_GAP = 1.1  # a state this many times higher than the one below it may start another element's edge
# How far the first transition may lie from the tabulated edge. Non-relativistic DFT is up to 13 % low.
EDGE_WINDOW = (0.85, 1.12)
# Another element's edge cannot be ruled out if it fits within this much of the best, as the log of the ratio.
CLOSE_FIT = 0.06
# The edges that runs are usually made for. The others are tried only if none of these fits.
USUAL_EDGES = ("K", "L3", "M5")
# Edges that exist only with spin-orbit coupling. Without it, a 2p hole counts as L3.
SPLIT_OFF = ("L2", "M2", "M4")
SMALLEST_SPLITTING_EV = 4.0  # closer partners overlap, so that a row's energy cannot tell them apart
RESOLVED_SPLITTING = 1.04  # a partner this many times higher is told by its energy alone, whatever the method's error
NEXT_EDGE_AT = 0.8  # of the tabulated distance from the edge below
# For s, p and d holes, deepest first: the edge, and the tabulated one that its transitions reach half of.
_SHELLS = ((("K", "K"), ("L1", "L3"), ("M1", "M5")), (("L3", "L3"), ("M3", "M5")), (("M5", "M5"),))


class RowEdges(NamedTuple):
    """`names` has each row's edge, VALENCE, GROUND, or nothing if unknown; it is None for a valence run.

    `rivals` are the edges of different elements that some rows' energies fit equally well.
    """

    names: tuple[str, ...] | None
    rivals: tuple[str, ...] = ()


def core_edges(names: tuple[str, ...] | None) -> list[str]:
    """The distinct absorption edges among the rows' names."""
    return [name for name in dict.fromkeys(names or ()) if name not in ("", VALENCE, GROUND)]


def _bands(energy_ev: Array, rows: Array, gap: float) -> list[Array]:
    """Those rows by ascending energy, cut wherever the energy rises by that factor."""
    rows = rows[np.argsort(energy_ev[rows], kind="stable")]
    rising = energy_ev[rows]
    return np.split(rows, np.flatnonzero(rising[1:] > gap * rising[:-1]) + 1) if len(rows) else []


def core_rows(energy: Array) -> Array:
    """Whether each transition starts from a core orbital, by its energy in hartree."""
    energy_ev = np.abs(energy) * EV_PER_HARTREE
    core = np.zeros(len(energy), dtype=bool)
    lowest_onset = LOWEST_ONSET_EV
    for band in _bands(energy_ev, np.flatnonzero(energy_ev > LOWEST_ONSET_EV / 2), BAND_GAP):
        core[band] = energy_ev[band[0]] > lowest_onset and energy_ev[band[len(band) // 2]] > CORE_THRESHOLD_EV
        lowest_onset = CORE_THRESHOLD_EV
    return core


def edge_of_hole(number: int, momentum: int, energy_ev: float) -> str:
    """`Br-L1` for an s hole in bromine at 1,700 eV, or nothing."""
    tabulated = elements.edges_ev(number)
    for edge, reference in _SHELLS[momentum] if momentum < len(_SHELLS) else ():
        if energy_ev > tabulated.get(reference, np.inf) / 2:
            return f"{elements.SYMBOLS[number]}-{edge}"
    return ""


def row_edges(store: MomentStore) -> RowEdges:
    """The edges that the store states are kept, but for spin-orbit partners, which orbitals do not tell apart."""
    energy_ev = np.abs(store.states.energy) * EV_PER_HARTREE
    names = np.array(store.states.edges or ("",) * len(energy_ev), dtype=object)
    stated = core_edges(store.states.edges)
    core = core_rows(store.states.energy) | (names != "") if stated else core_rows(store.states.energy)
    core &= (names != VALENCE) & (names != GROUND)
    rivals: list[str] = []
    below = stated[0] if len(stated) == 1 else ""
    if store.emission:  # the lines that fill one hole end at its edge
        holes = np.zeros(len(core)) if store.states.hole_atoms is None else store.states.hole_atoms
        rows = (np.flatnonzero(core & (holes == atom)) for atom in np.unique(holes))
        bands = [band for own in rows for band in _bands(energy_ev, own, np.inf)]
    else:
        bands = _bands(energy_ev, np.flatnonzero(core), EDGE_GAP)
    for band in bands:
        unnamed = band[names[band] == ""]
        fits = core_edges(tuple(names[band])) or _fitting_edges(store, band, energy_ev[band[-store.emission]])
        if len(fits) > 1:
            rivals += fits if len(unnamed) == len(band) else ()
            below = ""
            continue
        if not (fits or below) and not core.all() and energy_ev[band[0]] < HIGHEST_VALENCE_EV:
            core[band] = False
        names[unnamed] = fits[0] if fits else below
        if fits and not store.emission:
            for edge, start in _higher_edges(fits[0], energy_ev[band], store.spin_orbit, len(unnamed) == len(band)):
                names[band[energy_ev[band] >= start]] = edge
        below = names[band[-1]]
    if not core.any():
        return RowEdges(None)
    return RowEdges(with_valence_rows(names, energy_ev, core), tuple(dict.fromkeys(rivals)))


def with_valence_rows(names: Array, energy_ev: Array, core: Array) -> tuple[str, ...]:
    """The names of the core rows, and VALENCE or GROUND for the others."""
    others = np.where(np.abs(energy_ev) < GROUND_MULTIPLET_EV, GROUND, VALENCE).astype(object)
    return tuple(np.where(core, names, others).tolist())


def _fitting_edges(store: MomentStore, rows: Array, onset_ev: float) -> list[str]:
    """For each element that may hold those rows' hole and fits their energy, its nearest edge. The likeliest first."""
    atoms, holes = store.atoms, store.states.hole_atoms
    if atoms is None:
        return []
    known = [] if holes is None else [atom for atom in set(holes[rows].tolist()) if atom >= 0]
    numbers = set(atoms.numbers[known or list(store.absorbers) or atoms.with_core()].tolist())
    misfits = {
        number: {
            edge: abs(np.log(onset_ev / edge_ev))
            for edge, edge_ev in _resolved_edges(number, store).items()
            if EDGE_WINDOW[0] < onset_ev / edge_ev < EDGE_WINDOW[1]
        }
        for number in numbers
    }
    for kinds in (USUAL_EDGES, elements.EDGES):
        fits = sorted(
            (min(edges[edge] for edge in tried), f"{elements.SYMBOLS[number]}-{min(edges, key=edges.__getitem__)}")
            for number, edges in misfits.items()
            if (tried := edges.keys() & kinds)
        )
        if fits:
            return [name for misfit, name in fits if misfit < fits[0][0] + CLOSE_FIT]
    return []


def _resolved_edges(number: int, store: MomentStore) -> dict[str, float]:
    """The element's edges that a band of this run can start with."""
    tabulated = elements.edges_ev(number)
    lower = {edge: below for (_, below), (edge, _) in pairwise(tabulated.items())}
    return {
        edge: energy
        for edge, energy in tabulated.items()
        if edge not in SPLIT_OFF or (store.spin_orbit and energy > RESOLVED_SPLITTING * lower.get(edge, np.inf))
        if edge in USUAL_EDGES or (energy > CORE_THRESHOLD_EV and not store.emission)
    }


def _higher_edges(first: str, band_ev: Array, spin_orbit: bool, by_gaps: bool) -> Iterator[tuple[str, float]]:
    """The element's further edges within a band of ascending energies that starts at `first`, and where they start.

    A spin-orbit partner follows at the tabulated distance. Any other edge must also stand behind a gap.
    """
    symbol, _, edge = first.partition("-")
    tabulated = list(elements.edges_ev(elements.atomic_number(symbol) or 0).items())
    place = next((index for index, (name, _) in enumerate(tabulated) if name == edge), len(tabulated))
    for (_, lower), (name, upper) in pairwise(tabulated[place:]):
        start = band_ev[0] - tabulated[place][1] + lower + NEXT_EDGE_AT * (upper - lower)
        row = int(np.searchsorted(band_ev, start))
        if not 0 < row < len(band_ev):
            return
        if name in SPLIT_OFF:
            if spin_orbit and upper - lower > SMALLEST_SPLITTING_EV:
                yield f"{symbol}-{name}", float(start)
        elif by_gaps and band_ev[row] - band_ev[row - 1] > (upper - lower) / 2:
            yield f"{symbol}-{name}", float(start)
