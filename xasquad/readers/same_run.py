"""Whether an orbital file is that of an output. Emission has no printed moments that would tell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from xasquad.errors import InputError
from xasquad.files.source import Source

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals

# In hartree: Q-Chem prints three decimals, and a repeated SCF moves core levels by about 1e-4.
ORBITAL_TOLERANCE = 2e-3
TOTAL_TOLERANCE = 1e-5
BLOCK_BYTES = 2**18  # of a list of orbital energies; its start is enough to tell two runs apart


def printed_numbers(source: Source, start: int, row: str, stop: str) -> list[float]:
    """The decimal numbers in the group of each `row` from `start` (if that is not −1) up to `stop`."""
    if start < 0:
        return []
    text = source.text(start, min(start + BLOCK_BYTES, source.size)).rpartition("\n")[0]
    rows = re.findall(row, re.split(stop, text, maxsplit=1)[0], re.MULTILINE)
    # Full columns touch, and then only a minus sign parts them.
    words = re.findall(r"-\d{1,6}\.\d+(?:[DE][-+]\d\d)?", " ".join(rows))
    return [float(word.replace("D", "E")) for word in words]


def require_orbital_energies(orbitals: "Orbitals", printed: Sequence[float], output: str) -> None:
    """Every bound orbital that the output lists must be in the file."""
    known = [each.energies for each in orbitals.sets if each.energies is not None]
    if not known:
        return
    levels = np.concatenate(known)
    for energy in printed:
        # Fixed columns keep five digits of deep levels.
        if np.abs(levels - energy).min() > ORBITAL_TOLERANCE + 1e-4 * abs(energy):
            cause = (
                f"it has no orbital at {energy:.4f} hartree, as {output} last prints, so it is of another run or step"
            )
            raise InputError((output, *orbitals.files)[-1], f"{cause}; name the file of the last SCF with --with")


def held_against_total_energy(orbitals: "Orbitals", printed: float | None) -> "Orbitals":
    """Only a warning, since a program may print its total with corrections that the file lacks."""
    own = orbitals.ground_energy
    if own is None or printed is None or abs(own - printed) <= TOTAL_TOLERANCE:
        return orbitals
    cause = f"the orbitals' energy is {own:.6f} hartree, and the printed one {printed:.6f}"
    return replace(orbitals, warnings=(f"{cause}; make sure that all files come from one run",))
