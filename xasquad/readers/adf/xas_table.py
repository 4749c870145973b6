"""The table that the keys XAS and ALLXASQUADRUPOLE print: the five terms of the second-order strength.

     All individual components to the origin independent oscillator strength
     No.      E/eV      f(mu)      f(Q)      f(m)      f(O-mu)      f(M-mu)      f(tot)
     --------------------------------------------------------------------------------
       1:   2764.21    0.457E-03  ...
     End of higher-order oscillator strengths (X-ray spectroscopy)

The layout is known from another public reader, and not from a real output. So the table is used only if its terms
add up to its total, and if every state of the ordinary table is in it with the same energy and dipole strength.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xasquad.errors import InputError
from xasquad.files.numbers import last_digit, to_float
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import TERMS
from xasquad.readers.adf.states import AdfRun, AdfState, Kind, irrep_dimension
from xasquad.units import EV_PER_HARTREE

TITLE = b"All individual components to the origin independent oscillator strength"
END = b"End of higher-order oscillator strengths"
COLUMNS = ["No.", "E/eV", "f(mu)", "f(Q)", "f(m)", "f(O-mu)", "f(M-mu)", "f(tot)"]
DIPOLE_TOLERANCE = 1e-3  # the summary's f has four digits
DARK = 1e-12  # a dipole strength below this is noise of the grid

_ROW = re.compile(r" *(?:\d+|\*+) *:(.*)", re.ASCII)
# Full columns touch, and then only a minus sign parts them.
_TOUCHING = re.compile(r"(?<=\d)-(?=\d*\.)")


@dataclass(frozen=True)
class _Row:
    """`values` are the five terms and their total, and `steps` one unit in the last digit of each."""

    energy_ev: float
    energy_step: float
    values: tuple[float, ...]
    steps: tuple[float, ...]


def with_xas_table(
    source: Source, start: int, end: int, run: AdfRun, states: list[AdfState]
) -> tuple[AdfRun, list[AdfState]]:
    """The run with the table that lies between those offsets, if there is one, or with why it is not used."""
    titles = list(source.find_all(TITLE, start, end))
    if not titles or all(state.kind is Kind.TRIPLET for state in states):
        return run, states
    try:
        # It may be printed for each irrep, and again for all. The last print counts.
        rows = [row for title in reversed(titles) for row in _rows(source, title, end)]
        joined, warnings = _joined(source, states, rows)
    except InputError as error:
        place = f" (line {error.line})" if error.line else ""
        warning = Message("xas-table-not-used", f"the table of the XAS key is not used: {error.cause}{place}")
        return replace(run, warnings=(*run.warnings, warning)), states
    resolution = {**run.resolution, "xas": max(row.steps[-1] for row in rows)}
    return replace(run, resolution=resolution, warnings=(*run.warnings, *warnings)), joined


def _rows(source: Source, title: int, limit: int) -> Iterator[_Row]:
    end = source.find(END, title, limit)
    if end < 0 or source.find(TITLE, title + 1, end) >= 0:
        raise source.error("it has no closing line", title)
    heading = source.find(b"f(tot)", title, end)
    if heading < 0 or source.line(heading).split() != COLUMNS:
        raise source.error(f"its columns are not {', '.join(COLUMNS)}", title)
    for offset, line in source.lines(heading, end):
        if match := _ROW.fullmatch(line):
            words = _TOUCHING.sub(" -", match[1]).split()
            try:
                energy, *values = map(to_float, words)
            except ValueError as error:
                raise source.error(f"a row cannot be read: {error}", offset) from None
            if len(values) != len(TERMS) + 1:
                raise source.error(f"a row has {len(words)} numbers for {len(COLUMNS) - 1} columns", offset)
            energy_step, *steps = map(last_digit, words)
            # In exponent form, a zero has no last digit.
            steps = [step if value or step < 1e-5 else 0.0 for value, step in zip(values, steps, strict=True)]
            if abs(sum(values[:-1]) - values[-1]) > 0.51 * sum(steps) + 1e-12 * sum(map(abs, values)):
                raise source.error(f"the terms add up to {sum(values[:-1]):.4e}, not to {values[-1]:.4e}", offset)
            yield _Row(energy, energy_step, tuple(values), tuple(steps))


def _joined(source: Source, states: Sequence[AdfState], rows: list[_Row]) -> tuple[list[AdfState], tuple[Message, ...]]:
    """It is not known whether a degenerate state has a row for each component, one for one, or one for all."""
    failures = []
    for summed in (False, True):
        try:
            matched = list(_matched(source, states, rows, summed))
        except InputError as error:
            failures.append(error)
            continue
        degenerate = [(state, count) for state, count in matched if state.terms and _dimension(state) > 1]
        settled = any(count > 1 or state.terms["mu2"] > 100 * DARK for state, count in degenerate)
        text = (
            "nothing shows whether the XAS table gives a degenerate state's strength for one component or for all, "
            "and one is assumed; Symmetry NOSYM avoids this"
        )
        return [state for state, _ in matched], (Message("xas-degeneracy", text),) * bool(degenerate and not settled)
    raise failures[0]


def _dimension(state: AdfState) -> int:
    return irrep_dimension(state.irrep) or 1


def _matched(
    source: Source, states: Sequence[AdfState], rows: list[_Row], summed: bool
) -> Iterator[tuple[AdfState, int]]:
    """Each state with the terms of one component, and how many rows it has."""
    energies = np.array([row.energy_ev for row in rows])
    allowed = np.array([row.energy_step for row in rows]) + 1e-5 + 1e-6 * np.abs(energies)
    free = np.ones(len(rows), dtype=bool)
    for state in states:
        if state.kind is Kind.TRIPLET:
            yield state, 0
            continue
        label, components = f"{state.number}{state.irrep}", _dimension(state) if summed else 1
        distance = np.abs(energies - state.energy * EV_PER_HARTREE)
        near = np.flatnonzero(free & (distance <= allowed))
        if not len(near):
            raise source.error(f"it has no row at the energy of state {label}")
        fitting = [index for index in near.tolist() if _has_dipole_strength(rows[index], state, components)]
        if not fitting:
            printed = rows[near[0]].values[0]
            raise source.error(f"f(mu) = {printed:.4e} of state {label} is not the strength of the ordinary table")
        first = min(fitting, key=lambda index: round(distance[index] / rows[index].energy_step))
        own = [
            index for index in fitting if 0 <= index - first < _dimension(state) and _alike(rows[index], rows[first])
        ]
        free[own] = False
        *terms, total = (value / components for value in rows[first].values)
        strengths = {**state.strengths, "xas": total}
        yield replace(state, strengths=strengths, terms=dict(zip(TERMS, terms, strict=True))), len(own)


def _has_dipole_strength(row: _Row, state: AdfState, components: int) -> bool:
    """ADF's tables give it in length form, in velocity form or in both."""
    ours, step = row.values[0] / components, row.steps[0]
    return any(abs(ours - f) <= DIPOLE_TOLERANCE * abs(f) + step + DARK for f in state.strengths.values())


def _alike(row: _Row, other: _Row) -> bool:
    return abs(row.values[-1] - other.values[-1]) <= DIPOLE_TOLERANCE * abs(other.values[-1]) + other.steps[-1]
