"""The rows under a header. A line is a row, a comment or text around the table; no row is dropped."""

import re
from array import array
from collections.abc import Iterator, Sequence

from xasquad.files import limits
from xasquad.files.delimited.cells import (
    DELIMITERS,
    folded,
    is_comment,
    is_empty_row,
    is_mostly_digits,
    looks_like_value,
    split,
    uncommented,
    without_padding,
    without_remark,
)
from xasquad.files.delimited.layout import Layout, find_layout, header_holding
from xasquad.files.delimited.table import CELL_END, Table
from xasquad.files.delimited.workbooks import refuse_workbook
from xasquad.files.source import Source

ROWS_AT_ONCE = 4096
LINES_IN_A_CELL = 20
_FRACTION = re.compile(r"[.,](\d*)([eEdD][-+]?\d*)?$")


def read_table(source: Source, required: Sequence[str] = ()) -> Table:
    """The table in a text file. It stays usable once the source is closed.

    With `required`, the header is the line that holds all those names, be it a comment or not. Without, the table
    starts at the first rows of numbers, and the line above them names the columns if it has a name for each.
    """
    if source.size > limits.WHOLE_FILE_BYTES:
        raise source.error(f"the table is larger than the limit of {limits.WHOLE_FILE_BYTES >> 30} GB; split it")
    refuse_workbook(source)
    if (zero := source.find(b"\0")) >= 0:
        raise source.error("this is not a text table, or it is damaged; save it as CSV or as plain columns", zero)
    layout = find_layout(source, required)
    scanner = _Scanner(source, layout, required)
    pieces: list[list[str]] = [[] for _ in layout.first_row]
    batch: list[list[str]] = []
    for cells in scanner.rows():
        if len(batch) == ROWS_AT_ONCE:
            _pack(batch, pieces)
            batch = []
        batch.append(cells)
    _pack(batch, pieces)
    columns = []
    while pieces:
        columns.append(CELL_END.join(pieces.pop(0)))
    table = Table(source.name, layout.names, tuple(scanner.comments), layout.delimiter, columns, scanner.line_numbers)
    if len(table) and source.ends_in_mid_line(scanner.last_row) and _lost_digits(table.text(len(columns) - 1)):
        cause = "the file ends inside the last number; copy it again or, if it is whole, end the line"
        raise table.error(cause, len(table) - 1)
    return table


def _pack(batch: list[list[str]], pieces: list[list[str]]) -> None:
    for column, cells in enumerate(zip(*batch, strict=True)):
        pieces[column].append(CELL_END.join(cells))


def _lost_digits(cells: list[str]) -> bool:
    """Whether the last number is shorter than the fixed format of those above it allows."""
    *above, last = [_FRACTION.search(cell) for cell in cells[-200:]]
    fractions = [match for match in above if match]
    if len(above) < 2 or len(fractions) < len(above) or not looks_like_value(cells[-1]) or cells[-1][-1] in "nN":
        return False
    if len({len(match[0]) for match in fractions}) > 1:
        return False
    keeps_zeros = any(match[1].endswith("0") for match in fractions) or all(match[2] for match in fractions)
    return keeps_zeros and (last is None or len(last[0]) < len(fractions[0][0]))


class _Scanner:
    def __init__(self, source: Source, layout: Layout, required: Sequence[str]) -> None:
        self.source, self.layout, self.required = source, layout, required
        self.width = len(layout.first_row)
        self.text_columns = {i for i, cell in enumerate(layout.first_row) if cell and not looks_like_value(cell)}
        self.comments = list(layout.comments)
        self.line_numbers = array("q")
        self.last_row, self.last_cells = 0, layout.first_row
        # Both are faults only if another row follows before the header is repeated.
        self.stray_text: int | None = None
        self.other_header: tuple[int, int] | None = None  # offset and width

    def rows(self) -> Iterator[list[str]]:
        delimiter, width = self.layout.delimiter, self.width
        numeric = [i for i, cell in enumerate(self.layout.first_row) if looks_like_value(cell)] or [0]
        left, right = numeric[0], numeric[-1]
        for number, offset, line in self._records():
            cells = split(line, delimiter)
            plain = len(cells) == width and looks_like_value(cells[left]) and looks_like_value(cells[right])
            if not plain or "#" in line:
                cells = self._unusual(offset, line)
                if not cells:
                    continue
            if self.stray_text is not None or self.other_header:
                self._refuse_interruption(len(cells))
            self.line_numbers.append(number)
            self.last_row, self.last_cells = offset, cells
            yield cells

    def _records(self) -> Iterator[tuple[int, int, str]]:
        """Line number, offset and text. A quoted cell may run over several lines."""
        delimiter, source = self.layout.delimiter, self.source
        lines = enumerate(source.lines(self.layout.start), source.line_number(self.layout.start))
        for number, (offset, line) in lines:
            if delimiter and line.count('"') % 2 and not is_comment(line) and _opens_quote(line, delimiter):
                for count, (_, (_, more)) in enumerate(lines):
                    line += "\n" + more
                    if more.count('"') % 2 or count == LINES_IN_A_CELL:
                        break
                if line.count('"') % 2:
                    raise source.error("a quote is never closed; is the file cut off?", offset)
            yield number, offset, line

    def _unusual(self, offset: int, line: str) -> list[str]:
        """The cells if the line is a row after all, or else none."""
        if is_empty_row(line) or self._is_header(offset, line):
            return []
        if is_comment(line):
            self.comments.append(uncommented(line).strip())
            return []
        cells = split(without_remark(line), self.layout.delimiter)
        if not self._is_row(offset, line, cells):
            if self.stray_text is None:
                self.stray_text = offset
            return []
        filled = len(without_padding(cells))
        if filled > self.width:
            hint = "a decimal comma or a comma in a name needs quotes" if self.layout.delimiter == "," else "mend it"
            raise self.source.error(f"this row has {filled} cells, but the table has {self.width}; {hint}", offset)
        if len(cells) < self.width:
            cause = f"this row stops after {len(cells)} of {self.width} cells; is the file cut off or a value missing?"
            raise self.source.error(cause, offset)
        return cells[: self.width]

    def _is_header(self, offset: int, line: str) -> bool:
        header = header_holding(line, self.required, (self.layout.delimiter, *DELIMITERS)) if self.required else None
        repeated = line.split() == self.layout.header_line.split()
        if repeated or (header and folded(header[0]) == folded(self.layout.names)):
            self.stray_text = self.other_header = None
            return True
        if header and not is_comment(line):
            raise self._other_columns(offset)
        if header:
            self.other_header = offset, len(header[0])
        return False

    def _is_row(self, offset: int, line: str, cells: list[str]) -> bool:
        """Tell a row, even a damaged one, from a scheduler's line."""
        if cells[0].endswith((":", "=")) and len(cells) != self.width:
            return False
        if is_mostly_digits(line) or (0 in self.text_columns and cells[0] == self.last_cells[0]):
            return True
        judged = [cell for column, cell in enumerate(cells) if cell and column not in self.text_columns]
        if len(cells) == 1:
            # Perhaps a row with another delimiter, or with numbers that touch.
            judged = re.split(r"[\s,;]+", line.strip()) if judged else []
        if not judged:
            whole = len(cells) >= self.width
            return whole or (self.stray_text is None and self.source.ends_in_mid_line(offset) and " " not in line)
        values = [cell for cell in judged if looks_like_value(cell) or not cell.strip("0123456789.+-eE*")]
        values = [cell for cell in values if len(cell) == 1 or cell.strip("-")]
        if values and self.layout.delimiter and len(cells) >= self.width:
            return True
        if 2 * len(values) != len(judged):
            return 2 * len(values) > len(judged)
        return values[0] == cells[0] or (len(cells) == self.width and not values[0].isdigit())

    def _refuse_interruption(self, width: int) -> None:
        if self.other_header and self.other_header[1] == width:
            raise self._other_columns(self.other_header[0])
        if self.stray_text is not None:
            text = self.source.line(self.stray_text).strip()[:40]
            raise self.source.error(f"{text!r} interrupts the table; remove it or put # before it", self.stray_text)
        self.other_header = None

    def _other_columns(self, offset: int) -> Exception:
        return self.source.error("a second table with other columns starts here; give each its own file", offset)


def _opens_quote(line: str, delimiter: str) -> bool:
    """Whether the last, unpaired quote starts a cell, unlike that of `5" disk`."""
    before = line.replace('""', "").rpartition('"')[0].rstrip(" ")
    return not before or before.endswith(delimiter)
