"""The named scalars and arrays of a formatted checkpoint. Arrays are parsed only when asked for.

Number of atoms                            I                2
Atomic numbers                             I   N=           2
           6           8
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.limits import check_claimed_size
from xasquad.files.numbers import float_array, to_float
from xasquad.files.source import PIECE_BYTES, Source
from xasquad.moments.store import Atoms
from xasquad.readers.common import atoms_with_charges
from xasquad.units import Array

_FIRST = "Number of atoms"
_QCHEM_ONLY = ("Pure Switching", "Number of Excited States", "Core Hamiltonian Matrix")
_NAME_START = re.compile(rb"\n[A-Za-z]")
_WHOLE_END = re.compile(rb"(\s|[Ee][-+]\d\d)\Z")  # a file's last number has all its digits
_HEADER = re.compile(r"(.{0,120}?\S) +([IRCLH]) +(?:N= *(-?\d{1,12})|(\S+)) *")


class FchkSection(NamedTuple):
    """`value` is that of a scalar, and `size` that of an array. `start` is the offset of the header."""

    value: str | None
    size: int | None
    start: int
    end: int


@dataclass(frozen=True)
class Checkpoint:
    """One job's sections. Where a name repeats, as in Q-Chem's optimisations, the last one counts."""

    source: Source
    sections: dict[str, FchkSection]

    def __contains__(self, name: str) -> bool:
        return name in self.sections

    @property
    def program(self) -> str:
        return "Q-Chem" if any(name in self for name in _QCHEM_ONLY) else "Gaussian"

    def section(self, name: str) -> FchkSection:
        if name not in self:
            raise MissingDataError(self.source.name, f"it has no section {name!r}; is the file complete?")
        section = self.sections[name]
        size = self.source.size
        if section.end >= size and not _WHOLE_END.search(self.source.read(size - 4, size)):
            raise self.source.error(f"the file ends within the section {name!r}; copy it again", size)
        return section

    def real(self, name: str) -> float:
        section = self.section(name)
        try:
            return to_float(section.value or "")
        except ValueError as error:
            raise self.source.error(f"{name}: {error}; is the file intact?", section.start) from None

    def integer(self, name: str) -> int:
        return int(self.real(name))

    def text(self, name: str) -> str:
        """Empty if there is no such section."""
        if (section := self.sections.get(name)) is None:
            return ""
        return "".join(self.source.text(section.start, section.end).split("\n")[1:]).strip()

    def reals(self, name: str) -> Array:
        source, section = self.source, self.section(name)
        size = section.size or 0
        check_claimed_size(source.name, f"values of {name!r}", size, 2, section.end - section.start)
        values, filled = np.empty(size), 0
        start = source.find(b"\n", section.start)
        while 0 <= start < section.end and filled <= size:
            stop = source.find(b"\n", start + PIECE_BYTES, section.end)
            stop = section.end if stop < 0 else stop
            try:
                piece = float_array(source.text(start, stop))
            except ValueError as error:
                raise source.error(f"{name}: {error}; is the file intact?", section.start) from None
            values[filled : filled + len(piece)] = piece[: size - filled]
            filled, start = filled + len(piece), stop
        if filled != size:
            raise source.error(f"{name!r} has {filled} values in place of {size}; is it cut off?", section.start)
        return values

    def integers(self, name: str) -> Array:
        values = self.reals(name)
        if (values != np.round(values)).any() or (np.abs(values) > 2**40).any():
            raise self.source.error(f"{name!r} holds no whole numbers; is the file intact?", self.section(name).start)
        return values.astype(int)

    def atoms(self) -> Atoms:
        numbers = self.integers("Atomic numbers")
        charges = self.reals("Nuclear charges") if "Nuclear charges" in self else numbers
        positions = self.reals("Current cartesian coordinates").reshape(-1, 3)
        return atoms_with_charges(np.where(charges == 0, 0, numbers), positions, charges)

    @property
    def electrons(self) -> tuple[int, int]:
        return self.integer("Number of alpha electrons"), self.integer("Number of beta electrons")

    @property
    def restricted(self) -> bool:
        """Old versions of Q-Chem write beta orbitals in any case, so the method on the second line counts too."""
        if "Beta MO coefficients" not in self:
            return True
        start = min(section.start for section in self.sections.values())
        method = self.source.line(max(start - 1, 0))[10:12]
        return self.program == "Q-Chem" and method.startswith("R") and len(set(self.electrons)) == 1

    @property
    def closed_shell(self) -> bool:
        return self.restricted and len(set(self.electrons)) == 1


def checkpoints(source: Source) -> list[Checkpoint]:
    """The jobs of a file. Q-Chem appends each job of an input to the same fchk."""
    jobs: list[Checkpoint] = []
    headers = list(_headers(source))
    for (start, header), (end, _) in zip(headers, [*headers[1:], (source.size, None)], strict=True):
        if header is None:
            continue
        if not jobs or (header[1] == _FIRST and _FIRST in jobs[-1]):
            jobs.append(Checkpoint(source, {}))
        jobs[-1].sections[header[1]] = FchkSection(header[4], int(header[3]) if header[3] else None, start, end)
    if not jobs:
        raise source.error("this is no formatted checkpoint; make one with formchk (Gaussian) or GUI = 2 (Q-Chem)")
    return jobs


def _headers(source: Source) -> Iterator[tuple[int, re.Match[str] | None]]:
    """Each header, and with None each other line of text that ends an array of numbers."""
    offset, in_text = 0, False
    while (offset := source.search(_NAME_START, offset) + 1) > 0:
        line = source.line(offset)
        header = _HEADER.fullmatch(line) if len(line) < 200 else None
        if header:
            in_text = header[2] in "CLH"
        if header or not in_text:
            yield offset, header
