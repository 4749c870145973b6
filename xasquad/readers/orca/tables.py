"""The rows of one spectrum table.

  3 39516290.8      0.3   0.000123456   0.00000   0.00000   0.00000   0.00101      up to 5.0
  9    25241.0    396.2   spin forbidden (mult=3)
0  3 2317164.2      4.3   0.012345678 ...                                          spin-orbit
 0( 1)-> 1( 1) 1   37192.8    268.9   0.012345678 ...                              CASSCF
  10   10a ->    0a      3635.990     1.000000000000 ...                           %xes, in eV
 0-1Ag ->  2-1Bu   5.731321   46226.2   216.3   0.123456789 ...                    6.x
"""

import re
from typing import NamedTuple

import numpy as np

from xasquad.files import limits
from xasquad.files.numbers import floats
from xasquad.files.source import PIECE_BYTES, Source
from xasquad.readers.orca.job import finished
from xasquad.readers.orca.titles import Title
from xasquad.readers.state_sets import CutShortError
from xasquad.units import EV_PER_HARTREE, WAVENUMBERS_PER_HARTREE, Array

# The label is all that precedes the first decimal number.
_ROW = re.compile(r"^[ \t]*(\d[-\w.()>'\" ]{0,60}?)[ \t]+(-?\d+\.\d+[ \t].*)", re.ASCII | re.MULTILINE)
_COMPLEX_MARKS = str.maketrans("(,)", "   ")
_NO_NUMBER = ("nan", "inf")
_LARGEST = 1e15


class OrcaTable(NamedTuple):
    """`values` holds the columns after the energies, and zeros where `forbidden` (the printed multiplicity) is set.

    Energies are in hartree. `finest_energy` is from the column in eV where there is one, which in 6.x has a digit more.
    `is_weighted` says that the total holds the initial state's population, and the single terms do not.
    """

    title: Title
    labels: list[str]
    energy: Array
    finest_energy: Array
    values: Array
    forbidden: Array
    is_weighted: bool

    @property
    def is_in_ev_only(self) -> bool:
        """The X-ray tables up to 5.0, which %xes scales to their strongest line."""
        return "(cm-1)" not in self.title.header

    def select(self, rows: Array) -> "OrcaTable":
        return self._replace(
            labels=[self.labels[row] for row in rows.tolist()],
            energy=self.energy[rows],
            finest_energy=self.finest_energy[rows],
            values=self.values[rows],
            forbidden=self.forbidden[rows],
        )


def term_count(header: str) -> int:
    """Combined tables have a column and a ratio for each of three terms or, up to 5.0, of five."""
    return 5 if {"DO", "PO"} & set(header.split()) else 3


def _widths(kind: str, header: str) -> tuple[int, int, int]:
    """The number of columns for energy and wavelength, for values, and for ratios."""
    lead = 1 if "(cm-1)" not in header else 3 if "(eV)" in header else 2
    if kind in ("length", "velocity"):
        return lead, 4 if lead == 1 else 5, 0
    if kind in ("magnetic", "exact") or kind.startswith("complex"):
        return lead, {"magnetic": 4, "exact": 1}.get(kind, 8), 0
    return lead, term_count(header) + 1, term_count(header)


def cut_short(source: Source, offset: int, count: int, expected: int | None) -> CutShortError:
    rows = f"{count} of {expected} rows" if expected and expected > count else f"{count} rows"
    way_out = "the job finished, so was the file edited?" if finished(source, offset) else "did the job finish?"
    return CutShortError(source.name, f"the spectrum table stops after {rows}; {way_out}", source.line_number(offset))


def read_table(source: Source, kind: str, title: Title, expected: int | None) -> OrcaTable:
    """`expected` is the number of rows, if known, and serves messages only."""
    lead, width, ratios = _widths(kind, title.header)
    labels, numbers, forbidden = _plain_table(source, title, lead + width + ratios) or _any_table(
        source, title, expected, lead, width, ratios
    )
    energy = numbers[:, 0] / EV_PER_HARTREE if lead == 1 else numbers[:, lead - 2] / WAVENUMBERS_PER_HARTREE
    finest = numbers[:, 0] / EV_PER_HARTREE if lead == 3 else energy
    return OrcaTable(title, labels, energy, finest, numbers[:, lead:], forbidden, "population" in title.header)


def _plain_table(source: Source, title: Title, total: int) -> tuple[list[str], Array, Array] | None:
    """The usual case in one go: nothing but rows of well-separated numbers, up to a blank line."""
    end = source.find(b"\n\n", title.body, title.body + PIECE_BYTES) if title.body >= 0 else -1
    if end < 0 or source.read(end, end + 256).lstrip()[:1].isdigit():
        return None
    text = source.text(title.body, end)
    rows = _ROW.findall(text)
    if len(rows) != text.count("\n") + 1:
        return None
    try:
        numbers = np.loadtxt([row[1] for row in rows], comments=None, ndmin=2)
    except ValueError:
        return None
    if numbers.shape != (len(rows), total) or not (np.abs(numbers) <= _LARGEST).all():
        return None
    return [row[0] for row in rows], numbers, np.zeros(len(rows), dtype=int)


def _any_table(
    source: Source, title: Title, expected: int | None, lead: int, width: int, ratios: int
) -> tuple[list[str], Array, Array]:
    offsets, labels, texts = _rows(source, title, expected)
    numbers = np.empty((len(texts), lead + width + ratios))
    forbidden = np.zeros(len(texts), dtype=int)
    for row, text in enumerate(texts):
        if "spin forbidden" in text:
            forbidden[row] = int(digit) if (digit := text.partition("mult=")[2][:1]).isdecimal() else 3
            text = text.partition("spin forbidden")[0] + " 0" * (width + ratios)
        numbers[row] = _numbers(source, offsets[row], text.translate(_COMPLEX_MARKS), numbers.shape[1], ratios)
    return labels, numbers, forbidden


def _numbers(source: Source, offset: int, text: str, total: int, ratios: int) -> list[float]:
    """A row's numbers. Fields may touch at a sign, and the ratios of a dark state may be 0/0."""
    words = text.split()
    for index in range(max(len(words) - ratios, 0), len(words)):
        if words[index].lower().lstrip("+-").startswith(_NO_NUMBER):
            words[index] = "0"
    try:
        numbers = floats(" ".join(words))
    except ValueError as error:
        raise source.error(f"a row of the spectrum table cannot be read: {error}; check the run", offset) from None
    if len(numbers) != total:
        cause = f"a row of the spectrum table has {len(numbers)} numbers where its header calls for {total}"
        raise source.error(f"{cause}; is the file cut off or edited?", offset)
    if max(map(abs, numbers)) > _LARGEST:
        raise source.error("a row of the spectrum table holds an impossibly large number; check the run", offset)
    return numbers


def _rows(source: Source, title: Title, expected: int | None) -> tuple[list[int], list[str], list[str]]:
    """Offset, label and remaining text of each row. A table ends at a blank line, a rule or a footnote."""
    offsets: list[int] = []
    labels: list[str] = []
    texts: list[str] = []
    if title.body < 0:
        raise cut_short(source, title.offset, 0, expected)
    ended = False
    lines = source.lines(title.body)
    for offset, line in lines:
        if match := _ROW.match(line):
            offsets.append(offset)
            labels.append(match[1])
            texts.append(match[2])
            ended = False
            if len(offsets) > limits.STATES:
                raise source.error(f"the table has more rows than the limit of {limits.STATES}", offset)
        elif not line.strip():
            ended = not source.ends_in_mid_line(offset)
        elif line.startswith(("---", "*", "All Done")) and offsets:
            ended = True
            break
        elif _ROW.match(next(lines, (0, ""))[1]) or (not ended and line.count(".") > 3):
            raise source.error("this line of the spectrum table is no row; is the file edited or damaged?", offset)
        else:
            break
    if not ended or not offsets:
        whole = len(offsets) - bool(offsets and source.ends_in_mid_line(offsets[-1]))
        raise cut_short(source, offsets[-1] if offsets else title.body, whole, expected)
    return offsets, labels, texts


def aligned(source: Source, kind: str, table: OrcaTable, first: OrcaTable) -> OrcaTable:
    """The table with the rows of `first`, in their order."""
    allowed = np.flatnonzero(first.forbidden == 0)
    if len(table.labels) == len(allowed) < len(first.labels):
        values, energy = np.zeros((len(first.labels), table.values.shape[1])), first.energy.copy()
        values[allowed], energy[allowed] = table.values, table.energy
        table = first._replace(title=table.title, energy=energy, values=values, is_weighted=table.is_weighted)
    if len(table.labels) < len(first.labels):
        raise cut_short(source, last_row(source, table), len(table.labels), len(first.labels))
    if len(table.labels) > len(first.labels):
        raise cut_short(source, last_row(source, first), len(first.labels), len(table.labels))
    if table.labels != first.labels:  # 6.x sorts by energy, which leaves the order of degenerate rows open
        rows = {label: row for row, label in enumerate(table.labels)}
        if len(rows) == len(table.labels) and rows.keys() == set(first.labels):
            table = table.select(np.array([rows[label] for label in first.labels]))
    if kind == "magnetic":  # in full TD-DFT, 4.0 prints other roots' energies beside the right moments
        return table
    step = 0.0015 / EV_PER_HARTREE if table.is_in_ev_only else 0.25 / WAVENUMBERS_PER_HARTREE
    if not (np.abs(table.energy - first.energy) <= step).all():
        cause = "this table's energies are not those of the table before it; is the file edited or damaged?"
        raise source.error(cause, table.title.offset)
    return table


def last_row(source: Source, table: OrcaTable) -> int:
    return _rows(source, table.title, None)[0][-1]
