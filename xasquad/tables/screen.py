"""A table for eyes: few digits, nothing that is empty or the same in every row, and no line wider than a terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from xasquad.messages import printable
from xasquad.tables.columns import TEXT_COLUMNS, WHOLE_COLUMNS, Column

WIDTH = 100
WIDEST_SOURCE = 36
GAP = "  "
# Facts that are the same for nearly every run, or that only programs need.
_UNREMARKABLE = {"process": "absorption", "part": "total", "absorbers": "1"}


def comment_lines(phrases: Sequence[str]) -> list[str]:
    """As few lines as hold the phrases. Only one that is too long by itself is broken."""
    lines: list[str] = []
    for phrase in map(printable, filter(None, phrases)):
        if lines and len(f"{lines[-1]}; {phrase}") <= WIDTH:
            lines[-1] += f"; {phrase}"
        else:
            lines += textwrap.wrap(phrase, WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False)
    return lines


def screen_lines(block: Mapping[str, Column], names: Sequence[str]) -> list[str]:
    """A heading with what all rows share, and the other columns. Those that do not fit follow in further panels."""
    shared: dict[str, str] = {}
    columns: dict[str, list[str]] = {}
    for name in names:
        column = block.get(name)
        if column is None:
            continue
        one_value = isinstance(column, str | float | int)
        cells = _cells(name, [column] if one_value else column)  # type: ignore[arg-type]
        if one_value or (name in TEXT_COLUMNS and len(set(cells)) == 1):
            shared[name] = cells[0]
        elif any(cells):
            columns[name] = _source_cells(cells) if name == "source" else cells
    title = shared.pop("source", "")
    facts = [f"{name} {text}" for name, text in shared.items() if text and _UNREMARKABLE.get(name) != text]
    return [*comment_lines([title]), *comment_lines(facts), *_panels(columns)]


def _cells(name: str, values: Sequence[object]) -> list[str]:
    if name in TEXT_COLUMNS:
        return [printable(str(text or "")) for text in values]
    digits = _number_format(name)
    return [
        format(value, digits) if value == value else "" for value in (np.asarray(values, dtype=float) + 0.0).tolist()
    ]


def _number_format(name: str) -> str:
    if name in WHOLE_COLUMNS:
        return ".0f"
    if name.endswith("_hartree"):
        return ".6f"
    if name.endswith(("_ev", "_angstrom")) or name.startswith(("hole_", "share_")):
        return "z.3f"
    if name.endswith(("_deg", "_kelvin")):
        return "g"
    if name in ("f_second_order", "f_exact"):  # these are there to be compared
        return ".4e"
    return ".2e" if name.startswith("f_") else ".3e" if name == "f" else "#.4g"


def _source_cells(names: list[str]) -> list[str]:
    """Each name once for its rows, and of a long one the end."""
    cut = [name if len(name) <= WIDEST_SOURCE else "..." + name[3 - WIDEST_SOURCE :] for name in names]
    return [text if row == 0 or names[row] != names[row - 1] else "" for row, text in enumerate(cut)]


def _panels(columns: dict[str, list[str]]) -> Iterator[str]:
    """Every panel starts with the first column, by which its rows are told."""
    padded = []
    for name, cells in columns.items():
        width = max(len(name), *map(len, cells))
        pad = str.ljust if name in TEXT_COLUMNS else str.rjust
        padded.append([pad(cell, width) for cell in (name, *cells)])
    gap = GAP if sum(len(column[0]) + len(GAP) for column in padded) <= WIDTH + len(GAP) else " "
    panels = [padded[:1]]
    for column in padded[1:]:
        if len(panels[-1]) > 1 and sum(len(each[0]) + len(gap) for each in panels[-1]) + len(column[0]) > WIDTH:
            panels.append(padded[:1])
        panels[-1].append(column)
    for number, panel in enumerate(panels):
        yield from [""] * bool(number)
        for row in zip(*panel, strict=True):
            line = gap.join(row).rstrip()
            yield line if len(line) <= WIDTH else line[: WIDTH - 3] + "..."
