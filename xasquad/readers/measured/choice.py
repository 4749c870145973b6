"""Which columns make the spectrum: as the user says, or as their names show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xasquad.errors import InputError, UsageError
from xasquad.readers.measured.names import Role, role_of, without_unit

LONGEST_REQUEST = 1000
MOST_LISTED = 60
FORMS = "energy,norm or 1,3 or energy,ifluor/i0 or 'energy,ln(i0/itrans)'"
_LOGARITHM = re.compile(r"(-?)\s*(?:ln|log)\s*\((.*)\)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Signal:
    """mu = sign · [ln] (sum of the numerator's columns / sum of the denominator's). Columns count from 0."""

    numerator: tuple[int, ...]
    denominator: tuple[int, ...] = ()
    logarithm: bool = False
    sign: int = 1


@dataclass(frozen=True)
class Columns:
    file: str
    names: Sequence[str]  # one for each column; "" for none
    filled: Sequence[int]  # the columns that hold numbers

    def title(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def formula(self, signal: Signal) -> str:
        text = "/".join(self._sum(part) for part in (signal.numerator, signal.denominator) if part)
        return ("-" if signal.sign < 0 else "") + (f"ln({text})" if signal.logarithm else text)

    def _sum(self, columns: tuple[int, ...]) -> str:
        text = "+".join(map(self.title, columns))
        return f"({text})" if len(columns) > 1 else text

    def choose(self, request: str | None) -> tuple[int, Signal]:
        """The energy column and the signal."""
        if request is None:
            found = self._signal(self._energy())
            return self._energy(before=found.numerator[0]), found
        if not request.strip() or len(request) > LONGEST_REQUEST:
            raise UsageError(f"--columns takes the energy and the signal, as in {FORMS}")
        # A name may hold a comma, a slash or brackets itself, so every way to part the request is tried.
        for left, right in _partings(request, ","):
            if (first := self._column(left)) is not None and (signal := self._expression(right)):
                return first, signal
        if signal := self._expression(request):
            return self._energy(before=signal.numerator[0]), signal
        raise self._error(f"--columns {request!r} does not fit this file", f"write it as in {FORMS}")

    def _column(self, word: str) -> int | None:
        word = word.strip().casefold()
        if re.fullmatch(r"[0-9]{1,9}", word) and 1 <= int(word) <= len(self.names):
            return int(word) - 1
        for names in (self.names, map(without_unit, self.names)):
            matches = [column for column, name in enumerate(names) if word and name.casefold() == word]
            if len(matches) > 1:
                raise self._error(f"{len(matches)} columns are named {word!r}", "give --columns their numbers")
            if matches:
                return matches[0]
        return None

    def _terms(self, text: str, needs_brackets: bool) -> tuple[int, ...]:
        text = text.strip()
        if (column := self._column(text)) is not None:
            return (column,)
        bracketed = text.startswith("(") and text.endswith(")")
        if needs_brackets and not bracketed:
            return ()
        words = (text[1:-1] if bracketed else text).split("+")
        columns = tuple(column for word in words if (column := self._column(word)) is not None)
        return columns if len(columns) == len(words) else ()

    def _expression(self, text: str) -> Signal | None:
        text = text.strip()
        if (column := self._column(text)) is not None:
            return Signal((column,))
        logarithm = _LOGARITHM.fullmatch(text)
        sign = -1 if text.startswith("-") else 1
        text = logarithm[2] if logarithm else text.removeprefix("-")
        if terms := self._terms(text, needs_brackets=False):
            return Signal(terms, (), bool(logarithm), sign)
        for left, right in _partings(text, "/"):
            if (above := self._terms(left, needs_brackets=True)) and (below := self._terms(right, needs_brackets=True)):
                return Signal(above, below, bool(logarithm), sign)
        return None

    def _with(self, *roles: Role) -> list[int]:
        return [column for column in self.filled if role_of(self.names[column]) in roles]

    def _energy(self, before: int = 0) -> int:
        """Spectra side by side each follow their own energies. Of a set and a read-back value, the first counts."""
        if named := self._with(Role.ENERGY) or self._with(Role.ANGLE):
            return max((column for column in named if column < before and column - 1 not in named), default=named[0])
        if axis := self._with(Role.OTHER_AXIS):
            raise self._error(f"the axis is {self.title(axis[0])}, not the energy", "export mu(E) instead")
        candidates = self._with(Role.UNKNOWN)
        if not candidates or candidates[0] != self.filled[0]:
            raise self._error("no column is named as the energy", f"choose with --columns, as in {FORMS}")
        return candidates[0]

    def _signal(self, energy: int) -> Signal:
        candidates = self._candidates(energy)
        if len(candidates) == 1:
            return candidates[0]
        if candidates and all(self.names[column] for signal in candidates for column in signal.numerator):
            axis = self.names[energy] or energy + 1
            examples = " or ".join(f"'{axis},{self.formula(signal)}'" for signal in candidates[:4])
        else:
            examples = f"{energy + 1},{candidates[0].numerator[0] + 1}" if candidates else FORMS
        cause = "more than one column could be the spectrum" if candidates else "no column is named as the spectrum"
        raise self._error(cause, f"choose with --columns, as in {examples}")

    def _candidates(self, energy: int) -> list[Signal]:
        for role in (Role.NORMALISED, Role.FLATTENED, Role.MU):
            if ready := self._with(role):
                return [Signal((column,)) for column in ready]
        unknown = [column for column in self._with(Role.UNKNOWN) if column != energy]
        if any(self.names):  # a column without a name among named ones is a row count
            unknown = [column for column in unknown if self.names[column] or column > energy]
        emitted = self._with(Role.YIELD, Role.SIGNAL)
        incident = self._with(Role.INCIDENT)
        if not incident:
            doubtful = self._with(Role.YIELD) or not emitted
            return [Signal((column,)) for column in sorted(emitted + (unknown if doubtful else []))]
        transmitted = self._with(Role.TRANSMITTED) or self._with(Role.SECOND_CHAMBER)
        signals = [Signal((i0,), (column,), logarithm=True) for i0 in incident[:2] for column in transmitted]
        if signals and not self._with(Role.TRANSMITTED):
            emitted += unknown
        return signals + [Signal((column,), (i0,)) for i0 in incident[:2] for column in emitted]

    def _error(self, cause: str, way_out: str) -> InputError:
        if any(self.names):
            listed = [f"{column + 1} {self.names[column][:40] or '(no name)'}" for column in self.filled[:MOST_LISTED]]
            listing = "the columns are " + ", ".join(listed) + (", ..." if len(self.filled) > MOST_LISTED else "")
        else:
            listing = f"the columns are 1 to {len(self.names)}, without names"
        return InputError(self.file, f"{cause} ({listing}); {way_out}")


def _partings(text: str, mark: str) -> list[tuple[str, str]]:
    return [(text[:place], text[place + 1 :]) for place, character in enumerate(text) if character == mark]
