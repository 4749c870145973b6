"""Measured spectra: XDI, Athena's column files and projects, plain columns and CSV."""

import os

from xasquad.errors import UsageError
from xasquad.files.source import Source
from xasquad.readers.measured.athena import is_project, read_project
from xasquad.readers.measured.column_files import read_column_file
from xasquad.readers.measured.scan import UNITS
from xasquad.spectrum.measurement import Measurement

__all__ = ["read_measured"]


def read_measured(
    path: str | os.PathLike[str], *, columns: str | None = None, group: str | None = None, unit: str | None = None
) -> Measurement:
    """The spectrum in a file, whose kind is found from its content. `-` is standard input.

    `columns` is as in `energy,norm`, `1,3`, `energy,ifluor/i0` or `energy,ln(i0/itrans)`. `group` is the name or
    number of a group in an Athena project. `unit`, "eV" or "keV", overrides what the file says or suggests.
    """
    if unit is not None and unit.casefold() not in UNITS:
        raise UsageError(f"--measured-unit is eV or keV, not {unit!r}")
    unit = None if unit is None else UNITS[unit.casefold()]
    with Source.open(path) as source:
        if is_project(source):
            if columns is not None:
                raise source.error("an Athena project has groups, not columns; use --group instead of --columns")
            return read_project(source, group, unit)
        if group is not None:
            raise source.error("only an Athena project has groups; use --columns instead of --group")
        return read_column_file(source, columns, unit)
