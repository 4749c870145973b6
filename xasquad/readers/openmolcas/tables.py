"""RASSI's tables of oscillator strengths."""

import re
from collections.abc import Collection, Mapping
from itertools import islice

import numpy as np

from xasquad.files.numbers import to_float
from xasquad.files.source import Source
from xasquad.moments.store import UNUSABLE, Strengths
from xasquad.readers.openmolcas.output import Step
from xasquad.readers.openmolcas.transitions import Transitions
from xasquad.units import Array

Table = Mapping[tuple[int, int], float]

# How each title starts, in lower case.
TITLES = {
    "dipole transition strengths": "length",
    "velocity transition strengths": "velocity",
    "magnetic-dipole - magnetic-dipole transition": "m2",
    "quadrupole transition strengths": "Q2",
    "total transition strengths for the second-order": "total",
    "second-order contribution to the transition": "total",
    "isotropic transition moment strengths": "exact",
}
RELATIVE_STEP = 1e-8  # nine significant digits
_ROW = re.compile(r" *([0-9]{1,6}) +([0-9]{1,6}) +(\S+)")


def read_tables(source: Source, step: Step, spin_orbit: bool, initial: Collection[int]) -> dict[str, Table]:
    """The rows that start from one of `initial`. States count from 0."""
    tables: dict[str, Table] = {}
    for offset in source.find_all(b"(SO states):" if spin_orbit else b"(spin-free states):", step.start, step.end):
        title = source.line(offset).lstrip("+ ").lower()
        if name := next((name for opening, name in TITLES.items() if title.startswith(opening)), None):
            tables[name] = _rows(source, offset, initial)
    return tables


def _rows(source: Source, start: int, initial: Collection[int]) -> Table:
    """
     From   To        Osc. strength  Red. rot. str. Total A (sec-1)
    ---------------------------------------------------------------
        1    2       1.23456789E-03 below threshold  1.23456789E+11
        1    3      below threshold  1.23456789E-07  1.23456789E+02
    ---------------------------------------------------------------
    """
    lines = source.lines(start)
    for _, line in islice(lines, 14):
        if line.split()[:2] == ["From", "To"]:
            break
        if line.strip() == "--" or (line.startswith("++") and "states):" in line):
            return {}  # no row passed the threshold
        if "direction of the k-vector" in line.lower():
            return {}  # DIREction makes the dipole tables oriented, and leaves their titles as they are
    else:
        return {}
    rows: dict[tuple[int, int], float] = {}
    count, closed, offset = 0, False, start
    for offset, line in lines:
        if match := _ROW.match(line):
            count, closed, pair = count + 1, False, (int(match[1]) - 1, int(match[2]) - 1)
            # PRRAw and PRWEighted repeat a pair once for each direction, after its average.
            if pair[0] in initial and pair not in rows and not source.ends_in_mid_line(offset):
                try:
                    rows[pair] = np.nan if match[3] == "below" else to_float(match[3])
                except ValueError as error:
                    raise source.error(f"{error}; run RASSI again, or copy the file again", offset) from None
        elif "-----" in line:
            closed = True if count else closed
        elif line.split()[:1] not in ([], ["From"]):
            closed = closed or (not count and line.strip() == "--")
            break
    if not closed:
        raise source.error(f"a table of strengths stops after {count} rows; did the job finish?", offset)
    return rows


def strengths(tables: Mapping[str, Table], transitions: Transitions, origin: Array | None) -> tuple[Strengths, ...]:
    """The columns under their true levels. `origin` is that of Q² and m², if they share a known one."""
    pairs, forbidden = transitions.pairs, transitions.spin_forbidden
    columns = {
        name: np.where(forbidden, 0.0, [table.get(pair, np.nan) for pair in pairs]) * transitions.weight
        for name, table in tables.items()
    }
    known = {name: f for name, f in columns.items() if forbidden.all() or not np.isnan(f[~forbidden]).all()}
    found = []

    def add(level: str, form: str, f: Array, text: str, **more: Array | dict[str, Array] | None) -> None:
        step = RELATIVE_STEP * float(np.abs(np.nan_to_num(f)).max())
        found.append(Strengths(level, form, f, text, resolution=step, **more))  # type: ignore[arg-type]

    for form in ("length", "velocity"):
        if form in known:
            add("dipole", form, known[form], f"dipole strengths, {form} form")
    # A spin-orbit run adds a spin term to m² that its own densities do not bear out, so that table is not read.
    if {"length", "Q2"} <= set(known) and ("m2" in known or transitions.levels.spin_orbit):
        terms = {"mu2": known["length"]}
        terms.update((name, known[name]) for name in ("Q2", "m2") if name in known)
        total = np.sum(list(terms.values()), axis=0)
        add("truncated", "length", total, f"the tables of {', '.join(terms)}", origin=origin, terms=terms)
    if "total" in known:
        add(UNUSABLE, "length", known["total"], "RASSI's second-order sum: no dipole term, and origin dependent")
    if "exact" in known and _covers_every_initial_state(tables["exact"], transitions):
        add("exact", "velocity", known["exact"], "isotropic transition moment strengths (TINT)")
    return tuple(found)


def _covers_every_initial_state(table: Table, transitions: Transitions) -> bool:
    return set(transitions.initial.tolist()) <= {initial for initial, _ in table}
