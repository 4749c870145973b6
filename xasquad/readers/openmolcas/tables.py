"""RASSI's tables of oscillator strengths, in the layouts from Molcas 7.8 on."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.readers.endings import broken_off
from xasquad.readers.openmolcas.output import MODULE_END, RassiStep
from xasquad.units import Array

# How each title starts, in lower case.
TITLES = {
    "dipole transition strengths": "length",
    "velocity transition strengths": "velocity",
    "magnetic-dipole - magnetic-dipole transition": "m2",
    "quadrupole transition strengths": "Q2",
    "total transition strengths for the second-order": "total",
    "second-order contribution to the transition": "total",
    "isotropic transition moment strengths": "exact",
    "dipole transition vectors": "vectors",
    "complex transition dipole vectors": "complex vectors",
}
# The tables of which more than the first number of a row is read, and how many: f, Ax, Ay and Az, or a dipole.
WIDTHS = {"length": 4, "velocity": 4, "vectors": 3, "complex vectors": 6}
# How the lines above the second-order total end, which name the terms that it lacks.
NOT_INCLUDED = {
    "magnetic-dipole not included": "m2",
    "electric-quadrupole not included": "Q2",
    "electric-octupole not included": "muO",
    "magnetic-quadrupole not included": "muM",
}
_HEADER_LINES = 14
_TITLE_WORDS = (b" strengths", b" vectors")
_ROW = re.compile(r" *([0-9]{1,6}) +([0-9]{1,6}) +(\S.*)")

Pair = tuple[int, int]


@dataclass(frozen=True)
class RassiTable:
    """The numbers for pairs of states, which count from 0. Strengths below `threshold` are not printed.

    DIREction makes tables `oriented` under unchanged titles, and their rows are then not read. `lacks` are the
    terms that a second-order total leaves out.
    """

    rows: dict[Pair, list[float]] = field(default_factory=dict)
    threshold: float = 0.0
    oriented: bool = False
    lacks: frozenset[str] = frozenset()

    def values(self, pairs: Sequence[Pair], width: int = 1) -> Array:
        """(pairs, width), with NaN where there is no row."""
        return np.array([self.rows.get(pair, [np.nan] * width)[:width] for pair in pairs])


def read_tables(source: Source, step: RassiStep, spin_orbit: bool, initial: Collection[int]) -> dict[str, RassiTable]:
    """By the names in TITLES, with the rows that start from one of `initial`."""
    titles = _titles(source, step, spin_orbit)
    return {name: _table(source, offset, initial, WIDTHS.get(name, 1)) for name, offset in titles}


def _titles(source: Source, step: RassiStep, spin_orbit: bool) -> Iterator[tuple[str, int]]:
    """In Molcas a title need not say which states it is about, and then its section does."""
    section = source.find(b"Spin-orbit section", step.start, step.end)
    for offset in sorted(chain(*(source.find_all(word, step.start, step.end) for word in _TITLE_WORDS))):
        title = source.line(offset).strip("+ ").lower()
        name = next((name for opening, name in TITLES.items() if title.startswith(opening)), None)
        coupled = "(so states)" in title or ("(spin-free states)" not in title and 0 <= section < offset)
        if name and title.endswith(":") and coupled == spin_orbit:
            yield name, source.line_start(offset)


def _table(source: Source, start: int, initial: Collection[int], width: int) -> RassiTable:
    """Up to OpenMolcas 18.09 the heading may read `To  From`. The first number is the lower state all the same.

    for osc. strength at least  1.00000000E-05
     From   To        Osc. strength  Red. rot. str. Total A (sec-1)
    """
    above = source.text(max(start - 300, 0), start).lower().rpartition("---")[2]
    lacks = frozenset(term for words, term in NOT_INCLUDED.items() if words in above)
    threshold = 0.0
    lines = islice(source.lines(start), 1, None)
    for offset, line in islice(lines, _HEADER_LINES):
        if sorted(line.split()[:2]) == ["From", "To"]:
            texts = _rows(source, offset, lines, initial)
            rows = {pair: _numbers(source, text, width, place) for pair, (place, text) in texts.items()}
            return RassiTable(rows, threshold, lacks=lacks)
        if "strength at least" in line and not source.ends_in_mid_line(offset):
            threshold = abs(_numbers(source, line.split()[-1], 1, offset)[0])
        elif "direction of the k-vector" in line.lower():
            return RassiTable(oriented=True)
        elif line.strip() == "--" or line.startswith("++"):
            break
    return RassiTable(threshold=threshold, lacks=lacks)  # no row passed the threshold


def _rows(
    source: Source, offset: int, lines: Iterator[tuple[int, str]], initial: Collection[int]
) -> dict[Pair, tuple[int, str]]:
    """Each row's offset, and its text after the two states.

    Molcas wraps the heading and the rules. The last rule is missing in some versions, and the `--` in others.

    ---------------------------------------------------------------
        1    2       1.23456789E-03 below threshold  1.23456789E+11
        1    3      below threshold  1.23456789E-07  1.23456789E+02
    ---------------------------------------------------------------
    --
    """
    rows: dict[Pair, tuple[int, str]] = {}
    count = rules = 0
    closed = False
    for offset, line in lines:
        if match := _ROW.match(line):
            count, closed, pair = count + 1, False, (int(match[1]) - 1, int(match[2]) - 1)
            # PRRAw and PRWEighted repeat a pair once for each direction, after its average.
            if pair[0] in initial and pair not in rows and not source.ends_in_mid_line(offset):
                rows[pair] = offset, match[3]
        elif line.strip() == "--" and not source.ends_in_mid_line(offset):
            return rows
        elif line.strip() and not line.strip("- "):
            rules += len(line) > 25  # the shorter rest of a wrapped rule is no second one
            closed = count > 0 or rules > 1
        elif rules and line.split()[:1] not in ([], ["From"]):
            break
    if not closed:
        raise broken_off(source, f"a table of strengths stops after {count} rows", offset, MODULE_END)
    return rows


def _numbers(source: Source, text: str, count: int, offset: int) -> list[float]:
    """The first `count` of them. NaN stands for `below threshold`."""
    words = text.replace("below threshold", "below").split()[:count]
    try:
        values = [value for word in words for value in ([np.nan] if word == "below" else floats(word))]
    except ValueError as error:
        raise source.error(f"{error}; run RASSI again, or copy the file again", offset) from None
    if len(values) < count:
        raise source.error(f"the row has {len(values)} numbers in place of {count}; copy the file again", offset)
    return values[:count]
