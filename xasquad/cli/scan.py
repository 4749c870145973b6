"""`xasquad scan`."""

import click
import numpy as np

import xasquad
from xasquad.cli import figures, options, params, single
from xasquad.cli.command import Command
from xasquad.cli.console import reporting
from xasquad.errors import UsageError
from xasquad.intensity.calculator import Request
from xasquad.plot.state_figures import draw_scan
from xasquad.plot.style import Appearance, save_figure
from xasquad.readers.options import ReadOptions
from xasquad.tables.columns import Column
from xasquad.tables.writer import TableWriter, signature

COLUMNS = ("angle_deg", "state", "energy_ev", "f", "level")


@click.command(cls=Command)
@single.FILE
@click.option("--axis", metavar="DIRECTION", help="The sample turns anticlockwise about it: X,Y,Z, z, or Fe1-N3.")
@click.option("--angles", type=params.ANGLES, default="0:360:5", help="In degrees. [default: 0:360:5]")
@click.option("--states", type=params.WHOLE_NUMBERS, help="Only these states. [default: all]")
@options.calculation(*options.BEAM, options.LEVEL, options.ORIGIN, options.DIPOLE)
@options.destination(text="Write the table here or, for .png, .svg and .pdf, draw it.")
@figures.appearance()
@options.reading
@options.common
def scan(
    file: str,
    axis: str | None,
    angles: tuple[float, ...],
    states: tuple[int, ...] | None,
    request: Request,
    destination: options.Destination,
    appearance: Appearance,
    reading: ReadOptions,
    quiet: bool,
) -> None:
    """The strengths of an oriented sample while it turns about an axis.

    --k and --polarization give the beam at 0°, in the run's frame.

    \b
    Example:
      xasquad scan run.out --k x --polarization y --axis z --angles 0:180:5 -o scan.png
    """
    if axis is None or request.k is None or request.polarization is None:
        raise UsageError("a scan needs --axis, and the beam at 0° as --k and --polarization")
    output, picture, kind = figures.split_destination(destination)
    with reporting(quiet) as console:
        store = single.read_run(file, reading, console, output, picture)
        result = xasquad.scan(
            store,
            axis,
            request.k,
            request.polarization,
            angles,
            states,
            level=request.level,
            origin=request.origin,
            dipole=request.dipole,
            progress=console.progress,
        )
        console.tell(store.name, result.warnings, result.notes)
        console.clear_bar()
        settings = options.settings_text()
        if kind:
            phrases = [f"level {result.level}", result.orientation, f"axis {axis}"]
            figure = draw_scan(result.angles_deg, result.states.tolist(), result.f, phrases, appearance)
            with picture.binary() as stream:
                save_figure(figure, stream, kind, appearance, signature("figure", settings))
        per_state = (np.tile(column, len(angles)) for column in (result.states, result.energy_ev))
        values: tuple[Column, ...] = (np.repeat(angles, len(result.states)), *per_state, result.f.ravel(), result.level)
        with output.text() as write:
            table = TableWriter(write, destination.chosen_style(), "scan", COLUMNS, settings, [store.name])
            table.add(dict(zip(COLUMNS, values, strict=True)), result.f.size)
            table.close()
