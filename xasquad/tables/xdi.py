"""A spectrum in the XAS Data Interchange format, which Athena and Larch open."""

from collections.abc import Iterator

import numpy as np

from xasquad.errors import UsageError
from xasquad.spectrum.curves import Spectrum
from xasquad.tables.cells import table_cell
from xasquad.tables.writer import signature
from xasquad.version import __version__


def xdi_lines(spectrum: Spectrum, settings: str) -> Iterator[str]:
    if len(spectrum.curves) > 1:
        raise UsageError("an XDI file holds one spectrum; give one run, or join them with --combine")
    curve = spectrum.curves[0]
    columns = {"energy": spectrum.energy_ev, "mutrans": curve.intensity, **curve.parts}
    names = [table_cell(name) for name in columns]
    yield f"# XDI/1.0 xasquad/{__version__}\n"
    for number, name in enumerate(names, 1):
        yield f"# Column.{number}: {name}{' eV' if number == 1 else ''}\n"
    if len(curve.sticks.edges) == 1 and (edge := curve.sticks.edges[0]):
        symbol, _, level = table_cell(edge).partition("-")
        yield f"# Element.symbol: {symbol}\n# Element.edge: {level}\n"
    yield f"# Sample.name: {table_cell(curve.sticks.label)}\n# ///\n"
    comments = [signature("spectrum", settings), f"calculated; mutrans in {spectrum.unit}", *spectrum.description()]
    for comment in (*comments, spectrum.fit_report()):
        if comment:
            yield "# " + " ".join(comment.splitlines()) + "\n"
    yield "#" + "-" * 24 + "\n# " + " ".join(names) + "\n"
    for energy, *values in np.column_stack(list(columns.values())).tolist():
        yield f"{energy:14.6f} " + " ".join(f"{value:16.8e}" for value in values) + "\n"
