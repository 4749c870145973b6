"""The excitations that escf and egrad print.

Their moments include the electron's charge. The velocity dipole is divided by the energy, the magnetic dipole
includes 1/(2c), and the quadrupole is in length form, about the origin of the coordinates.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import MomentStore, States, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.readers.endings import broken_off
from xasquad.readers.state_sets import numbers_in
from xasquad.readers.turbomole.output import RUN_END, Header, after, end_warnings, irrep_table, provenance, read_header
from xasquad.units import Array

MOMENT_STEP = 1e-6
STRENGTH_STEP = 1e-14

_ROOTS = b"tensor space dimension   number of roots"
_ENERGY = b"\n Excitation energy:"
_METHOD = re.compile(rb"(?:RPA|CI SINGLES) [-A-Z ]*CALCULATION")
_STATE = re.compile(r"(\d+) (?:(singlet|triplet) )?(\S+) excitation")
_VECTOR = ("x", "y", "z")
_MATRIX = ("xx", "xy", "xz", "xy", "yy", "yz", "xz", "yz", "zz")
# The heading, the components and the sign that leads to xasquad's convention, up to the state's phase.
_MOMENTS = {
    "velocity_dipole": ("Electric transition dipole moment (velocity rep.):", _VECTOR, 1),
    "length_dipole": ("Electric transition dipole moment (length rep.):", _VECTOR, 1),
    "magnetic_dipole": ("Magnetic transition dipole moment / i:", _VECTOR, -1),
    "length_quadrupole": ("Electric quadrupole transition moment:", _MATRIX, 1),
}
_COMPONENT = re.compile(r" +([xyz]{1,2}) *([^a-zA-Z ]\S*)")
_BLOCK_BYTES = 2**18  # of one state, far above the five columns of an h irrep


class Row(NamedTuple):
    """One column of a state. A state of a degenerate irrep has several, which share its printed strength."""

    irrep: str
    root: int
    label: str
    energy: float
    f_velocity: float
    f_length: float
    moments: dict[str, list[float]]


@dataclass(frozen=True)
class EscfRun:
    printed: MomentStore
    header: Header
    rows: list[Row]
    triplets: bool
    vector_stem: str  # `sing` for the files sing_a1, sing_b2, ...

    @property
    def vector_files(self) -> list[str]:
        return [f"{self.vector_stem}_{irrep}" for irrep in dict.fromkeys(row.irrep for row in self.rows)]


def has_states(source: Source, start: int, end: int) -> bool:
    return source.find(_ENERGY, start, end) >= 0


def read_run(source: Source, start: int, end: int) -> EscfRun:
    offsets = list(source.find_all(_ENERGY, start, end))
    found = source.search(_METHOD, start, offsets[0])
    method = source.line(found).strip() if found >= 0 else ""
    if "FLIP" in method.upper():
        raise MissingDataError(source.name, "its states are spin-flip ones, which are not read; use urpa or ucis")
    expected = sum(irrep_table(source, _ROOTS, start, offsets[0]).values())
    warnings = end_warnings(source, start, end)
    if len(offsets) < expected:
        raise broken_off(source, f"the list of states stops after {len(offsets)} of {expected}", end, RUN_END, start)
    rows = [
        row
        for offset, following in zip(offsets, [*offsets[1:], end], strict=True)
        for row in _rows(source, offset, min(following, offset + _BLOCK_BYTES))
    ]
    if source.find(b" converged!", start, offsets[0]) < 0:
        text = "the output does not say that the roots converged; raise $escfiterlimit and run escf again"
        warnings += (Message("unconverged-roots", text),)
    header = read_header(source, start, end)
    triplets = "triplet" in rows[0].label
    restricted = triplets or "singlet" in rows[0].label
    stems = ("ciss", "cist", "ucis") if method.startswith("CI") else ("sing", "trip", "unrs")
    stem = stems[triplets if restricted else 2]
    printed = MomentStore(
        provenance(source, start, "TDA" if method.startswith("CI") else "RPA"),
        States(
            np.array([row.energy for row in rows]),
            labels=tuple(row.label for row in rows),
            multiplicity=np.full(len(rows), 3 if triplets else 1) if restricted else None,
        ),
        header.atoms,
        _tensors(rows),
        (
            _column("length", np.array([row.f_length for row in rows])),
            _column("velocity", np.array([row.f_velocity for row in rows])),
        ),
        ground_energy=ground_energy(source, start, offsets[0]),
        warnings=warnings,
        advice=(f"control, basis, the orbitals and {stem}_{rows[0].irrep} beside the output give second-order",),
    )
    return EscfRun(printed, header, rows, triplets, stem)


def _column(form: str, f: Array) -> Strengths:
    return Strengths("dipole", form, f, f"{form} representation", resolution=STRENGTH_STEP)


def _tensors(rows: list[Row]) -> Tensors:
    tensors = {name: sign * np.array([row.moments[name] for row in rows]) for name, (*_, sign) in _MOMENTS.items()}
    tensors["length_quadrupole"] = tensors["length_quadrupole"].reshape(-1, 3, 3)
    return Tensors(np.zeros(3), resolution=dict.fromkeys(tensors, MOMENT_STEP), **tensors)


def ground_energy(source: Source, start: int, end: int) -> float | None:
    heading = source.find(b"   Ground state", start, end)
    value = after(source, b"Total energy:", heading, end) if heading >= 0 else None
    return numbers_in(source, heading, value, 1)[0] if value else None


def _rows(source: Source, start: int, end: int) -> list[Row]:
    """1 singlet a1 excitation
    Total energy:                           -308.1234567890123
    Excitation energy:                       90.12345678901234
    Oscillator strength:
       velocity representation:             0.1234567890123456E-02
       length representation:               0.1334567890123456E-02
    Electric transition dipole moment (velocity rep.):
       x       -0.004532        Norm:                  0.004532
    """
    heading = _STATE.search(source.text(start - 200, start))
    if not heading:
        raise source.error("an excitation has no heading; is the file intact?", start + 1)
    lines = [(offset, line) for offset, line in source.lines(start + 1, end) if line.strip()]
    if lines and source.ends_in_mid_line(lines[-1][0]):
        lines.pop()
    scalars: dict[str, float] = {}
    columns: dict[str, list[list[float] | None]] = {name: [] for name in _MOMENTS}
    for index, (offset, line) in enumerate(lines):
        key, _, value = line.strip().partition(":")
        if key in ("Excitation energy", "velocity representation", "length representation") and key not in scalars:
            scalars[key] = numbers_in(source, offset, value, 1)[0]
        for name, (title, components, _) in _MOMENTS.items():
            if title in line:
                columns[name].append(_moment(source, lines[index + 1 : index + 1 + len(set(components))], components))
    irrep = heading[3]
    count = {"e": 2, "t": 3, "g": 4, "h": 5}.get(irrep[0], 1)
    if len(scalars) < 3 or any(len(found) != count or None in found for found in columns.values()):
        cause = f"the moments of the state {heading[0].removesuffix(' excitation')} are incomplete"
        raise broken_off(source, cause, end, RUN_END, start)
    label = heading[0].removesuffix(" excitation")
    return [
        Row(
            irrep,
            int(heading[1]),
            label if count == 1 else f"{label} column {column + 1}",
            scalars["Excitation energy"],
            scalars["velocity representation"] / count,
            scalars["length representation"] / count,
            {name: found[column] or [] for name, found in columns.items()},
        )
        for column in range(count)
    ]


def _moment(source: Source, lines: list[tuple[int, str]], components: tuple[str, ...]) -> list[float] | None:
    values = {
        match[1]: numbers_in(source, offset, match[2], 1)[0]
        for offset, line in lines
        if (match := _COMPONENT.match(line))
    }
    return [values[name] for name in components] if set(values) == set(components) else None
