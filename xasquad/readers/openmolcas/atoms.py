"""The atoms of an output, and which of them have no core: ghosts, embedding centres and those with a potential."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from xasquad import elements
from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.moments.store import Atoms
from xasquad.readers.openmolcas.output import RassiStep
from xasquad.units import ANGSTROM_PER_BOHR, Array

_ALL_CENTRES = b"Cartesian Coordinates / "  # GATEWAY's and SEWARD's table
_REAL_ATOMS = b"  Cartesian coordinates in "  # that of the later modules, which leaves out pseudo charges
_CHARGE = re.compile(r"Associated (Effective|Actual) Charge +(-?\d+\.\d+)")
_CENTRE = re.compile(r"([A-Z]\S*)(?:[ ,\t]+[-+]?\.?\d\S*){3}")
_BASIS_BYTES = 1024  # within which the charges follow a basis set's label
POSITION_STEP = 1e-5 / ANGSTROM_PER_BOHR  # of the coarsest table


class PrintedCentres(NamedTuple):
    """`positions` (n, 3) are in bohr."""

    labels: list[str]
    positions: Array


class BasisSet(NamedTuple):
    """The element that a basis set is made for, and whether its centres can hold a core hole."""

    number: int | None
    has_core: bool


def read_atoms(source: Source, step: RassiStep, input_lines: Sequence[str]) -> Atoms | None:
    """The last geometry before the step."""
    geometry = _last_geometry(source, step)
    if geometry is None:
        return None
    basis_sets = _basis_sets(source, step)
    of_label = _basis_of_labels(input_lines, basis_sets)
    numbers, coreless = [], []
    for index, label in enumerate(geometry.labels):
        own = of_label.get(label.upper())
        number = own.number if own and own.number else _element(label, {basis.number for basis in basis_sets})
        if number is None:
            return None
        # Without the input, an atom is known to have no core only if no basis set of its element has one.
        possible = [own] if own else [basis for basis in basis_sets if basis.number == number]
        if possible and not any(basis.has_core for basis in possible):
            coreless.append(index)
        numbers.append(number)
    return Atoms(np.array(numbers), geometry.positions, tuple(coreless))


def _last_geometry(source: Source, step: RassiStep) -> PrintedCentres | None:
    starts = [source.rfind(title, 0, step.start) for title in (_ALL_CENTRES, _REAL_ATOMS)]
    whole, real = (_geometry(source, start, step.start) for start in starts)
    if whole is None or real is None or starts[0] > starts[1]:
        return whole or real
    offsets = np.abs(real.positions[:, None] - whole.positions).max(axis=2).min(axis=1)
    return whole if offsets.max() < 2 * POSITION_STEP else real


def _geometry(source: Source, start: int, end: int) -> PrintedCentres | None:
    """In both layouts the last three columns are in Å.

    Center  Label     x      y      z         x      y      z          No.  Label     X      Y      Z
       1      S1   0.000  0.000  1.890     0.000  0.000  1.000          1   S1     0.000  0.000  1.000
    """
    lines = source.lines(start, end)
    if start < 0 or not any("Label" in line for _, line in islice(lines, 5)):
        return None
    labels: list[str] = []
    positions = []
    for offset, line in lines:
        words = line.split(maxsplit=2)
        if len(words) == 3 and words[0] == str(len(labels) + 1):
            try:
                x, y, z = floats(words[2])[-3:]
            except ValueError as error:
                raise source.error(f"an atom's position is damaged ({error}); copy the file again", offset) from None
            labels.append(words[1])
            positions.append([x, y, z])
        elif labels or "---" not in line:
            break
    return PrintedCentres(labels, np.array(positions) / ANGSTROM_PER_BOHR) if labels else None


def _basis_sets(source: Source, step: RassiStep) -> list[BasisSet]:
    """Those of the last list before the step.

    Basis set label: MG.EMB-AIMP.PASCUAL.0S.0S.ECP.MGO....
    Associated Effective Charge   2.000000 au (this is a pseudo charge)
    Associated Actual Charge     12.000000 au
    """
    first = source.rfind(b"Basis set information:", 0, step.start)
    starts = list(source.find_all(b"Basis set label:", first, step.start))
    found = []
    for start, end in pairwise([*starts, step.start]):
        text = source.text(start, min(end, start + _BASIS_BYTES))
        charges = {kind: float(value) for kind, value in _CHARGE.findall(text)}
        number = elements.atomic_number(text.partition(":")[2].partition(".")[0].strip())
        whole_charge = charges.get("Effective", 1) >= max(charges.get("Actual", 0) - 1.5, 0.5)
        found.append(BasisSet(number, whole_charge and "pseudo charge" not in text))
    return found


def _basis_of_labels(input_lines: Sequence[str], basis_sets: Sequence[BasisSet]) -> dict[str, BasisSet]:
    """Only the input says which centres have which basis set, in blocks from `Basis set` to `End of basis`."""
    blocks: list[list[str]] = []
    labels: list[str] = []
    for line in input_lines:
        if line.startswith("BASI"):
            labels = []
        elif re.match(r"END +OF +BASI", line):
            blocks.append(labels)
        elif centre := _CENTRE.match(line):
            labels.append(centre[1])
    if len(blocks) != len(basis_sets):
        return {}
    return {label: basis for block, basis in zip(blocks, basis_sets, strict=True) for label in block}


def _element(label: str, with_basis: set[int | None]) -> int | None:
    """Labels are free text: `CA1` is a carbon unless the run has a basis for calcium."""
    for length in (2, 1):
        number = elements.atomic_number(label[:length])
        if number and (number in with_basis or not with_basis):
            return number
    return 0 if label.upper().startswith("X") else None
