"""The absorbing atom of a run, and atoms as users name them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xasquad.errors import InputError, MissingDataError
from xasquad.messages import Message
from xasquad.moments.edges import core_edges, core_rows, row_edges
from xasquad.moments.store import Atoms, MomentStore, States
from xasquad.units import Array

LISTED_ATOMS = 6


@dataclass(frozen=True, eq=False)
class Absorber:
    """`atoms` may hold the hole; there are none in a valence run. `position` (bohr) is the default origin.

    `edges` has each row's edge, as `edges.row_edges` names them.
    """

    atoms: tuple[int, ...]
    position: Array | None
    description: str
    edges: tuple[str, ...] | None = None
    warning: Message | None = None


def is_core_run(energy: Array) -> bool:
    """Whether any transition starts from a core orbital."""
    return bool(core_rows(energy).any())


def find_absorber(store: MomentStore) -> Absorber:
    """From the core hole where it is known, else from the edge energy; else the centre of mass."""
    atoms, holders, basis, warning = store.atoms, store.absorbers, "the core hole", None
    names, rivals = row_edges(store)
    edges = core_edges(names)
    if atoms is None:
        return Absorber((), None, "unknown, since the run gives no atoms", names)
    if not holders:
        symbols = dict.fromkeys(name.partition("-")[0] for name in (*edges, *rivals))
        holders = tuple(atom for symbol in symbols for atom in atoms.with_core() if atoms.symbol(atom) == symbol)
        basis = "the edge energy"
        if len(symbols) > 1:
            listed = " and ".join(dict.fromkeys((*edges, *rivals)))
            cause = f"the energies fit the edges {listed}; if one is meant, name it with --absorber"
            warning = Message("several-edges", cause)
    if not holders:
        reason = "the energies fit no K, L or M edge of its atoms" if names else "a valence run has no absorber"
        return Absorber((), atoms.centre_of_mass(), f"the centre of mass ({reason})", names)
    listed = ", ".join(atoms.name(atom) for atom in holders[:LISTED_ATOMS]) + ", ..." * (len(holders) > LISTED_ATOMS)
    shells = list(dict.fromkeys(name.partition("-")[2] for name in edges))
    kinds = f"{' and '.join(shells)} edge{'s' * (len(shells) > 1)}, " if shells else ""
    return Absorber(holders, atoms.positions[holders[0]], f"{listed} ({kinds}from {basis})", names, warning)


def of_absorber(store: MomentStore, name: str) -> MomentStore:
    """The rows of that element or atom, as far as their holes are known, with it as the main absorber."""
    atoms, states = store.atoms, store.states
    if atoms is None:
        return _rows_of_named_holes(store, name)
    named = sorted(set(matching_atoms(atoms, name, store.name)) & set(atoms.with_core()))
    if not named:
        cause = f"{name} has no core electrons in this run: it is a ghost, an embedding centre or has a core potential"
        raise InputError(store.name, f"{cause}; name an atom with an all-electron basis")
    found = find_absorber(store)
    if store.absorbers and not set(named) & set(store.absorbers):
        raise InputError(store.name, f"the absorber is {found.description}, not {name}; leave out --absorber")
    symbol = atoms.symbol(named[0])
    holders = [atom for atom in store.absorbers if atom in named] or named
    row_symbols = np.array(
        [edge.partition("-")[0] if "-" in edge else "" for edge in found.edges or [""] * len(states)]
    )
    # Energies alone give way to the user's word, unless they show that element's edge among others.
    foreign = (row_symbols != symbol) & (row_symbols != "") & (symbol in row_symbols)
    shared = False
    if states.hole_atoms is not None:
        alike = np.isin(states.hole_atoms, np.flatnonzero(atoms.numbers == atoms.numbers[named[0]]))
        shared = states.hole_spread is not None and bool(states.hole_spread[alike].any())
        foreign |= (states.hole_atoms >= 0) & ~(alike if shared else np.isin(states.hole_atoms, named))
    others = [atom for atom in found.atoms if atom not in named and atoms.symbol(atom) == symbol]
    if others and store.absorbers and (shared or states.hole_atoms is None):
        cause = "the states share their holes" if shared else "the run does not say which row has which hole"
        text = f"{cause}, so the rows are those of all {symbol} absorbers, and {name} only sets the origin"
        store = store.with_warning(Message("shared-holes", f"{text}; localise the holes, or run one atom at a time"))
        holders += others
    return replace(_only_rows(store, ~foreign, name), absorbers=tuple(holders))


def _only_rows(store: MomentStore, own: Array, name: str) -> MomentStore:
    if not own.any():
        raise MissingDataError(store.name, f"no row has its core hole on {name}; `compute` lists each row's hole")
    if own.all():
        return store
    kept = f"{np.count_nonzero(own)} of {len(own)} rows are kept: those with their core hole on {name}"
    return store.select(np.flatnonzero(own)).with_note(Message("rows-of-absorber", kept))


def holes_without_geometry(states: States) -> tuple[str, ...] | None:
    """Each row's atom, like `O3`, from its number and its edge. Just `3` where the edge is not known."""
    if states.hole_atoms is None or states.hole_atoms.min() < 0:
        return None
    symbols = [edge.rpartition("-")[0] for edge in states.edges or [""] * len(states)]
    return tuple(f"{symbol}{atom + 1}" for symbol, atom in zip(symbols, states.hole_atoms.tolist(), strict=True))


def _rows_of_named_holes(store: MomentStore, name: str) -> MomentStore:
    holes = holes_without_geometry(store.states)
    if holes is None:
        raise MissingDataError(store.name, f"the run gives no atoms, so {name!r} cannot be found; leave out --absorber")
    symbol, number = _symbol_and_number(name)
    parts = map(_symbol_and_number, holes)
    own = [bool(symbol or number) and (not symbol or s in (symbol, "")) and number in (n, 0) for s, n in parts]
    return _only_rows(store, np.array(own), name)


def _symbol_and_number(name: str) -> tuple[str, int]:
    """`("cl", 2)` for `Cl2`. What is not given is empty, or 0."""
    parts = re.fullmatch(r"([A-Za-z]{0,2})(?:0*([1-9][0-9]{0,8}))?", name.strip())
    return (parts[1].lower(), int(parts[2] or 0)) if parts else ("", 0)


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
    symbol, number = _symbol_and_number(name)
    found = [
        index
        for index in range(len(atoms))
        if (symbol or number)
        and (not symbol or atoms.symbol(index).lower() == symbol)
        and (not number or index + 1 == number)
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
