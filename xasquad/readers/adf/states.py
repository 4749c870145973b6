"""Excited states as ADF groups them, by spin kind and irrep, and the store that is made of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.messages import Message
from xasquad.moments.absorber import is_core_run
from xasquad.moments.store import TERMS, UNUSABLE, Atoms, MomentStore, Provenance, States, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.readers.options import ReadOptions
from xasquad.units import Array

# With GSCORR, the first spin-orbit state is the ground state.
GROUND_STATE_BELOW = 1e-4
SPIN_ORBIT_ADVICE = "the higher moments need the spin-free states of a scalar run (--spin-free, if it has them)"
_DIMENSIONS = (
    (r"(A+|B)\d*|S[-+]?|Sigma[-+]?", 1),
    (r"E+\d*|Pi|De(lta)?|Phi?|Ga(mma)?", 2),
    (r"T\d*|P", 3),
    (r"D", 5),
    (r"F", 7),
)
_COLUMNS = {
    "length": ("dipole", "length", "dipole strength, length form"),
    "velocity": ("dipole", "velocity", "dipole strength, velocity form"),
    "xas": ("second-order", "velocity", "the table of the XAS key"),
    "unknown": (UNUSABLE, "velocity", "the summary's strength in a run with the XAS key, of unknown meaning"),
}


class Kind(Enum):
    """In the order in which the rows come."""

    SINGLET = "singlet"
    TRIPLET = "triplet"
    UNRESTRICTED = "unrestricted"
    SPIN_ORBIT = "spin-orbit"


@dataclass(frozen=True, eq=False)
class AdfState:
    """One component of a state. `number` counts within its kind and irrep.

    `strengths` has keys of _COLUMNS, and `summary` for the summary's own f. `terms` are those of the XAS key.
    """

    kind: Kind
    irrep: str
    number: int
    energy: float
    strengths: Mapping[str, float]
    moments: Mapping[str, Array] = field(default_factory=dict)
    terms: Mapping[str, float] = field(default_factory=dict)

    @property
    def key(self) -> tuple[Kind, str, int]:
        return self.kind, self.irrep, self.number


@dataclass(frozen=True, eq=False)
class AdfRun:
    """What is known of a run besides its states. `resolution` is by column of strengths and by moment."""

    name: str
    version: str | None
    keys: Mapping[str, str]
    atoms: Atoms | None
    ground_energy: float | None
    resolution: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def input_keys(text: str) -> dict[str, str]:
    """The first word of each input line with the rest, in lower case. Keys that are switched off are left out."""
    keys = {}
    for line in text.lower().splitlines():
        key, *rest = re.split(r"!|#|::", line)[0].replace("=", " ").split() or [""]
        if rest[:1] not in (["no"], ["false"], ["off"], ["f"], ["n"]):
            keys[key] = " ".join(rest)
    return keys


def irrep_dimension(irrep: str) -> int | None:
    """3 for `T1.u`. None for a name that is not known."""
    name = re.sub(r"\.[gu]$|'+$", "", irrep, flags=re.IGNORECASE)
    return next((size for pattern, size in _DIMENSIONS if re.fullmatch(pattern, name, re.IGNORECASE)), None)


def chosen_states(name: str, states: Sequence[AdfState], options: ReadOptions) -> list[AdfState]:
    """The spin-orbit states or the others, never both: they share one intensity."""
    coupled = [state for state in states if state.kind is Kind.SPIN_ORBIT]
    if coupled and not options.spin_free:
        return coupled
    if coupled and len(coupled) == len(states):
        raise MissingDataError(name, "the run has spin-orbit states only; leave out --spin-free")
    return [state for kind in Kind if kind is not Kind.SPIN_ORBIT for state in states if state.kind is kind]


def printed_store(run: AdfRun, states: Sequence[AdfState]) -> MomentStore:
    """ADF lists one component of a degenerate irrep, with the strength of that component alone."""
    kinds = {state.kind for state in states}
    first = 2 if Kind.SPIN_ORBIT in kinds and states[0].energy < GROUND_STATE_BELOW else 1
    states = states[first - 1 :]
    energy = np.array([state.energy for state in states])
    multiplicity = [3 if state.kind is Kind.TRIPLET else 1 for state in states]
    dimensions = {irrep: irrep_dimension(irrep) for irrep in {state.irrep for state in states}}
    method = "TDA" if "tda" in run.keys else "TD-DFT"
    return MomentStore(
        Provenance("ADF", run.version, method + " with spin-orbit coupling" * (Kind.SPIN_ORBIT in kinds), (run.name,)),
        States(
            energy,
            numbers=first + np.arange(len(states)),
            labels=tuple(f"{state.number}{state.irrep}" for state in states),
            multiplicity=np.array(multiplicity) if kinds <= {Kind.SINGLET, Kind.TRIPLET} else None,
            degeneracy=np.array([dimensions[state.irrep] or 1 for state in states]),
        ),
        run.atoms,
        _tensors(run, states),
        _strengths(run, states),
        ground_energy=run.ground_energy,
        spin_orbit=Kind.SPIN_ORBIT in kinds,
        warnings=run.warnings + _warnings(run, energy, dimensions),
        notes=run.notes,
    )


def _strengths(run: AdfRun, states: Sequence[AdfState]) -> tuple[Strengths, ...]:
    columns = []
    for name, (level, form, description) in _COLUMNS.items():
        if any(name in state.strengths for state in states):
            f = [0.0 if state.kind is Kind.TRIPLET else state.strengths.get(name, np.nan) for state in states]
            column = Strengths(level, form, np.array(f), description, resolution=run.resolution.get(name, 0.0))
            if name == "xas":
                terms = {term: np.array([state.terms.get(term, 0.0) for state in states]) for term in TERMS}
                column = replace(column, origin=np.zeros(3), terms=terms)
            columns.append(column)
    return tuple(columns)


def _tensors(run: AdfRun, states: Sequence[AdfState]) -> Tensors | None:
    unknown, forbidden = np.full(3, np.nan), np.zeros(3)
    moments = {
        name: np.array([forbidden if one.kind is Kind.TRIPLET else one.moments.get(name, unknown) for one in states])
        for name in {name for state in states for name in state.moments}
    }
    resolution = {name: step for name, step in run.resolution.items() if name in moments}
    return Tensors(np.zeros(3), resolution=resolution, **moments) if moments else None


def _warnings(run: AdfRun, energy: Array, dimensions: Mapping[str, int | None]) -> tuple[str, ...]:
    warnings = []
    if unknown := sorted(irrep for irrep, size in dimensions.items() if size is None):
        text = f"the degeneracy of irrep {unknown[0]} is not known, and taken as 1; Symmetry NOSYM avoids this"
        warnings.append(Message("unknown-degeneracy", text))
    if "allowed" in run.keys and is_core_run(energy) and set(dimensions) != {"A"}:
        text = (
            "the key ALLOWED left out the dipole-forbidden irreps, and with them any pure quadrupole lines; "
            "use OnlySing in its place"
        )
        warnings.append(Message("allowed-irreps-only", text))
    return tuple(warnings)
