"""The blocks of the .spectrum file of XAS_TDP."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.readers.cp2k.output import broken_spectrum
from xasquad.units import Array

MARK = b"XAS TDP "
# ==================================================================================
# XAS TDP singlet excitations (no SOC) for DONOR STATE: 1s,
# from EXCITED ATOM:     2, of KIND (index/symbol):     1/Fe
# ==================================================================================
#    Index     Excitation energy (eV)    fosc dipole (a.u.)   fosc quadrupole (a.u.)
#        1                7012.345678              0.000123                 0.000004
_HEADING = re.compile(
    r"XAS TDP .*(singlet|triplet|spin-conserving|spin-flip|spin-orbit).* DONOR STATE: *(\w+),\s+"
    r"from EXCITED ATOM: *(\d+), of KIND \(index/symbol\): *\d+/(\S+)\s+"
    r"=[-=]+\s+Index +Excitation energy \(eV\) +fosc dipole \(a\.u\.\)(.*)",
    re.ASCII,
)
# The further columns, of which a run has one kind at most: QUADRUPOLE, XYZ_DIPOLE or SPIN_DIPOLE.
_FURTHER = re.compile(r"quadrupole|\w+-comp")


class DonorBlock(NamedTuple):
    """The excitations of one kind from one donor state. `atom` counts from 1.

    `parts` (n, 3) are those of x, y and z, which add up to `dipole`.
    """

    kind: str
    donor: str
    atom: int
    symbol: str
    energy_ev: Array
    dipole: Array
    quadrupole: Array | None
    parts: Array | None


def read_blocks(spectrum: Source) -> list[DonorBlock]:
    # The main output's banner has the same words, in the middle of a line.
    starts = [offset for offset in spectrum.find_all(MARK) if spectrum.line_start(offset) == offset]
    blocks = [_block(spectrum, start) for start in starts]
    if spectrum.read(spectrum.size - 2, spectrum.size).strip().endswith(b"="):
        raise broken_spectrum(spectrum, "the file stops where a block begins", spectrum.size - 1)
    if not blocks:
        cause = "no line starts with `XAS TDP`, as a block of states does"
        raise MissingDataError(spectrum.name, f"{cause}; give the .spectrum file of the run, or its main output")
    return blocks


def _block(spectrum: Source, start: int) -> DonorBlock:
    lines = spectrum.lines(start)
    heading = _HEADING.fullmatch("\n".join(line for _, line in islice(lines, 4)))
    if not heading:
        raise broken_spectrum(spectrum, "the heading of this block is incomplete", start, line_count=4)
    kind, donor, atom, symbol, rest = heading.groups()
    further = _FURTHER.findall(rest)
    rows: list[list[float]] = []
    for offset, line in lines:
        if not line.strip() and rows and not spectrum.ends_in_mid_line(offset):
            _, energy, dipole, *others = np.array(rows).T
            quadrupole = others[0] if further == ["quadrupole"] else None
            parts = np.transpose(others) if further == ["x-comp", "y-comp", "z-comp"] else None
            return DonorBlock(kind, donor, int(atom), symbol, energy, dipole, quadrupole, parts)
        try:
            rows.append(floats(line))
        except ValueError as error:
            raise spectrum.error(f"{error}; did the calculation fail?", offset) from None
        if len(rows[-1]) != 3 + len(further) or rows[-1][0] != len(rows):
            raise broken_spectrum(spectrum, f"row {len(rows)} is missing or incomplete", offset)
    raise broken_spectrum(spectrum, f"the table stops at row {len(rows)}", spectrum.size - 1)


def split_into_runs(blocks: list[DonorBlock]) -> list[list[DonorBlock]]:
    """CP2K appends to the file, so a block that comes again starts another run or step."""
    runs: list[dict[tuple[str, str, int], DonorBlock]] = []
    for index, block in enumerate(blocks):
        key = (block.kind, block.donor, block.atom)
        if not runs or key in runs[-1] or (block.quadrupole is None) != (blocks[index - 1].quadrupole is None):
            runs.append({})
        runs[-1][key] = block
    return [list(run.values()) for run in runs]
