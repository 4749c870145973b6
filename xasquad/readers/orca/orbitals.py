"""A run's orbitals, from whichever file has them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from xasquad.errors import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.integrals.orbitals import Orbitals
from xasquad.moments.store import Atoms
from xasquad.readers.dispatch import reported
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca import gbw, job, json_export
from xasquad.readers.orca.companions import find_orbitals, is_json, missing_orbitals
from xasquad.readers.orca.log_orbitals import read_log_orbitals
from xasquad.readers.orca.titles import COORDINATES
from xasquad.readers.same_run import printed_numbers, require_orbital_energies

POSITION_TOLERANCE = 1e-4  # bohr


def load_orbitals(source: Source, path: Path | None, atoms: Atoms | None, start: int, end: int) -> Orbitals:
    """The orbitals of that file, or of the output if `path` is None. They must sit on the output's atoms."""
    if path is None:
        return read_log_orbitals(source, atoms, start, end)
    with Source.open(path) as file, reported(file.name):
        if file.is_binary:
            orbitals = gbw.read_orbitals(file, ReadOptions())
        elif is_json(path):
            orbitals = json_export.read_orbitals(file, ReadOptions())
        else:
            from xasquad.readers.molden import read_molden

            orbitals = read_molden(path)
    if atoms is None:
        return orbitals
    if not _same_atoms(atoms, orbitals.atoms):
        raise InputError(path, f"its atoms or their positions are not those of {source.name}; is it from another run?")
    return replace(orbitals, atoms=atoms)


def _same_atoms(printed: Atoms, stored: Atoms) -> bool:
    """Files differ in how they number ghosts and embedding centres."""
    if len(printed) != len(stored):
        return False
    same_elements = ((printed.numbers == stored.numbers) | (printed.numbers == 0)).all()
    return bool(same_elements and np.abs(printed.positions - stored.positions).max() < POSITION_TOLERANCE)


def ground_state(source: Source, options: ReadOptions) -> Orbitals:
    """The first orbitals that fit the last geometry of the output."""
    start, end = max(source.rfind(COORDINATES), 0), source.size
    if options.job is not None:
        raise MissingDataError(source.name, "only the last job's orbitals are kept; leave out --job")
    # The input's name is echoed as `NAME = run.inp`, and the .gbw file shares its base.
    echo = source.find(b"\nNAME = ")
    logged = source.line(echo + 1).partition("=")[2].strip() if echo >= 0 else ""
    paths = find_orbitals(source, options, logged, start, end)
    if not paths:
        raise MissingDataError(source.name, f"emission needs orbitals: {missing_orbitals(source, start, end)}")
    atoms = job.atoms(source, start)
    #    0   2.0000     -86.923212     -2365.3008
    table = source.rfind(b"\nORBITAL ENERGIES", start)
    printed = printed_numbers(source, table, r"^ +\d+ +[12]\.0000 +(-\d+\.\d{6}) +-\d+\.\d{4}\b", r"\*{5}")
    failures = []
    for path in paths:
        try:
            orbitals = load_orbitals(source, path, atoms, start, end)
            require_orbital_energies(orbitals, printed, source.name)
        except InputError as error:
            failures.append(error)
        else:
            files = tuple(dict.fromkeys((source.name, *orbitals.files)))
            return replace(orbitals, files=files, ground_energy=job.scf_energy(source, start, end))
    raise InputError(failures[0].file, failures[0].cause, failures[0].line)
