"""Basis and orbitals as the output prints them with Print[P_Basis] 2 and Print[P_MOs] 1."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from xasquad import elements
from xasquad.files import limits
from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.integrals.orbitals import Orbitals, OrbitalSet
from xasquad.integrals.shells import SHELL_LETTERS, Shell
from xasquad.moments.store import Atoms
from xasquad.readers.orca.companions import PRINTED_BASIS, PRINTED_ORBITALS
from xasquad.readers.orca.conventions import native_orbitals
from xasquad.units import Array

# Fields touch when a value is large, but the number of decimals is fixed.
_COEFFICIENT = re.compile(r"-?\d+\.\d{6}", re.ASCII)
_ENERGY = re.compile(r"-?\d+\.\d{5}", re.ASCII)


def read_log_orbitals(source: Source, atoms: Atoms | None, start: int, end: int) -> Orbitals:
    """The last orbitals that are printed between `start` and `end`."""
    orbitals_at = source.rfind(PRINTED_ORBITALS, start, end)
    if atoms is None:
        raise source.error("the output prints no coordinates; keep the run's .gbw file beside it")
    try:
        shells = _shells(_lines(source, source.rfind(PRINTED_BASIS, 0, end)), atoms)
        sets = _sets(_lines(source, orbitals_at), sum(shell.size for shell in shells))
        return native_orbitals(source.name, atoms, shells, sets)
    except (ValueError, IndexError) as error:
        cause = f"the printed basis and orbitals cannot be used ({error}); keep the run's .gbw file beside the output"
        raise source.error(cause, orbitals_at + 1) from None


def _lines(source: Source, heading: int) -> Iterator[str]:
    """The lines that are not blank, after a heading and its rule."""
    return islice((line for _, line in source.lines(heading) if line.strip()), 2, None)


def _shells(lines: Iterator[str], atoms: Atoms) -> list[Shell]:
    """
    NewGTO H
    S 2
      1       5.4471780000      0.1562849807
      2       0.8245470000      0.9046908881
     end;
    """
    contractions: dict[int | None, list[tuple[int, Array]]] = {}
    current = None
    for line in lines:
        words = line.split()
        if words[0] == "NewGTO":
            number = elements.atomic_number(words[1])
            if number in contractions:
                raise ValueError(f"atoms of {words[1]} have different basis sets")
            current = contractions[number] = []
        elif words[0].startswith(("end", "#")):
            current = None
        elif current is None:
            break
        else:
            primitives = np.array([floats(row) for row in islice(lines, min(int(words[1]), 100))]).reshape(-1, 3)
            current.append((list(SHELL_LETTERS).index(words[0].lower()), primitives))
    shells = [
        Shell(atom, momentum, primitives[:, 1], primitives[:, 2])
        for atom, number in enumerate(atoms.numbers.tolist())
        for momentum, primitives in contractions.get(number, [])
    ]
    if not 0 < len(shells) <= limits.BASIS_FUNCTIONS:
        raise ValueError(f"the basis has {len(shells)} shells")
    return shells


def _sets(lines: Iterator[str], size: int) -> list[OrbitalSet]:
    """Blocks of six orbitals. The beta orbitals follow, and count from 0 again.

                    0         1
               -10.18257 -10.18243
                 2.00000   2.00000
                --------  --------
    0C   1s     0.359253 -0.234417
    """
    spins: list[list[Array]] = []
    for line in lines:
        numbers = line.split()
        if not all(map(str.isdecimal, numbers)):
            break
        if numbers[0] == "0":
            spins.append([])
        if not spins or int(numbers[0]) != sum(block.shape[1] for block in spins[-1]):
            raise ValueError("a block of orbitals is missing")
        rows = [_ENERGY.findall(row) for row in islice(lines, 2)]
        rows += [_COEFFICIENT.findall(row) for row in islice(lines, 1, size + 1)]
        if len(rows) != size + 2 or any(len(row) != len(numbers) for row in rows):
            raise ValueError(f"the block from orbital {numbers[0]} on is incomplete or does not fit the basis")
        spins[-1].append(np.array(rows, dtype=float))
    matrices = [np.hstack(blocks) for blocks in spins]
    return [OrbitalSet(matrix[2:], matrix[1], matrix[0]) for matrix in matrices]
