"""`xasquad scan`."""

import click
import numpy as np

from xasquad.cli import figures, options, params, single
from xasquad.cli.console import reporting
from xasquad.errors import UsageError
from xasquad.intensity.calculator import Request
from xasquad.intensity.origins import state_index
from xasquad.intensity.scan import angle_scan
from xasquad.plot.state_figures import draw_scan
from xasquad.plot.style import Appearance, save_figure
from xasquad.readers.options import ReadOptions
from xasquad.tables.writer import TableWriter, signature

COLUMNS = ("angle_deg", "state", "energy_ev", "f", "level")


@click.command()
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
    if axis is None or request.k is None:
        raise UsageError("a scan needs --axis, and the beam at 0° as --k and --polarization")
    output, figure, kind = figures.split_destination(destination)
    with reporting(quiet) as console:
        store = single.read_run(file, reading, output, figure)
        rows = np.array([state_index(store, number) for number in states] if states else range(len(store.states)))
        runs = angle_scan(store, request, axis, angles, console.progress)
        first, settings = runs[0], options.settings_text()
        console.tell(store.name, max(runs, key=lambda run: len(run.warnings)).warnings, first.notes)
        console.clear_bar()
        f = np.array([run.f[rows] for run in runs])
        if kind:
            phrases = [f"level {first.level}", str(first.orientation), f"axis {axis}"]
            numbers, record = first.states[rows].tolist(), signature("figure", settings)
            with figure.binary() as stream:
                figure = draw_scan(np.array(angles), numbers, f, phrases, appearance)
                save_figure(figure, stream, kind, appearance, record)
        per_state = (np.tile(column[rows], len(angles)) for column in (first.states, first.energy_ev))
        values = (np.repeat(angles, len(rows)), *per_state, f.ravel(), first.level)
        with output.text() as write:
            table = TableWriter(write, destination.chosen_style(), "scan", COLUMNS, settings, [store.name])
            table.add(dict(zip(COLUMNS, values, strict=True)), f.size)
            table.close()
