"""A text output of ADF or AMS: which of its jobs is meant, and that job's input, atoms and states."""

import re
from itertools import islice

import numpy as np

from xasquad import elements
from xasquad.files import limits
from xasquad.files.numbers import floats, to_float
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import Atoms
from xasquad.readers.adf.states import AdfRun, AdfState, chosen_states, input_keys
from xasquad.readers.adf.tables import PART_END, SUMMARY, Tables
from xasquad.readers.adf.xas_table import with_xas_table
from xasquad.readers.common import STOPPED, UNFINISHED, atoms_with_charges, no_states, pick_set
from xasquad.readers.options import ReadOptions
from xasquad.units import ANGSTROM_PER_BOHR

PART_START = b"EXCITATION ENERGY CALCULATION, a part of"
BANNERS = (b"Amsterdam Density Functional  (ADF)", b"Amsterdam Modeling Suite (AMS)")
TERMINATION = b"NORMAL TERMINATION"
ECHO_BYTES = 2**18
POSITION_STEP = 1e-4 / ANGSTROM_PER_BOHR
SCF_UNCONVERGED = Message(
    "unconverged-scf", "the SCF did not converge, so the orbitals and all that follows from them are doubtful"
)


def read_text(source: Source, options: ReadOptions) -> tuple[AdfRun, list[AdfState]]:
    """Runs that create atoms come first in many files. Everything is taken from the job that holds the states."""
    parts = _parts(source)
    complete = [(start, end) for start, end in parts if source.find(PART_END, start, end) >= 0]
    (start, end), notes = pick_set(source, complete or parts[-1:], options)
    job = _job_start(source, start)
    keys = input_keys(_input_echo(source, job, start))
    stop = source.find(PART_END, start, end)
    tables = Tables(source, start, end if stop < 0 else source.line_start(stop), keys)
    states = chosen_states(source.name, tables.states, options)
    if not states:
        if stop < 0 and not _finished(source, start):
            raise source.error("the output stops before the summary of excitations; did the job finish?", end - 1)
        reason = tables.warnings[0] if tables.warnings else "the output has no summary of excitation energies"
        raise source.error(f"{reason}; give the run's TAPE21 or adf.rkf", start)
    warnings = tables.warnings
    if stop < 0 or not _finished(source, stop) or (options.job is None and (start, end) != parts[-1]):
        warnings.append(UNFINISHED)
    if source.rfind(b"SCF NOT CONVERGED", job, start) > source.rfind(b"SCF CONVERGED", job, start):
        warnings.append(SCF_UNCONVERGED)
    run = AdfRun(
        source.name,
        _version(source, job),
        keys,
        _atoms(source, job, start),
        bond_energy(source, job, start),
        tables.resolution,
        tuple(warnings),
        notes,
    )
    return with_xas_table(source, start, end, run, states)


def last_atoms(source: Source) -> Atoms | None:
    return _atoms(source, _job_start(source, source.size), source.size)


def _job_start(source: Source, offset: int) -> int:
    return max(0, *(source.rfind(banner, 0, offset) for banner in BANNERS))


def _parts(source: Source) -> list[tuple[int, int]]:
    starts = list(source.find_all(PART_START))
    if not starts and source.find(PART_END) >= 0 and (summary := source.search(SUMMARY)) >= 0:
        starts = [summary]
    if not starts:
        if source.rfind(TERMINATION) < max(source.rfind(banner) for banner in BANNERS):
            raise no_states(source, STOPPED)
        if source.search(SUMMARY) >= 0:
            raise source.error("it lists excitations outside any part that is known; give the TAPE21 or adf.rkf")
        raise no_states(source, "add an Excitations block to the input")
    return list(zip(starts, [*starts[1:], source.size], strict=True))


def _finished(source: Source, start: int) -> bool:
    found = source.find(TERMINATION, start)
    if found < 0 or any(source.find(banner, start, found) >= 0 for banner in BANNERS):
        return False
    return "error" not in source.line(found).lower()


def _input_echo(source: Source, job: int, start: int) -> str:
    """AMS echoes the engine's input below its banner; ADF on its own did so above."""
    if (echo := source.rfind(b"ADF Engine Input", job, start)) >= 0:
        return source.text(echo, min(start, echo + ECHO_BYTES)).partition("A T T A C H E D")[0]
    return source.text(max(0, job - ECHO_BYTES, source.rfind(TERMINATION, job - ECHO_BYTES, job)), job)


def _version(source: Source, job: int) -> str | None:
    """The banner may have none, or the name of a branch."""
    match = re.search(r"\((?:ADF|AMS)\) +(\d{4}[\w.]*)", source.line(job))
    return match[1] if match else None


def bond_energy(source: Source, job: int, start: int) -> float | None:
    found = source.rfind(b"Total Bonding Energy:", job, start)
    try:
        return None if found < 0 else to_float(source.line(found).partition(":")[2].split()[0])
    except (ValueError, IndexError):
        return None


def _atom_rows(source: Source, start: int) -> list[tuple[str, list[float]]]:
    """The name and numbers of each row of the table that follows, dummies left out."""
    rows: list[tuple[str, list[float]]] = []
    for index, (offset, line) in enumerate(islice(source.lines(start), limits.ATOMS)):
        if row := re.match(r" *\d+ +([A-Za-z]\S*)(.*)", line):
            try:
                if not row[1].upper().startswith("XX"):
                    rows.append((row[1], floats(" ".join(re.findall(r"(?<!\S)[-+\d*]\S*", row[2])[:5]))))
            except ValueError as error:
                raise source.error(f"an atom cannot be read: {error}; give the TAPE21 or adf.rkf", offset) from None
        elif rows or index > 8:
            break
    return rows


def _atoms(source: Source, job: int, start: int) -> Atoms | None:
    #  ATOMS
    #  =====                            X Y Z                    CHARGE
    #                                 (Angstrom)             Nucl     +Core       At.Mass
    #     1  Fe              0.0000    0.0000    0.5000     26.00     26.00       55.9349
    first = source.rfind(b" ATOMS\n =====", job, start)
    rows = _atom_rows(source, first) if first >= 0 else []
    if not rows or any(len(values) < 4 or not 0 <= values[3] < len(elements.SYMBOLS) for _, values in rows):
        return None
    numbers = [0 if name.lower().startswith("gh.") else round(values[3]) for name, values in rows]
    valence = [values[-1] for _, values in rows]
    positions = np.array([values[:3] for _, values in rows]) / ANGSTROM_PER_BOHR
    # An optimisation prints the table above for its first geometry only, and then these.
    later = {b" Coordinates (Cartesian)": 1.0, b"Index Symbol   x (angstrom)": ANGSTROM_PER_BOHR}
    last, unit = max((source.rfind(title, first, start), unit) for title, unit in later.items())
    if last >= 0:
        rows = _atom_rows(source, last)
        if len(rows) != len(numbers) or any(len(values) < 3 for _, values in rows):
            return None
        positions = np.array([values[:3] for _, values in rows]) / unit
    return atoms_with_charges(np.array(numbers), positions, np.array(valence))
