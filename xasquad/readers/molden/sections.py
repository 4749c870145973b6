"""The sections of a molden file as they are written, before any convention is applied."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xasquad import elements
from xasquad.errors import MissingDataError
from xasquad.files import limits
from xasquad.files.numbers import float_array, floats, to_float
from xasquad.files.source import Source
from xasquad.integrals.shells import SHELL_LETTERS, Shell
from xasquad.moments.store import Atoms
from xasquad.readers.common import atoms_with_charges
from xasquad.units import ANGSTROM_PER_BOHR, Array

_HEADING = re.compile(r"\s*\[([^\[\]]+)\](.*)")
_SMALL_CORES = (2, 10, 18, 28, 36)
_HEAVIEST = 103  # beyond it, symbols such as SG are labels of lighter atoms
_LARGE_CORE = 46  # from here on a core may hold any number of f electrons


class MoldenSection(NamedTuple):
    """`argument` is the rest of the heading's line; the body runs from `start` to `end`."""

    argument: str
    start: int
    end: int


class WrittenOrbital(NamedTuple):
    """`rows` count from 0, and are None if the coefficients are simply the first so many."""

    beta: bool
    energy: float | None
    occupation: float
    rows: Array | None
    values: Array

    @property
    def reach(self) -> int:
        return len(self.values) if self.rows is None else int(self.rows.max()) + 1


@dataclass(frozen=True, eq=False)
class MoldenFile:
    """`shells` hold the numbers as written, and are spherical where the file's flags say so."""

    title: str
    atoms: Atoms
    shells: list[Shell]
    orbitals: list[WrittenOrbital]


def parse(source: Source) -> MoldenFile:
    sections = _sections(source)
    if "sto" in sections and "gto" not in sections:
        raise MissingDataError(source.name, "Slater functions are not read from molden files; give the program's own")
    for name in ("Atoms", "GTO", "MO"):
        if name.lower() not in sections:
            raise MissingDataError(source.name, f"there is no [{name}] section; write the molden file with orbitals")
    atoms, indices = _atoms(source, sections["atoms"])
    title = sections.get("title", MoldenSection("", 0, 0))
    return MoldenFile(
        source.text(title.start, min(title.end, title.start + 1000)),
        atoms,
        list(_shells(source, sections["gto"], indices, _spherical_momenta(set(sections)))),
        _orbitals(source, sections["mo"]),
    )


def _sections(source: Source) -> dict[str, MoldenSection]:
    headings = []
    offset = 0
    while (offset := source.find(b"[", offset)) >= 0:
        start = source.line_start(offset)
        match = _HEADING.match(source.line(offset))
        offset = source.find(b"\n", offset) + 1 or source.size
        if match:
            headings.append((match[1].strip().lower(), match[2], start, offset))
    sections = {}
    for index, (name, argument, start, body) in enumerate(headings):
        if name in sections and name in ("atoms", "gto", "mo"):
            raise source.error(f"a second [{name}] section begins; keep one set of orbitals in a file", start)
        sections[name] = MoldenSection(
            argument, body, headings[index + 1][2] if index + 1 < len(headings) else source.size
        )
    return sections


def _spherical_momenta(flags: set[str]) -> set[int]:
    """[5D] alone makes f shells spherical too. The format knows no h shells: they go with g."""
    spherical = {0, 1}
    if flags & {"5d", "5d7f", "5d10f"}:
        spherical.add(2)
    if flags & {"5d", "5d7f", "7f"} and not flags & {"5d10f", "10f"}:
        spherical.add(3)
    if "9g" in flags:
        spherical |= {4, 5, 6}
    return spherical


def _atoms(source: Source, section: MoldenSection) -> tuple[Atoms, dict[int, int]]:
    """The atoms, and the index of each by the number that the file gives it."""
    # [Atoms] AU
    # Fe   1   26   0.000000   0.000000   1.250000
    unit = section.argument.strip(" \t()").lower()
    if not unit.startswith(("au", "a.u", "bohr", "ang")):
        raise source.error("the [Atoms] heading names no unit; add AU or Angs", section.start - 1)
    numbers: list[int] = []
    positions, charges = [], []
    indices = {}
    for offset, line in source.lines(section.start, section.end):
        if not line.strip():
            continue
        try:
            label, rest = line.split(None, 1)
            serial, charge, x, y, z = floats(rest)
        except ValueError:
            raise source.error("an atom needs a name, a number, a charge and three coordinates", offset) from None
        if len(numbers) == limits.ATOMS:
            raise source.error(f"there are more atoms than the limit of {limits.ATOMS}", offset)
        indices[int(serial)] = len(numbers)
        numbers.append(_atomic_number(label, round(charge)))
        positions.append((x, y, z))
        charges.append(charge)
    in_bohr = np.array(positions) / (ANGSTROM_PER_BOHR if unit[:3] == "ang" else 1)
    return atoms_with_charges(np.array(numbers), in_bohr, np.array(charges)), indices


def _atomic_number(label: str, charge: int) -> int:
    """The label decides where a pseudopotential explains the lower charge. A ghost has none."""
    letters = re.match(r"[A-Za-z]+", label)
    if letters and letters[0].lower() in ("x", "bq"):  # a point charge
        return 0
    named = (elements.atomic_number(letters[0]) if letters else None) or 0
    core = named - charge
    return named if 0 < charge < named <= _HEAVIEST and (core in _SMALL_CORES or core >= _LARGE_CORE) else charge


def _shells(source: Source, section: MoldenSection, indices: dict[int, int], spherical: set[int]) -> Iterator[Shell]:
    #   1 0
    # sp  2 1.00
    #     5.0331  -0.0999  0.1559
    #     1.1695   0.3995  0.6076
    lines = ((offset, line) for offset, line in source.lines(section.start, section.end) if line.strip())
    atom = None
    for offset, line in lines:
        kind, *words = line.lower().split()
        try:
            if kind.isdecimal() and len(words) < 2:
                atom = indices.get(int(kind))
                if atom is None:
                    raise ValueError(f"there is no atom {kind}")
                continue
            if atom is None or not words or kind not in (*SHELL_LETTERS, "sp"):
                raise ValueError("an atom's number or a shell from s to i should stand here")
            rows = [floats(row) for _, (_, row) in zip(range(int(words[0])), lines, strict=False)]
            if not rows or len(rows) != int(words[0]) or any(len(row) != 1 + len(kind) for row in rows):
                raise ValueError("the shell does not have the primitives that it announces")
            exponents, *columns = np.array(rows).T
            scale = (to_float(words[1]) if len(words) > 1 else 1.0) or 1.0  # NWChem writes 0 for none
            for letter, column in zip(kind, columns, strict=True):
                momentum = SHELL_LETTERS.index(letter)
                yield Shell(atom, momentum, exponents * scale**2, column, momentum in spherical)
        except ValueError as error:
            raise source.error(f"the basis cannot be read ({error}); write the molden file again", offset) from None


def _orbitals(source: Source, section: MoldenSection) -> list[WrittenOrbital]:
    #  Sym= 1a
    #  Ene= -254.1234
    #  Spin= Alpha
    #  Occup= 2.0
    #    1   0.998765
    #    4  -0.001234        zeros may be left out
    orbitals = []
    keys: dict[str, str] = {}
    mark = source.find(b"=", section.start, section.end)
    while mark >= 0:
        key, _, value = source.line(mark).partition("=")
        keys[key.strip().lower()[:3]] = value.strip().lower()
        start = source.find(b"\n", mark) + 1 or source.size
        mark = source.find(b"=", start, section.end)
        body = source.text(start, source.line_start(mark) if mark >= 0 else section.end)
        if not body.strip() and mark >= 0:
            continue
        try:
            orbitals.append(_orbital(keys, body if mark >= 0 else _without_trailer(body)))
        except ValueError as error:
            cause = f"orbital {len(orbitals) + 1} cannot be read ({error}); is the file cut off or damaged?"
            raise source.error(cause, start) from None
        keys = {}
    if not orbitals:
        raise MissingDataError(source.name, "the [MO] section is empty; write the molden file with orbitals")
    *others, last = orbitals
    full = {len(orbital.values) if orbital.rows is None else -1 for orbital in others}
    if len(others) > 1 and len(full) == 1 and len(last.values) < max(full):
        cause = f"orbital {len(orbitals)} stops after {len(last.values)} of {max(full)} coefficients"
        raise source.error(f"{cause}; is the file cut off?", section.end - 1)
    return orbitals


def _without_trailer(body: str) -> str:
    """Drops lines of words, such as a scheduler's, after the last coefficient."""
    words = re.search(r"^[ \t]*[^\d\s]", body, re.MULTILINE)
    return body[: words.start()] if words else body


def _orbital(keys: dict[str, str], body: str) -> WrittenOrbital:
    spin = keys.get("spi", "alpha")
    if "occ" not in keys or spin not in ("alpha", "beta"):
        raise ValueError("it has no occupation, or a spin that is neither alpha nor beta")
    numbers = float_array(body)
    if not len(numbers) or len(numbers) % 2:
        raise ValueError("its lines are not pairs of an index and a coefficient")
    indices, values = numbers[::2], numbers[1::2].copy()
    if indices[0] < 1 or indices[-1] > limits.BASIS_FUNCTIONS or (np.diff(indices) < 1).any() or (indices % 1).any():
        raise ValueError("the indices of its coefficients do not ascend within the basis")
    rows = None if indices[-1] == len(indices) else indices.astype(np.int32) - 1
    energy = to_float(keys["ene"]) if "ene" in keys else None
    return WrittenOrbital(spin == "beta", energy, to_float(keys["occ"]), rows, values)
