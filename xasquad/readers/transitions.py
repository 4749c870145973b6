"""Tables of transitions: what `compute` wrote, in any format, or any table with `energy_ev` and `f`."""

import re
from collections import Counter
from typing import Any, Protocol

import numpy as np

from xasquad.errors import InputError
from xasquad.files.delimited import read_table
from xasquad.files.json_document import load_json
from xasquad.files.source import Source
from xasquad.intensity.beam import describe_beam
from xasquad.intensity.transitions import Transitions
from xasquad.moments.store import ALL_TERMS
from xasquad.tables.cells import from_csv_cell, from_table_cell
from xasquad.tables.layouts import SHARE_PREFIXES
from xasquad.tables.writer import VERSION
from xasquad.units import Array

REQUIRED = ("energy_ev", "f")
_SIGNATURE = re.compile(r"xasquad-\w+/(\d{1,9}) \(xasquad [^)]*\) ?(.*)")
_LARGEST_ENERGY_EV = 1e7
_BEAM_OPTIONS = ("--k", "--polarization", "--average-about")


class _Columns(Protocol):
    names: tuple[str, ...]

    def has(self, name: str) -> bool: ...
    def text(self, column: str) -> list[str]: ...
    def numbers(self, column: str, allow_missing: bool = False) -> Array: ...


class _JsonRows:
    """A list of JSON objects, as columns."""

    def __init__(self, source: Source, rows: Any) -> None:
        if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
            raise source.error("the JSON holds no list of rows; give what `compute --format json` wrote")
        self._source, self._rows = source, rows
        self.names = tuple(dict.fromkeys(name for row in rows for name in row))

    def has(self, name: str) -> bool:
        return name in self.names

    def text(self, column: str) -> list[str]:
        return [str(row.get(column) or "") for row in self._rows]

    def numbers(self, column: str, allow_missing: bool = False) -> Array:
        values = [row.get(column) for row in self._rows]
        for number, value in enumerate(values, 1):
            if not (type(value) in (int, float) and abs(value) < 1e100) and not (allow_missing and value is None):
                raise self._source.error(f"row {number} has no number for {column}; write the table again")
        return np.array(values, dtype=float)


def is_stick_table(source: Source) -> bool:
    """Whether the head of a file that is no program's output names the energy column."""
    return not source.is_binary and b"energy_ev" in source.read(0, 2**16).lower()


def read_sticks(source: Source) -> list[Transitions]:
    """The runs of a table, told apart by `source`."""
    table, version, settings, decode = _open(source)
    if version > VERSION:
        raise source.error(f"the table has format version {version}, and this xasquad reads {VERSION}; upgrade it")
    energy, f = table.numbers("energy_ev"), table.numbers("f", allow_missing=version > 0)
    if not len(energy):
        raise source.error("the table has no rows; did the command before it fail?")
    if np.abs(energy).max() > _LARGEST_ENERGY_EV or np.nanmax(np.abs(f), initial=0) > 1e30:
        raise source.error("an energy or a strength is impossibly large; check the columns and the decimal mark")
    texts = {
        name: _decoded(table.text(name), decode)
        for name in ("source", "level", "form", "label", "hole", "edge", "pairs")
        if table.has(name)
    }
    if version and "" in texts.get("level", ()):
        # A spreadsheet's row of totals would otherwise count as one more transition.
        row = texts["level"].index("") + 1
        raise source.error(f"row {row} has no level, so `compute` did not write it; remove the row")
    optional = [f"f_{term}" for term in ALL_TERMS] + ["f_length", "ground_hartree"]
    optional += [name for name in table.names if version and name.startswith(SHARE_PREFIXES)]
    numbers = {name: table.numbers(name, allow_missing=True) for name in optional if table.has(name)}
    states = table.numbers("state") if version and table.has("state") else np.arange(1, len(f) + 1)
    if np.abs(states).max() > 1e15:
        raise source.error("a state's number is impossibly large; write the table again")
    states = states.astype(int)

    # A run that was given twice repeats its state numbers, and stays two runs.
    groups: dict[tuple[str, int], list[int]] = {}
    seen: Counter[tuple[str, int]] = Counter()
    for row, key in enumerate(zip(texts.get("source") or [source.name] * len(f), states.tolist(), strict=True)):
        seen[key] += 1
        groups.setdefault((key[0] or source.name, seen[key]), []).append(row)
    runs = []
    for (name, _), rows in groups.items():
        text = {column: tuple(cells[row] for row in rows) for column, cells in texts.items()}
        known = {column: values[rows] for column, values in numbers.items() if not np.isnan(values[rows]).all()}
        levels = sorted(set(text.get("level", ("",))))
        if len(levels) > 1:
            raise InputError(source.name, f"the rows of {name} mix the levels {' and '.join(levels)}; keep to one")
        edges = set(text.get("edge", ())) - {""}
        unknown = int(np.isnan(f[rows]).sum())
        runs.append(
            Transitions(
                source=name,
                states=states[rows],
                energy_ev=energy[rows],
                f=f[rows],
                level=levels[0] or None,
                terms={term: known[f"f_{term}"] for term in ALL_TERMS if f"f_{term}" in known},
                f_length=known.get("f_length"),
                form=text.get("form", ("",))[0] or None,
                labels=text.get("label"),
                holes=text.get("hole"),
                pairs=text.get("pairs"),
                edge=min(edges) if len(edges) == 1 else None,
                edges=text["edge"] if len(edges) > 1 else None,
                orientation=describe_beam(*(setting(settings, option) for option in _BEAM_OPTIONS)),
                ground_energy=float(np.nanmax(known["ground_hartree"])) if "ground_hartree" in known else None,
                emission=setting(settings, "--emission") is not None,
                extras={column: values for column, values in known.items() if column.startswith(SHARE_PREFIXES)},
                warnings=(f"{unknown} rows have no f and are left out of the spectrum",) if unknown else (),
                files=(source.name,),
                settings=settings,
            )
        )
    return runs


def setting(settings: str, option: str) -> str | None:
    """The value with which a table was made; empty for a switch, and None if the option was not given."""
    match = re.search(rf"(?:^| ){option}(?: '([^']*)'| (?!--)(\S+)|(?= |$))", settings)
    return (match[1] or match[2] or "") if match else None


def _decoded(cells: list[str], decode: Any) -> list[str]:
    distinct = {cell: decode(cell) for cell in set(cells)}
    return [distinct[cell] for cell in cells]


def _open(source: Source) -> tuple[_Columns, int, str, Any]:
    """The columns, the format version (0 for a user's own table), the settings, and how to decode text."""
    head = source.read(0, 2**16)
    if head.lstrip().startswith((b"{", b"[{", b"[\n")) or b'{"format": "xasquad-' in head:
        document = load_json(source)
        top = document if isinstance(document, dict) else {"rows": document}
        rows = _JsonRows(source, top.get("rows"))
        if not all(rows.has(name) for name in REQUIRED):
            raise source.error("the rows lack energy_ev or f; give a run, or what `compute` wrote")
        version = top.get("version")
        return rows, version if isinstance(version, int) else 0, str(top.get("settings", "")), str
    table = read_table(source, REQUIRED)
    marks = [*table.comments, *(table.text("settings") if table.has("settings") else ())]
    found = [match for mark in dict.fromkeys(marks) if (match := _SIGNATURE.search(mark))]
    if len({match[2] for match in found}) > 1:
        raise source.error("it joins tables that were made with different options; give them as separate files")
    if not found:
        return table, 0, "", str
    return table, int(found[0][1]), found[0][2], from_table_cell if table.delimiter is None else from_csv_cell
