"""The .spectrum files of CP2K's XAS module, one for each excited atom and core orbital.

The last number but one is |<core|∇|n>|² for one spin, or E² |<core|r|n>|² in the length form.
"""

import re
from dataclasses import dataclass

import numpy as np

from xasquad.files.names import plain_name
from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.readers.cp2k.output import broken_spectrum
from xasquad.units import EV_PER_HARTREE, Array

RESOLUTION = 1e-8
#  Absorption spectrum for atom      1, index of excited core MO is     1, # of lines      6
#      6    539.90170909      0.23095710      0.42889077      0.00200331      0.23729249   0.00000
# Until 2010 the heading is `Iteration Step  1`, and the last column, the orbital's occupation, is missing.
_HEADING = re.compile(
    r" *(?:(Absorption|Emission) spectrum for atom +(\d+), index of excited core MO is *(\d+), # of lines +(\d+)"
    r"|Iteration Step +\d+) *",
    re.ASCII,
)
FILE_NAME = re.compile(r"(?P<project>.+)-(?:(?P<kind>xas|xes)_)?at(?P<atom>\d+)(?:_st(?P<state>\d+))?\.spectrum")


@dataclass(frozen=True, eq=False)
class CoreOrbitalLines:
    """The lines of one core orbital. `atom` counts from 1, and `orbitals` are CP2K's numbers of the other ones.

    `squared` is |∇|² (n,) or what the length form has in its place. Of `gradient` (n, 3), which is that vector, and
    `parts` (n, 3), the squares of its components, files before April 2011 have the second, and do not show the form.
    """

    emission: bool
    atom: int | None
    core: int | None
    orbitals: Array
    energy: Array
    squared: Array
    occupation: Array
    form: str | None
    gradient: Array | None
    parts: Array | None


def starts_with_block(source: Source) -> bool:
    return bool(_HEADING.fullmatch(source.text(0, 400).lstrip("\n").partition("\n")[0]))


def read_blocks(spectrum: Source) -> list[CoreOrbitalLines]:
    """CP2K appends a block for each step and rerun."""
    found: list[tuple[int, re.Match[str], list[list[float]]]] = []
    for offset, line in spectrum.lines():
        if heading := _HEADING.fullmatch(line):
            found.append((offset, heading, []))
        elif line.strip() and not found:
            raise spectrum.error("this is not how a spectrum of CP2K's XAS section starts; give that file", offset)
        elif line.strip():
            found[-1][2].append(_row(spectrum, offset, line, 7 if found[-1][1][1] else 6))
    return [_block(spectrum, *each) for each in found]


def _row(spectrum: Source, offset: int, line: str, width: int) -> list[float]:
    try:
        row = floats(line)
    except ValueError as error:
        raise broken_spectrum(spectrum, str(error), offset) from None
    # A file that ends without a line end is whole if its last number has all its decimals.
    cut = spectrum.ends_in_mid_line(offset) and len(line.strip().rpartition(".")[2]) < (5 if width == 7 else 8)
    if len(row) != width or cut or max(map(abs, row)) >= 1e8:
        raise broken_spectrum(spectrum, f"this row does not have its {width} numbers", offset)
    return row


def _block(spectrum: Source, offset: int, heading: re.Match[str], rows: list[list[float]]) -> CoreOrbitalLines:
    table = np.array(rows).reshape(len(rows), 7 if heading[1] else 6)
    atom: int | None
    core: int | None
    if heading[1]:
        emission, atom, core = heading[1] == "Emission", int(heading[2]), int(heading[3])
        # For emission the heading counts the orbitals below the hole too.
        expected = max(int(heading[4]) - (core - 1) * emission, 0)
    else:
        named = spectrum.path and FILE_NAME.fullmatch(plain_name(spectrum.path))
        emission = bool(rows) and rows[0][1] == 0  # its list starts with the hole itself
        atom, core, expected = int(named["atom"]) if named else None, int(rows[0][0]) if emission else None, len(rows)
    if len(rows) != expected or (np.diff(table[:, 0]) != 1).any():
        cause = (
            f"this block has {len(rows)} rows in place of {expected}" if len(rows) != expected else "a row is missing"
        )
        raise broken_spectrum(spectrum, cause, offset, line_count=len(rows) + 1)
    table = table[(table[:, 0] != core) & (table[:, 1] != 0)]
    energy, columns, squared = table[:, 1] / EV_PER_HARTREE, table[:, 2:5], table[:, 5]
    occupation = table[:, 6] if heading[1] else np.full(len(table), float(emission))
    shared = (emission, atom, core, table[:, 0].astype(int), energy, squared, occupation)
    # No file says what its three columns are, but only one reading adds up to the fourth.
    for form, gradient in ("velocity", columns), ("length", columns / energy[:, None]):
        if np.allclose((gradient**2).sum(axis=1), squared, rtol=1e-5, atol=3 * RESOLUTION):
            return CoreOrbitalLines(*shared, form, gradient, None)
    if np.allclose(columns.sum(axis=1), squared, rtol=1e-5, atol=3 * RESOLUTION):
        return CoreOrbitalLines(*shared, None, None, columns)
    raise spectrum.error("the x, y and z columns of this block do not give its sum; was the file edited?", offset)
