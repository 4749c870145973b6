"""One line as cells, and what a cell looks like."""

import csv
import re

DELIMITERS = (";", "\t", ",", None)  # None is any run of white space
MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2013\u2010\u2011\ufe63\uff0d", "-"))
MISSING = frozenset(("", "nan", "-nan", "+nan"))

# Wider than what is accepted as a value, so that a damaged number still marks its line as a row.
_VALUE = re.compile(
    r"[-+\u2212\u2013\u2010\u2011\ufe63\uff0d]?"
    r"(?:[.,]?\d(?:[\d.,'\u2019\u00a0\u202f]| (?=\d{3}(?!\d)))*"
    r"(?:[ed][-+\u2212]?\d*|[-+\u2212]\d{3})?|nan|inf(?:inity)?)"
    r"|\*+|#[A-Z/0]+[!?]?",
    re.IGNORECASE,
)
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?![^ \t])|([^ \t]+)')
_EMPTY_ROW = re.compile(r'[\s,;"\x1a]*')
_DATE_OR_TIME = re.compile(r"\d:\d\d:\d\d|\d[-/]\d\d?[-/]\d|\b\d\d\.\d\d\.20\d\d\b")

looks_like_value = _VALUE.fullmatch
is_empty_row = _EMPTY_ROW.fullmatch


def split(line: str, delimiter: str | None) -> list[str]:
    """The trimmed cells, without their CSV quotes."""
    if '"' not in line:
        return line.split() if delimiter is None else [cell.strip() for cell in line.split(delimiter)]
    if delimiter is None:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def without_padding(cells: list[str]) -> list[str]:
    """Spreadsheets fill every row with empty cells up to the widest."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_mostly_digits(line: str) -> bool:
    """Whether a line that is no sound row is a damaged one, rather than words, a date or a count."""
    text = "".join(line.split())
    digits = sum(map(text.count, "0123456789"))
    numeric = digits + sum(map(text.count, ".,;+-eE"))
    return digits > 2 and numeric > 0.75 * len(text) and not text.isdigit() and not _DATE_OR_TIME.search(line)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def has_other_marker(line: str) -> bool:
    """Above a table, `%`, `!` and a lone `;` mark comments too."""
    return line.lstrip().startswith(("%", "!")) or (line.startswith(";") and line.count(";") == 1)


def uncommented(line: str) -> str:
    if is_comment(line) or has_other_marker(line):
        return line.lstrip()[1:].lstrip("#%! ")
    return line


def without_remark(line: str) -> str:
    """`7100.0 0.5  # glitch` without its remark."""
    return line if '"' in line else line.partition(" #")[0].partition("\t# ")[0]


def folded(names: list[str] | tuple[str, ...]) -> list[str]:
    return [name.strip().casefold() for name in names]
