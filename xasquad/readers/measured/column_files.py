"""A spectrum from a table of columns, with or without an XDI header.

# XDI/1.0
# Column.1: energy keV
# Column.2: i0
# Column.3: itrans
#-------
#  energy  i0  itrans
   7.1000  51234.0  20456.0
"""

import re
from dataclasses import replace

import numpy as np

from xasquad.errors import InputError
from xasquad.files.delimited import Table, read_table
from xasquad.files.numbers import to_float
from xasquad.files.source import Source
from xasquad.readers.measured.choice import Columns, Signal
from xasquad.readers.measured.names import Role, energy_unit, role_of
from xasquad.readers.measured.scan import Fault, as_measurement, check_length, file_label, in_ev
from xasquad.spectrum.edge_names import edge_name
from xasquad.spectrum.measurement import Measurement, Stated
from xasquad.units import Array

HC_EV_ANGSTROM = 12398.419843
_FIELD = re.compile(r"(\w+\.\w+)\s*:(.*)")


def read_column_file(source: Source, request: str | None, unit: str | None) -> Measurement:
    table = read_table(source)
    fields = {match[1].lower(): match[2].strip() for line in table.comments if (match := _FIELD.match(line))}
    names, units = _names_and_units(table, fields)
    columns = Columns(table.file, names, [column for column in range(table.width) if table.has_numbers(column)])
    axis, signal = columns.choose(request)
    used = sorted({axis, *signal.numerator, *signal.denominator})
    if axis in (*signal.numerator, *signal.denominator):
        raise table.error(f"{columns.title(axis)} cannot be both the energy and the signal; check --columns")
    notes = [f"energy from {columns.title(axis)}, mu = {columns.formula(signal)}"]

    values = {column: table.numbers(column, allow_missing=True) for column in used}
    rows = np.flatnonzero(~np.isnan(list(values.values())).any(axis=0))
    if len(rows) < len(table):
        notes.append(f"rows without a value, left out: {len(table) - len(rows)}")
    values = {column: numbers[rows] for column, numbers in values.items()}

    def fault(cause: str, point: int | None) -> InputError:
        return table.error(cause, None if point is None else int(rows[point]))

    check_length(len(rows), fault)
    if role_of(names[axis]) is Role.ANGLE and unit is None:
        energy, conversion = _from_angle(values[axis], units[axis], fields, fault)
    else:
        energy, conversion = in_ev(values[axis], unit, energy_unit(units[axis]), fault)
    mu = _formed(signal, values, columns.formula(signal), fault)
    only = signal.numerator[0]
    normalised = signal == Signal((only,)) and role_of(names[only]) in (Role.NORMALISED, Role.FLATTENED)
    measurement = as_measurement(energy, mu, file_label(source.name), notes + conversion, normalised, fault)
    edge = edge_name(fields.get("element.symbol", ""), fields.get("element.edge", ""))
    return replace(measurement, edge=edge, stated=Stated(edge))


def _names_and_units(table: Table, fields: dict[str, str]) -> tuple[list[str], list[str]]:
    """XDI's `Column.N` fields rank above the line of labels, which the format makes optional."""
    names = list(table.names) or [""] * table.width
    units = list(names)
    for key, value in fields.items():
        if not (match := re.fullmatch(r"column\.([0-9]{1,9})", key)) or not value:
            continue
        column = int(match[1]) - 1
        if not 0 <= column < table.width:
            raise table.error(f"the header describes column {column + 1}, but the rows have {table.width}; mend it")
        # Some beamlines add the detector's address after `||`.
        described = value.partition("||")[0].strip() or value
        names[column] = described.split()[0]
        units[column] = described if len(described.split()) > 1 else f"{described} {units[column]}"
    return names, units


def _formed(signal: Signal, values: dict[int, Array], formula: str, fault: Fault) -> Array:
    mu: Array = np.sum([values[column] for column in signal.numerator], axis=0)
    with np.errstate(all="ignore"):
        if signal.denominator:
            mu = mu / np.sum([values[column] for column in signal.denominator], axis=0)
        if signal.logarithm:
            mu = np.log(mu)
    if (undefined := ~(np.abs(mu) < 1e100)).any():
        cause = f"{formula} has no value here, as a count is zero or negative; remove the row, or check --columns"
        raise fault(cause, int(undefined.argmax()))
    return signal.sign * mu


def _from_angle(angle: Array, unit: str, fields: dict[str, str], fault: Fault) -> tuple[Array, list[str]]:
    """Bragg's law, for files that list the monochromator's angle."""
    try:
        spacing = to_float(fields.get("mono.d_spacing", "").partition(" ")[0])
    except ValueError:
        spacing = 0.0
    in_radians = "rad" in unit.lower().replace("mrad", "")
    if spacing < 0.01 or not (in_radians or "deg" in unit.lower()):
        cause = "the axis is an angle, which needs its unit (degrees or radians) and Mono.d_spacing in an XDI header"
        raise fault(f"{cause}; add them, or export energies", None)
    radians = angle if in_radians else np.radians(angle)
    if (impossible := (radians < 1e-3) | (radians > np.pi / 2)).any():
        raise fault("this is no Bragg angle; check the unit in the header", int(impossible.argmax()))
    return HC_EV_ANGSTROM / (2 * spacing * np.sin(radians)), [f"energies from the Bragg angle, with d = {spacing:g} Å"]
