"""The property matrices over spin-free states (MEES), each about its own origin.

OMQ is never read, since its integrals are wrong. Neither is the trace of MLTPV 2, which lacks a term.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations

import numpy as np

from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.moments.arrays import per_state
from xasquad.moments.tensors import Tensors, shift_origin
from xasquad.readers.endings import broken_off
from xasquad.readers.openmolcas.output import MODULE_END, RassiStep
from xasquad.readers.openmolcas.states import StatePairs
from xasquad.units import Array, C

# Label: the tensor, its rank, and its factor. The velocity forms are divided by the energy as well.
OPERATORS = {
    "MLTPL 1": ("length_dipole", 1, -1.0),
    "MLTPL 2": ("length_quadrupole", 2, -1.0),
    "MLTPL 3": ("length_octupole", 3, -1.0),
    "VELOCITY": ("velocity_dipole", 1, 1.0),
    "MLTPV 2": ("velocity_quadrupole", 2, -1.0),
    "ANGMOM": ("magnetic_dipole", 1, 1 / (2 * C)),
}
# The lower moments that move each one to another origin.
MOVED_BY = {
    "length_quadrupole": ("length_dipole",),
    "length_octupole": ("length_dipole", "length_quadrupole"),
    "velocity_quadrupole": ("velocity_dipole",),
    "magnetic_dipole": ("velocity_dipole",),
}
RELATIVE_STEP = 1e-9  # ten significant digits
_HEADER = re.compile(r"PROPERTY: (.{1,12}?) +COMPONENT: *([0-9]{1,4})\s*$")


@dataclass(frozen=True, eq=False)
class Matrix:
    """`rows[i]` holds <i|op|j> for every state j, as (states, 3, ...)."""

    origin: Array
    rows: Mapping[int, Array]


def find_matrices(source: Source, step: RassiStep) -> dict[str, dict[int, int]]:
    """For each label, the offset of each component's header."""
    start = source.find(b"FOR THE SPIN-FREE EIGENSTATES", step.start, step.end)
    opening = b"MATRIX ELEMENTS OF 1-ELECTRON OPERATORS"
    while start >= 0 and source.rfind(opening, start - 200, start) < 0:  # expectation values have this line too
        start = source.find(b"FOR THE SPIN-FREE EIGENSTATES", start + 1, step.end)
    if start < 0:
        return {}
    end = source.find(opening, start, step.end)
    headers: dict[str, dict[int, int]] = {}
    for offset in source.find_all(b"PROPERTY: ", start, step.end if end < 0 else end):
        if (match := _HEADER.search(source.line(offset))) and (label := " ".join(match[1].split())) in OPERATORS:
            # A spin-orbit run repeats MLTPL 1 under the same header, the second time with a spin operator.
            headers.setdefault(label, {}).setdefault(int(match[2]), offset)
    return headers


def read_origin(source: Source, header: int) -> Array:
    """ORIGIN:   0.000000000E+00  1.234567890E+00  0.000000000E+00"""
    offset = source.find(b"\n", header) + 1
    name, _, numbers = source.line(offset).partition(":")
    try:
        origin = floats(numbers)
    except ValueError:
        origin = []
    if name.strip() != "ORIGIN" or len(origin) != 3 or max(map(abs, origin)) > 1e8 or source.ends_in_mid_line(offset):
        raise broken_off(source, "a property matrix has no readable origin", header, MODULE_END)
    return np.array(origin)


def read_matrices(
    source: Source,
    headers: Mapping[str, Mapping[int, int]],
    count: int,
    initial: Collection[int],
    zero_if_absent: Collection[tuple[str, int]],
) -> dict[str, Matrix]:
    """By the name of the tensor. An operator of which a component is unknown is left out."""
    matrices = {}
    for label, (name, rank, factor) in OPERATORS.items():
        offsets = headers.get(label, {})
        components = dict(enumerate(combinations_with_replacement(range(3), rank), 1))
        if not all(number in offsets or (label, number) in zero_if_absent for number in components):
            continue
        rows = {state: np.zeros((count, *[3] * rank)) for state in initial}
        for number in components.keys() & offsets.keys():
            for state, values in _component(source, offsets[number], count, initial).items():
                for order in permutations(components[number]):
                    rows[state].T[order] = factor * np.array(values)
        # An operator that vanishes by symmetry does so about (0, 0, 0), which lies on every symmetry element.
        matrices[name] = Matrix(read_origin(source, min(offsets.values())) if offsets else np.zeros(3), rows)
    return matrices


def _component(source: Source, header: int, count: int, initial: Collection[int]) -> dict[int, list[float]]:
    """Blocks of up to four columns, of which only the first rows are parsed:

    STATE          1                2
      1        0.000000000E+00  1.234567890E-02
      2       -1.234567890E-02  0.000000000E+00
    """
    rows: dict[int, list[float]] = {state: [] for state in initial}
    done, offset = 0, header
    end = source.find(b"PROPERTY: ", header + 1)
    while done < count:
        block = source.find(b" STATE ", offset, None if end < 0 else end)
        columns = source.line(block).split()[1:] if block >= 0 else []
        wanted = {str(state + 1): state for state in initial}
        if columns and columns == [str(number + 1) for number in range(done, min(done + len(columns), count))]:
            for offset, line in source.lines(source.find(b"\n", block) + 1 or source.size):
                number, _, rest = line.strip().partition(" ")
                if number and not number.isdigit():
                    break
                if number in wanted and len(values := _values(source, rest, offset)) == len(columns):
                    rows[wanted.pop(number)] += values
                    if not wanted:
                        break
        if wanted or source.ends_in_mid_line(offset):
            raise broken_off(source, f"a property matrix stops after {done} of {count} columns", offset, MODULE_END)
        done += len(columns)
    return rows


def _values(source: Source, text: str, offset: int) -> list[float]:
    try:
        values = floats(text)
    except ValueError as error:
        raise source.error(f"{error}; run RASSI again, or copy the file again", offset) from None
    if any(abs(value) > 1e15 for value in values):
        raise source.error("a matrix element is impossibly large; is the file damaged?", offset)
    return values


def tensors(matrices: Mapping[str, Matrix], pairs: StatePairs) -> Tensors | None:
    """All moments about one origin. The velocity quadrupole is traceless, which changes no intensity."""
    if not matrices:
        return None
    energy = pairs.energy
    allowed = np.where(pairs.spin_forbidden, 0.0, 1.0)
    anchor = next((name for name in ("velocity_quadrupole", "length_quadrupole", *MOVED_BY) if name in matrices), None)
    origin = matrices[anchor].origin if anchor else np.zeros(3)
    moments: dict[str, Array] = {}
    resolution: dict[str, float] = {}
    for name, rank, _ in OPERATORS.values():
        if name not in matrices:
            continue
        matrix = matrices[name]
        scale = allowed / energy if name.startswith("velocity") else allowed
        moment = np.array([matrix.rows[i][j] for i, j in pairs.tuples]) * per_state(scale, rank)
        step = RELATIVE_STEP * float(np.abs(moment).max())
        if name in MOVED_BY and not np.array_equal(matrix.origin, origin):
            if not all(lower in moments for lower in MOVED_BY[name]):
                continue
            below = Tensors(origin, resolution=resolution, **moments)
            there = shift_origin(below, energy, matrix.origin)
            both = Tensors(
                matrix.origin, resolution={**there.resolution, name: step}, **dict(there.items()), **{name: moment}
            )
            back = shift_origin(both, energy, origin)
            moment, step = getattr(back, name), back.resolution.get(name, 0.0)
        if name == "velocity_quadrupole":
            moment = moment - np.einsum("naa,bc->nbc", moment, np.eye(3)) / 3
        moments[name], resolution[name] = moment, step
    return Tensors(origin, resolution=resolution, **moments)
