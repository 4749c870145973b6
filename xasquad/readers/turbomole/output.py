"""What every Turbomole program prints at its start."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from xasquad import elements
from xasquad.files.source import Source
from xasquad.moments.store import Atoms, Provenance
from xasquad.readers.common import UNFINISHED, atoms_with_charges
from xasquad.readers.state_sets import numbers_in

RUN_START = b"  atomic coordinates  "
RUN_END = b": all done"
_ATOM = re.compile(r"((?: *-?\d+\.\d+){3}) +([a-z]+) +(?:\d+ +)?(-?\d+\.\d+)")
_VERSION = re.compile(r"TURBOMOLE (?:rev\. )?V(\d[-.\d]*)")


@dataclass(frozen=True)
class Header:
    """`occupied` counts the occupied orbitals of each irrep, in a restricted run or in alpha's."""

    atoms: Atoms
    symbols: tuple[str, ...]
    group: str
    occupied: dict[str, int]
    electrons: tuple[int, int] | None  # alpha and beta, if unrestricted


def run_spans(source: Source) -> list[tuple[int, int]]:
    """A stretch for each program that ran. Scripts such as jobex put several into one file."""
    starts = list(source.find_all(RUN_START))
    return list(zip(starts, [*starts[1:], source.size], strict=False))


def provenance(source: Source, start: int, method: str | None) -> Provenance:
    offset = max(source.rfind(b": TURBOMOLE ", 0, start), 0)
    version = _VERSION.search(source.line(offset))
    return Provenance("Turbomole", version[1].replace("-", ".") if version else None, method, (source.name,))


def end_warnings(source: Source, start: int, end: int) -> tuple[str, ...]:
    return () if source.find(RUN_END, start, end) >= 0 else (UNFINISHED,)


def after(source: Source, label: bytes, start: int, end: int) -> str | None:
    """The rest of the first line that holds `label`."""
    offset = source.find(label, start, end)
    return next(source.lines(offset + len(label), end), (0, ""))[1].strip() if offset >= 0 else None


def read_header(source: Source, start: int, end: int) -> Header:
    """atomic coordinates            atom    charge  isotop
    0.00000000    0.00000000   -1.23456789    s     16.000     0
    """
    symbols, numbers, positions, charges = [], [], [], []
    for offset, line in islice(source.lines(start, end), 1, None):
        if not (row := _ATOM.match(line)):
            break
        symbols.append(row[2])
        charges.append(float(row[3]))
        numbers.append((elements.atomic_number(row[2]) or 0) if charges[-1] else 0)
        positions.append(numbers_in(source, offset, row[1], 3))
    if not symbols:
        raise source.error("the table of atoms is empty; is the file intact?", start)
    group = after(source, b"symmetry group of the molecule :", start, end) or "c1"
    alpha, beta = (after(source, label, start, end) or "" for label in (b"ALPHA-Occupation:", b"BETA-Occupation :"))
    electrons = (int(alpha), int(beta)) if alpha.isdecimal() and beta.isdecimal() else None
    atoms = atoms_with_charges(np.array(numbers), np.array(positions), np.array(charges))
    return Header(atoms, tuple(symbols), group, irrep_table(source, b"irrep   mo's   occupied", start, end), electrons)


def irrep_table(source: Source, heading: bytes, start: int, end: int) -> dict[str, int]:
    """The last column of the rows `a1   12   3` that follow a heading."""
    offset = source.find(heading, start, end)
    table: dict[str, int] = {}
    for _, line in islice(source.lines(offset, end), 1, 200) if offset >= 0 else ():
        if row := re.fullmatch(r" *([a-z]\S*) +\d+ +(\d{1,7}) *", line):
            table[row[1]] = int(row[2])
        elif table or line.strip():
            break
    return table
