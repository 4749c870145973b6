"""The tables of the excitation part of a text output."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xasquad.files import limits
from xasquad.files.numbers import floats, last_digit, to_float
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.readers.adf.states import AdfState, Kind, irrep_dimension
from xasquad.readers.endings import broken_off
from xasquad.units import EV_PER_HARTREE, Array

PART_END = b"Normal termination of EXCITATION program part"
SUMMARY = re.compile(rb" All [A-Za-z -]{4,40} [Ee]xcitation [Ee]nergies")
_STARTS = re.compile(
    rb" Symmetry [A-Z][^\s:]{0,12} *\n| Excitation energies E | Transition dipole moments mu |" + SUMMARY.pattern
)
# SPIN-POLARIZED is two-component spin-orbit coupling, not an unrestricted run.
_KINDS = {
    "SINGLET-SINGLET": Kind.SINGLET,
    "SINGLET-TRIPLET": Kind.TRIPLET,
    "SPIN-UNRESTRICTED": Kind.UNRESTRICTED,
    "SPIN-ORBITAL COUPLING": Kind.SPIN_ORBIT,
    "SPIN-POLARIZED": Kind.SPIN_ORBIT,
}
_ROW = re.compile(r" *(\d{1,7}|\*+):?(\s.*)", re.ASCII)
# Perturbative spin-orbit tables have energies in F10.4, which touch from 10 keV on.
_TOUCHING_ENERGIES = re.compile(r"^(\s*\d+\.\d{4})(?=\d{5}\.)")


class _SummaryRow(NamedTuple):
    offset: int
    irrep: str
    energy: float
    f: str


@dataclass
class _Irrep:
    """One irrep's tables, by state number."""

    energies: dict[int, float] = field(default_factory=dict)
    length: dict[int, float] = field(default_factory=dict)
    velocity: dict[int, float] = field(default_factory=dict)
    dipoles: dict[int, Array] = field(default_factory=dict)

    def state(self, kind: Kind, irrep: str, number: int, energy: float) -> AdfState:
        columns = {"length": self.length, "velocity": self.velocity}
        strengths = {name: column[number] for name, column in columns.items() if number in column}
        moments = {"length_dipole": self.dipoles[number]} if number in self.dipoles else {}
        return AdfState(kind, irrep, number, energy, strengths, moments)


class Tables:
    """The states of every spin kind whose summary is there. A spin kind's irreps come first, then its summary."""

    def __init__(self, source: Source, start: int, end: int, keys: Mapping[str, str]) -> None:
        self._source, self._end, self._keys = source, end, keys
        self.states: list[AdfState] = []
        self.warnings: list[str] = []
        self._largest: dict[str, tuple[float, str]] = {}
        self._irreps: dict[str, _Irrep] = defaultdict(_Irrep)
        irrep = None
        while (start := source.search(_STARTS, start, end)) >= 0:
            line = source.line(start).strip()
            if line.startswith("Symmetry "):
                irrep = line.split()[1]
            elif line.startswith("All "):
                self._read_summary(start, " ".join(line.upper().split()[1:-2]))
                self._irreps.clear()
                irrep = None
            elif irrep is not None and line.startswith("Excitation energies"):
                self._read_energies(start, self._irreps[irrep])
            elif irrep is not None and line.startswith("Transition"):
                self._read_dipoles(start, self._irreps[irrep])
            start += 1

    @property
    def resolution(self) -> dict[str, float]:
        """ADF prints significant digits, so a column's largest value has the coarsest last digit."""
        return {name: last_digit(word) for name, (_, word) in self._largest.items()}

    def _value(self, column: str, word: str) -> float:
        value = to_float(word)
        if abs(value) > self._largest.get(column, (0.0, ""))[0]:
            self._largest[column] = abs(value), word
        return value

    def _table(self, start: int) -> tuple[str, Iterator[tuple[int, str, str]]]:
        """The text above the rule, and (offset, number, rest) for each row below it."""
        lines = self._source.lines(self._source.line_start(start), self._end)
        heading: list[str] = []
        for _, (_, line) in zip(range(8), lines, strict=False):
            if line.lstrip().startswith("-----"):
                return " ".join(" ".join(heading).split()), self._rows(start, lines)
            heading.append(line)
        raise broken_off(self._source, "a table of excitations stops before its first row", start, PART_END)

    def _rows(self, start: int, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str, str]]:
        count, offset = 0, start
        for offset, line in lines:
            if self._source.ends_in_mid_line(offset) or count > limits.STATES:
                break
            if not line.strip():
                return
            if not (row := _ROW.fullmatch(line)):
                break
            count += 1
            yield offset, row[1], row[2]
        raise broken_off(self._source, f"a table of excitations stops after {count} rows", offset, PART_END)

    def _unreadable(self, error: Exception, offset: int) -> Exception:
        cause = str(error) if isinstance(error, ValueError) else "it has too few columns"
        return self._source.error(f"a row of excitations cannot be read: {cause}; give the TAPE21 or adf.rkf", offset)

    def _read_energies(self, start: int, irrep: _Irrep) -> None:
        #  no.  E/a.u.        E/eV      f           dE/a.u.
        #    1  260.12      7078.2     0.12345E-05  0.80E-07
        heading, rows = self._table(start)
        if not re.search(r"no\. E/a\.u\. E/eV f( |$)", heading):
            return
        form = "velocity" if "velocity formula" in heading else "length"
        column = irrep.velocity if form == "velocity" else irrep.length
        if column:
            return
        for number, (offset, printed_number, rest) in enumerate(rows, 1):
            try:
                words = _TOUCHING_ENERGIES.sub(r"\1 ", rest).split()
                number = number if "*" in printed_number else int(printed_number)
                column[number] = self._value(form, words[2])
                if form == "length":
                    irrep.energies[number] = to_float(words[1]) / EV_PER_HARTREE
            except (ValueError, IndexError) as error:
                raise self._unreadable(error, offset) from None

    def _read_dipoles(self, start: int, irrep: _Irrep) -> None:
        """Weak states have no row. Spin-orbit rows have the three real parts, then the three imaginary ones."""
        #  no.  E/eV          f                       mu (x,y,z)
        #    2  7078.9     0.12345E-04 -0.12345E-07 -0.26678E-03  0.0000
        heading, rows = self._table(start)
        if "|mu|" in heading or "velocity" in heading or irrep.dipoles:
            return
        width = 6 if "Im mu" in heading else 3
        for offset, number, rest in rows:
            try:
                values = np.array(floats(rest)[2:])
                if len(values) != width:
                    raise ValueError(f"it has {len(values)} components, not {width}")
            except ValueError as error:
                raise self._unreadable(error, offset) from None
            if len(words := rest.split()[2:]) == width:
                self._value("length_dipole", words[int(np.abs(values).argmax())])
            if "*" not in number:
                irrep.dipoles[int(number)] = values if width == 3 else values[:3] + 1j * values[3:]

    def _read_summary(self, start: int, title: str) -> None:
        """Only the energies are taken from it where the irreps' tables are there.

        Its f has fewer digits, and with the Velocity key is the velocity form under the same heading.
        """
        #  no.     E/a.u.        E/eV      f           tau/s        Symmetry
        #    1:   260.12345   7078.31967   0.1234E-05   0.3727E-09  E
        #    2:   260.22345   7081.04081    0.000                   A2
        heading, rows = self._table(start)
        if not re.search(r"no\. E/a\.u\. E/eV f (\S+ )*Symmetry( |$)", heading):
            raise self._source.error("the summary has columns that are not known; give the TAPE21 or adf.rkf", start)
        kind = _KINDS.get(title)
        if kind is None:
            self.warnings.append(
                Message("unread-table", f"the table of {title} excitations is of a kind that is not read")
            )
            return
        waiting = {
            name: sorted(irrep.energies, key=irrep.energies.__getitem__)[::-1] for name, irrep in self._irreps.items()
        }
        counts: dict[str, int] = defaultdict(int)
        states = []
        for offset, name, energy, f in self._each_state_once([self._summary_row(row[0], row[2]) for row in rows]):
            counts[name] += 1
            try:
                if self._irreps[name].energies:
                    state = self._joined(kind, name, waiting[name], energy)
                    states.append(replace(state, strengths={**state.strengths, "summary": to_float(f)}))
                else:
                    states.append(self._from_summary(AdfState(kind, name, counts[name], energy, {}), f))
            except ValueError as error:
                raise self._unreadable(error, offset) from None
        if missing := sum(map(len, waiting.values())):
            cause = f"the summary stops after {len(states)} of {len(states) + missing} rows; is the file whole?"
            raise self._source.error(cause, start)
        if odd := next((state for state in states if not _fits_its_dipole(state)), None):
            text = (
                f"the strength of state {odd.number}{odd.irrep} is not that of its printed dipole, "
                "so the column may not be a dipole strength; give the TAPE21 or adf.rkf"
            )
            self.warnings.append(Message("odd-strength", text))
        self.states = [state for state in self.states if state.kind is not kind] + states

    def _summary_row(self, offset: int, text: str) -> _SummaryRow:
        """Dark states have no lifetime, so the irrep is known by its first letter."""
        words = text.split()
        try:
            hartree, energy = to_float(words[0]), to_float(words[1]) / EV_PER_HARTREE
            if abs(hartree - energy) > 1e-5 + 1e-5 * abs(energy):
                raise ValueError("its two energies disagree")
            irreps = [word for word in words[3:] if word[0].isalpha() and word not in ("Infinity", "Inf", "NaN")]
            return _SummaryRow(offset, irreps[0], energy, words[2])
        except (ValueError, IndexError) as error:
            raise self._unreadable(error, offset) from None

    def _each_state_once(self, rows: list[_SummaryRow]) -> list[_SummaryRow]:
        """The summary repeats a state for each component of its irrep, where the irrep's own table lists one."""
        by_irrep: dict[str, list[_SummaryRow]] = defaultdict(list)
        for row in rows:
            by_irrep[row.irrep].append(row)
        kept = []
        for name, own in by_irrep.items():
            listed = len(self._irreps[name].energies)
            size = irrep_dimension(name) or (len(own) // listed if listed else 1) or 1
            repeated = len(own) != listed and all(
                row.energy == own[index - index % size].energy for index, row in enumerate(own)
            )
            kept += own[::size] if repeated and len(own) >= size else own
        return sorted(kept)

    def _joined(self, kind: Kind, name: str, waiting: list[int], energy: float) -> AdfState:
        irrep = self._irreps[name]
        if not waiting or abs(irrep.energies[waiting[-1]] - energy) > 1e-4 * abs(energy) + 1e-5:
            raise ValueError(f"the table of irrep {name} has no state at this energy")
        return irrep.state(kind, name, waiting.pop(), energy)

    def _from_summary(self, state: AdfState, word: str) -> AdfState:
        column = "unknown" if "xas" in self._keys else "velocity" if "velocity" in self._keys else "length"
        return replace(state, strengths={column: self._value(column, word)})


def _fits_its_dipole(state: AdfState) -> bool:
    if "length_dipole" not in state.moments or state.energy < 1e-3:
        return True
    f = 2 / 3 * state.energy * float(np.sum(np.abs(state.moments["length_dipole"]) ** 2))
    return abs(f - state.strengths["length"]) <= 0.01 * f + 1e-12
