"""What any output of DIRAC says about its job."""

import re
from itertools import islice

import numpy as np

from xasquad import elements
from xasquad.errors import MissingDataError
from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.moments.store import Atoms
from xasquad.readers.options import ReadOptions
from xasquad.units import ANGSTROM_PER_BOHR

FINISHED = b"E N D   of   D I R A C"


def has_spin_orbit(source: Source, end: int, options: ReadOptions) -> bool:
    spin_free = any(source.find(key, 0, end) >= 0 for key in (b".SPINFR", b".LEVY-L", b".NONREL", b"Nonrel. sym."))
    if options.spin_free and not spin_free:
        raise MissingDataError(source.name, "DIRAC's states include spin-orbit coupling; leave out --spin-free")
    return not spin_free


def row_numbers(source: Source, text: str, offset: int, count: int) -> list[float]:
    try:
        values = floats(text)
    except ValueError as error:
        raise source.error(f"{error}; look at this line, and run the job again", offset) from None
    if len(values) != count:
        raise source.error(f"the line has {len(values)} numbers in place of {count}; is the file damaged?", offset)
    if any(abs(value) > 1e15 for value in values):
        raise source.error("a value is impossibly large; is the file damaged?", offset)
    return values


def read_atoms(source: Source, end: int) -> Atoms | None:
    """In the frame into which DIRAC has turned the molecule.

      Cartesian coordinates in XYZ format (Angstrom)
      ----------------------------------------------
        1
    Mg     0.0000000000   0.0000000000   0.0000000000
    """
    start = max(source.rfind(title, 0, end) for title in (b"coordinates in XYZ format", b"coordinates xyz format"))
    if start < 0:
        return None
    rows = ((offset, line.split()) for offset, line in source.lines(start, end) if line.strip("- "))
    _, count = next(islice(rows, 1, None), (0, [""]))
    if not re.fullmatch("[1-9][0-9]{0,5}", count[0]):
        return None
    numbers, positions = [], []
    for offset, (label, *words) in islice(rows, int(count[0])):
        symbol = re.sub("[^A-Za-z].*", "", label)
        numbers.append(0 if symbol.lower() == "gh" else elements.atomic_number(symbol))
        positions.append(row_numbers(source, " ".join(words[-3:]), offset, 3))
    if None in numbers or len(numbers) != int(count[0]):
        return None  # a label that names no element
    return Atoms(np.array(numbers), np.array(positions) / ANGSTROM_PER_BOHR)


def read_version(source: Source) -> str | None:
    offset = source.find(b"Release DIRAC", 0, 2**20)
    match = re.search(r"Release DIRAC([0-9]+)", source.line(offset)) if offset >= 0 else None
    return match[1] if match else None
