"""The RASSI steps of an output, with their states and atoms."""

import re
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from xasquad import elements
from xasquad.files.numbers import floats, to_float
from xasquad.files.source import Source
from xasquad.moments.store import Atoms
from xasquad.readers.openmolcas.transitions import Levels
from xasquad.units import ANGSTROM_PER_BOHR, Array

_ENERGY = re.compile(r"RASSI State *(\d+) +Total energy: *(\S+)\s*$", re.ASCII)
_SUCCESS = re.compile(r"rc=\s*(_RC_ALL_IS_WELL_|0\b)")
_GEOMETRY_TITLES = (b"Cartesian Coordinates / ", b"  Cartesian coordinates in ")


@dataclass(frozen=True)
class Step:
    """The offsets between which one run of RASSI lies."""

    start: int
    end: int
    finished: bool


def find_steps(source: Source) -> list[Step]:
    starts = list(source.find_all(b"Start Module: rassi")) or [0]
    steps = []
    for start, end in pairwise([*starts, source.size]):
        stop = source.find(b"Stop Module: rassi", start, end)
        steps.append(Step(start, end if stop < 0 else stop, stop >= 0 and bool(_SUCCESS.search(source.line(stop)))))
    return steps


def has_states(source: Source, step: Step) -> bool:
    return source.find(b" RASSI State", step.start, step.end) >= 0


def uses_symmetry(source: Source, step: Step) -> bool:
    offset = source.find(b"Nr of irreps:", step.start, step.end)
    return offset >= 0 and source.line(offset).split()[-1] != "1"


def word_after(source: Source, key: bytes) -> str | None:
    """A value in the banner, such as the version or the project."""
    offset = source.find(key, 0, 2**16)
    words = source.line(offset).partition(key.decode())[2].split() if offset >= 0 else []
    return words[0] if words else None


def read_levels(source: Source, step: Step, spin_free: bool) -> Levels:
    """
    ::    RASSI State    1     Total energy:    -398.12345678901234
    ::    SO-RASSI State    1     Total energy:    -398.12345678901234
    """
    if not spin_free and len(energy := _energies(source, step, b"SO-RASSI State")):
        return Levels(energy, spin_orbit=True)
    energy = _energies(source, step, b" RASSI State")
    return Levels(energy, _multiplicities(source, step, len(energy)))


def _energies(source: Source, step: Step, mark: bytes) -> Array:
    energies: list[float] = []
    for offset in source.find_all(mark, step.start, step.end):
        match = _ENERGY.search(source.line(offset))
        if not match or source.ends_in_mid_line(offset) or match[1] != str(len(energies) + 1):
            raise source.error(f"the list of energies breaks off after {len(energies)}; did the job finish?", offset)
        try:
            energies.append(to_float(match[2]))
        except ValueError as error:
            raise source.error(f"{error}; the energy of a state is needed, so run RASSI again", offset) from None
        if abs(energies[-1]) > 1e8:  # more than its field can hold
            raise source.error("the energy of a state is impossible; is the file damaged?", offset)
    return np.array(energies)


def _multiplicities(source: Source, step: Step, count: int) -> Array | None:
    """
     SPIN MULTIPLICITY:                      3      (once for each JobIph)
    JobIph:        1   2   2
    """
    # Without this note the eigenstates are sorted by energy, and no longer follow the input states.
    if source.find(b"index according to input order", step.start, step.end) < 0:
        return None

    def integers(key: bytes) -> list[int]:
        lines = (source.line(offset) for offset in source.find_all(key, step.start, step.end))
        return [int(word) for line in lines for word in re.findall(r"\b[0-9]{1,4}\b", line.partition(":")[2])]

    spins, jobs = integers(b"  SPIN MULTIPLICITY:"), integers(b"  JobIph:")
    if len(jobs) != count or not all(1 <= job <= len(spins) for job in jobs) or 0 in spins:
        return None
    return np.array([spins[job - 1] for job in jobs])


def read_atoms(source: Source, step: Step) -> Atoms | None:
    """The last geometry before the step. In both layouts the last three columns are in Å.

    Center  Label     x      y      z         x      y      z          No.  Label     X      Y      Z
       1      S1   0.000  0.000  1.890     0.000  0.000  1.000          1   S1     0.000  0.000  1.000
    """
    start = max(source.rfind(title, 0, step.start) for title in _GEOMETRY_TITLES)
    if start < 0:
        return None
    lines = source.lines(start, step.start)
    if not any("Label" in line for _, line in islice(lines, 5)):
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
    present = _basis_elements(source, step)
    numbers = [_element(label, present) for label in labels]
    if not numbers or None in numbers:
        return None
    return Atoms(np.array(numbers), np.array(positions) / ANGSTROM_PER_BOHR)


def _basis_elements(source: Source, step: Step) -> set[int]:
    """Basis set label: S.CC-PVDZ........."""
    lines = (source.line(offset) for offset in source.find_all(b"Basis set label:", 0, step.start))
    numbers = (elements.atomic_number(line.partition(":")[2].partition(".")[0].strip()) for line in lines)
    return {number for number in numbers if number}


def _element(label: str, present: set[int]) -> int | None:
    """Labels are free text: `CA1` is a carbon unless the run has a basis for calcium."""
    for length in (2, 1):
        number = elements.atomic_number(label[:length])
        if number and (number in present or not present):
            return number
    return 0 if label.upper().startswith("X") else None
