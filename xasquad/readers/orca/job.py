"""What an output says of a job besides its spectra. `start` is the offset of its coordinates."""

import re
from typing import NamedTuple

import numpy as np

from xasquad import elements
from xasquad.files import limits
from xasquad.files.numbers import floats, to_float
from xasquad.files.source import Source
from xasquad.moments.store import Atoms
from xasquad.readers.orca.titles import COORDINATES
from xasquad.units import Array

ORIGIN_STEP = 1e-4  # bohr


class Response(NamedTuple):
    """The settings of a TD-DFT or CIS step. `localised` holds XASLoc's orbitals, from 0, for each spin."""

    orbital_file: str
    amplitude_file: str
    restricted: bool
    localised: tuple[range, ...]


def version(source: Source) -> str | None:
    offset = source.find(b"Program Version ")
    words = source.line(offset).partition("Program Version ")[2].split() if offset >= 0 else []
    return words[0] if words else None


def finished(source: Source, start: int) -> bool:
    return source.find(b"ORCA TERMINATED NORMALLY", start) >= 0


def changes_picture(source: Source, start: int, end: int) -> bool:
    """From `Dipole integrals   ... YES(X2C)`, where a run without picture change says `YES`."""
    return setting(source, b"\nDipole integrals  ", start, end).replace(" ", "").startswith("YES(")


def atoms(source: Source, start: int) -> Atoms | None:
    """Ghosts (`H:`), capped ECPs (`Na>`) and point charges get the number 0. A star marks a core potential.

    NO LB      ZA    FRAG     MASS         X           Y           Z
     0 Fe   26.0000    0    55.850    0.000000    0.000000    0.123456
     1 I    25.0000*   0   126.900    0.000000    0.000000    4.876543
    """
    if source.read(start, start + len(COORDINATES)) != COORDINATES:
        return None
    numbers: list[int] = []
    positions: list[list[float]] = []
    coreless: list[int] = []
    for offset, line in source.lines(start + len(COORDINATES)):
        words = line.split()
        if not words or not words[0].isdecimal():
            if numbers or offset > start + 400:
                break
            continue
        try:
            position = floats(" ".join(words[5:]))
        except ValueError:
            position = []
        if len(position) != 3 or words[0] != str(len(numbers)) or max(map(abs, position)) > 1e7:
            raise source.error("the coordinates of this atom cannot be read; is the file cut off or edited?", offset)
        if len(numbers) == limits.ATOMS:
            raise source.error(f"there are more atoms than the limit of {limits.ATOMS}", offset)
        has_nucleus = words[2].strip("0.*") != ""
        numbers.append((elements.atomic_number(words[1]) or 0) if has_nucleus else 0)
        positions.append(position)
        if numbers[-1] == 0 or words[2].endswith("*"):
            coreless.append(len(numbers) - 1)
    return Atoms(np.array(numbers), np.array(positions), tuple(coreless)) if numbers else None


def scf_energy(source: Source, start: int, end: int) -> float | None:
    """From `Total Energy       :   -2706.88350999 Eh   -73658.04501 eV`."""
    offset = source.find(b"\nTotal Energy       :", start, end)
    try:
        return to_float(source.line(offset + 1).split()[3]) if offset >= 0 else None
    except (ValueError, IndexError):
        return None


def origin(source: Source, start: int, end: int) -> Array | None:
    """The point, in bohr, about which the moments are taken.

    That is the centre of mass. 6.x can be given another electric origin, and which of the two its spectra then
    use is not documented, so the origin counts as unknown.
    """
    near = max(start, end - 2**16)
    centre = _point(source, b"\nCenter of mass ", near, end)
    if centre is None:
        centre = _point(source, b"\nCenter of mass ", start, end)
    electric = None
    if (version(source) or "6") >= "6":
        electric = _point(source, b"\nPosition of electric origin", start, end)
    if centre is None or electric is None:
        return electric if centre is None else centre
    return centre if np.abs(centre - electric).max() < 2.5 * ORIGIN_STEP else None


def _point(source: Source, mark: bytes, start: int, end: int) -> Array | None:
    """From `Center of mass = (  1.4229,-26.4344, 33.3988)`."""
    offset = source.rfind(mark, start, end)
    if offset < 0:
        return None
    try:
        point = floats(source.line(offset + 1).partition("(")[2].partition(")")[0].replace(",", " "))
    except ValueError:
        return None
    return np.array(point) if len(point) == 3 and max(map(abs, point)) < 1e7 else None


def setting(source: Source, name: bytes, start: int, end: int) -> str:
    """The last value of `Name   ... value`, or an empty string."""
    offset = source.rfind(name, start, end)
    return source.line(offset + 1).partition("...")[2].strip(". ") if offset >= 0 else ""


def closed_shell(source: Source, end: int) -> bool:
    return setting(source, b"Hartree-Fock type      HFTyp", 0, end) == "RHF"


def response(source: Source, start: int, end: int) -> Response | None:
    """The settings that head a TD-DFT step.

    Input orbitals are from        ... run.gbw
    CI-vector output               ... run.cis
    Reference state                ... UHF
    XAS localization array:
     Operator 0:  Orbitals   1...  4
    """
    offset = source.rfind(b"\nCI-vector output", start, end)
    if offset < 0:
        return None
    start, end = offset - 2048, min(offset + 4096, end)
    array = source.text(offset, end).partition("XAS localization array:")[2]
    ranges = re.findall(r"Operator \d: +Orbitals *(-?\d{1,6})\.\.\. *(-?\d{1,6})", array, re.ASCII)
    return Response(
        orbital_file=setting(source, b"\nInput orbitals are from", start, end),
        amplitude_file=setting(source, b"\nCI-vector output", start, end),
        restricted=setting(source, b"\nReference state", start, end) == "RHF",
        localised=tuple(range(max(int(first), 0), int(last) + 1) for first, last in ranges),
    )


def announced_rows(source: Source, method: str | None, start: int, end: int) -> int | None:
    """How many rows the spin-free tables of a TD-DFT or ROCIS step should have."""
    words = [
        source.line(offset + 1).rpartition("...")[2].strip()
        for offset in source.find_all(b"\nNumber of roots to be determined", start, end)
    ]
    counts = [int(word) for word in words if word.isdecimal() and len(word) < 9]
    if method is None or not counts:
        return None
    return counts[0] - 1 if method == "ROCIS" else sum(counts)
