"""The RASSI steps of an output, with their states and operators."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xasquad.files.numbers import floats, to_float
from xasquad.files.source import Source
from xasquad.readers.endings import broken_off
from xasquad.readers.openmolcas.states import Eigenstates
from xasquad.units import Array

MODULE_END = b"Stop Module:"
_ECHO_START, _ECHO_END = b"++ ---------   Input file", b"\n-- -----"
_ENERGY = re.compile(r"RASSI State *(\d+|\*+) +Total energy: *(\S+)\s*$", re.ASCII)
_RASSI_END = re.compile(MODULE_END + rb" +rassi")
_SUCCESS = re.compile(r"rc=\s*(_RC_ALL_IS_WELL_|0\b)")
_OPERATOR = re.compile(r"([A-Z]{3,8}(?: \d)?) (\d{1,2}) \((?:HERM|ANTI)SING\)")
_OPERATOR_LIST_BYTES = 2**14


@dataclass(frozen=True)
class RassiStep:
    """The offsets between which one run of RASSI lies. It may have `stopped` without having `finished` well."""

    start: int
    end: int
    stopped: bool
    finished: bool


def find_steps(source: Source) -> list[RassiStep]:
    """Without a line that starts the module, the whole file is one step."""
    starts = list(source.find_all(b"Start Module: rassi")) or [0]
    steps = []
    for start, end in pairwise([*starts, source.size]):
        stop = source.search(_RASSI_END, start, end)
        finished = stop >= 0 and bool(_SUCCESS.search(source.line(stop)))
        steps.append(RassiStep(start, end if stop < 0 else stop, stop >= 0, finished))
    return steps


def has_states(source: Source, step: RassiStep) -> bool:
    return source.find(b" RASSI State", step.start, step.end) >= 0


def uses_symmetry(source: Source, step: RassiStep) -> bool:
    offset = source.find(b" of irreps:", step.start, step.end)
    return offset >= 0 and source.line(offset).split()[-1] != "1"


def version(source: Source) -> str | None:
    """`version: v22.10` or, in Molcas, `version 7.9 patchlevel 111`."""
    found = re.search(r" version:? +v?(\d\S*)", source.text(0, 2**14).partition("pymolcas version")[0])
    return found[1] if found else None


def project(source: Source) -> str | None:
    offset = source.find(b" Project: ", 0, 2**16)
    words = source.line(offset).partition(" Project: ")[2].split() if offset >= 0 else []
    return words[0] if words else None


def input_lines(source: Source, step: RassiStep) -> list[str]:
    """The echo of the job's input, in upper case and without comments. `;` and `=` end a line, as for the program."""
    start = source.rfind(_ECHO_START, 0, step.start)
    end = source.find(_ECHO_END, start, step.start) if start >= 0 else -1
    text = re.sub(r"(?m)(^ *\*|!|//).*", "", source.text(start, end).upper()) if end >= 0 else ""
    return [line for part in re.split(r"[\n;=]", text) if (line := part.strip())]


def requested_operators(source: Source, step: RassiStep) -> set[tuple[str, int]]:
    """Label and component of each `MLTPL  1   2 (HERMSING)`. Those that the point group makes zero are listed too."""
    start = source.find(b"UNLESS ZERO BY SYMMETRY", step.start, step.end)
    if start < 0:
        return set()
    listed = source.text(start, min(start + _OPERATOR_LIST_BYTES, step.end)).partition("EIGENSTATES")[0]
    return {(label, int(number)) for label, number in _OPERATOR.findall(" ".join(listed.split()))}


def integral_origin(source: Source, step: RassiStep, operator: bytes) -> Array | None:
    """In bohr, from SEWARD's last line such as `Velocity quadrupole around ( 0.0482  0.0852  0.0039 )`."""
    offset = source.rfind(operator + b" around (", 0, step.start)
    try:
        origin = floats(source.line(offset).partition("(")[2].partition(")")[0]) if offset >= 0 else []
    except ValueError:
        return None  # far origins overflow their fields
    return np.array(origin) if len(origin) == 3 else None


def read_eigenstates(source: Source, step: RassiStep, spin_free: bool) -> Eigenstates:
    """
    ::    RASSI State    1     Total energy:    -398.12345678901234
    ::    SO-RASSI State    1     Total energy:    -398.12345678901234
    """
    if not spin_free and len(energy := _energies(source, step, b"SO-RASSI State")):
        return Eigenstates(energy, spin_orbit=True)
    energy = _energies(source, step, b" RASSI State")
    return Eigenstates(energy, _multiplicities(source, step, len(energy)))


def _energies(source: Source, step: RassiStep, mark: bytes) -> Array:
    energies: list[float] = []
    for offset in source.find_all(mark, step.start, step.end):
        match = _ENERGY.search(source.line(offset))
        # Molcas has three columns for the number, so that stars follow state 999.
        expected = (str(len(energies) + 1), "***" if len(energies) >= 999 else None)
        if not match or source.ends_in_mid_line(offset) or match[1] not in expected:
            raise broken_off(source, f"the list of energies breaks off after {len(energies)}", offset, MODULE_END)
        try:
            energies.append(to_float(match[2]))
        except ValueError as error:
            raise source.error(f"{error}; the energy of a state is needed, so run RASSI again", offset) from None
        if abs(energies[-1]) > 1e8:  # more than its field can hold
            raise source.error("the energy of a state is impossible; is the file damaged?", offset)
    return np.array(energies)


def _multiplicities(source: Source, step: RassiStep, count: int) -> Array | None:
    """
     SPIN MULTIPLICITY:                      3      (once for each JobIph)
    JobIph:        1   2   2
    """

    def integers(key: bytes) -> list[int]:
        lines = (source.line(offset) for offset in source.find_all(key, step.start, step.end))
        return [int(word) for line in lines for word in re.findall(r"\b[0-9]{1,4}\b", line.partition(":")[2])]

    spins, jobs = integers(b"  SPIN MULTIPLICITY:"), integers(b"  JobIph:")
    if len(jobs) != count or not all(1 <= job <= len(spins) for job in jobs) or 0 in spins:
        return None
    # Without this note the eigenstates may be sorted by energy, and no longer follow the input states.
    if len(set(spins)) > 1 and source.find(b"index according to input order", step.start, step.end) < 0:
        return None
    return np.array([spins[job - 1] for job in jobs])
