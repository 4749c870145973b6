"""`xasquad integrate`."""

from dataclasses import replace
from typing import Any

import click
import numpy as np

from xasquad.cli import options, params, spectra
from xasquad.cli.output import Output
from xasquad.errors import UsageError
from xasquad.spectrum.windows import curve_area, stick_sum
from xasquad.tables.writer import TableWriter

COLUMNS = ("source", "low_ev", "high_ev", "count", "f", "centroid_ev", "area", "area_centroid_ev", "level", "part")
POINTS_PER_WIDTH = 100


@click.command()
@click.option(
    "--window", "windows", type=params.RANGE, multiple=True, help="After the shift. Repeatable. [default: all]"
)
@options.destination()
@spectra.pipeline
def integrate(
    pipeline: spectra.Pipeline, windows: tuple[tuple[float, float], ...], destination: options.Destination
) -> None:
    """The intensity and centroid within energy windows.

    f and centroid_ev are those of the sticks in the window; area and area_centroid_ev are those of the broadened
    curve. A measured spectrum gets a row too.

    \b
    Example:
      xasquad integrate a.out b.out --shift 181eV --window 7110:7116
    """
    how = pipeline.broadening
    if windows:
        covered = min(low for low, _ in windows), max(high for _, high in windows)
        # The scale of a normalised curve must not depend on the windows.
        if not how.normalize:
            how = replace(how, range=covered)
        elif not how.range or covered[0] < how.range[0] or covered[1] > how.range[1]:
            raise UsageError("--normalize needs the energies to normalise over; give a --range that holds all windows")
    output = Output(destination.output)
    with spectra.gathering(pipeline, pipeline.names(), output, exact_sticks=True) as gathered:
        if gathered is None:
            return
        if how.range and how.step is None:  # a step that ends on the range's upper edge
            span = how.range[1] - how.range[0]
            how = replace(how, step=span / np.ceil(POINTS_PER_WIDTH * span / how.line_shape(gathered.spectra[0]).width))
        result = gathered.spectrum(how)
        grid = result.energy_ev
        rows: list[tuple[Any, ...]] = []
        for low, high in windows or [(float(grid[0]), float(grid[-1]))]:
            for curve in result.curves:
                sticks = curve.sticks
                parts = {name: (part, curve.parts[name]) for name, part in sticks.parts.items()}
                for part, (f, intensity) in ({"total": (sticks.f, curve.intensity)} | parts).items():
                    values = (*stick_sum(sticks.energy_ev, f, (low, high)), *curve_area(grid, intensity, (low, high)))
                    rows.append((sticks.label, low, high, *values, "+".join(sticks.levels), part))
            if measured := result.measured:
                area = curve_area(measured.energy_ev, measured.mu, (low, high))
                rows.append((measured.label, low, high, None, None, None, *area, "measured", "total"))
        own_scale = "; for the measurement, eV times its mu" if result.measured and not result.comparable else ""
        comments = [f"area: eV times {result.unit}{own_scale}", *result.description()]
        comments += filter(None, [result.fit_report()])
        with output.text() as write:
            table = TableWriter(write, destination.chosen_style(), "windows", COLUMNS, gathered.settings, comments)
            table.add({name: [row[index] for row in rows] for index, name in enumerate(COLUMNS)}, len(rows))
            table.close()
