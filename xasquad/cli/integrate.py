"""`xasquad integrate`."""

from dataclasses import replace

import click

from xasquad.api import areas
from xasquad.cli import options, params, spectra
from xasquad.cli.command import Command
from xasquad.cli.output import Output
from xasquad.errors import UsageError
from xasquad.tables.writer import TableWriter


@click.command(cls=Command)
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
    pipeline = replace(pipeline, broadening=how)
    with spectra.spectrum_from_files(pipeline, pipeline.names(), output, exact_sticks=True) as (result, settings):
        if result is None:
            return
        rows, columns = areas.integrate(result, windows, how.step), areas.WindowSum._fields
        own_scale = "; for the measurement, eV times its mu" if result.measured and not result.comparable else ""
        comments = [f"area: eV times {result.unit}{own_scale}", *result.description()]
        comments += filter(None, [result.fit_report()])
        with output.text() as write:
            table = TableWriter(write, destination.chosen_style(), "windows", columns, settings, comments)
            table.add(dict(zip(columns, zip(*rows, strict=True), strict=True)), len(rows))
            table.close()
