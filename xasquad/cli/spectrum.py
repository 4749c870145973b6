"""`xasquad spectrum`."""

import click

from xasquad.cli import options, spectra
from xasquad.cli.command import Command
from xasquad.cli.console import reporting
from xasquad.cli.output import Output
from xasquad.tables.layouts import spectrum_blocks
from xasquad.tables.writer import FORMATS, TableWriter
from xasquad.tables.xdi import xdi_lines, xdi_warnings

STYLES = (*FORMATS, "xdi")


@click.command(cls=Command)
@options.destination(STYLES)
@spectra.pipeline
def spectrum(pipeline: spectra.Pipeline, destination: options.Destination) -> None:
    """The broadened curve as numbers.

    FILE is a run, or a table with the columns energy_ev and f. With no FILE, a pipe is read, or else the one run
    in the current folder.

    \b
    Examples:
      xasquad spectrum run.out --broaden 1.0eV --shift 23.4eV -o edge.csv
      xasquad compute snapshots/ | xasquad spectrum --combine average --lifetime auto
    """
    output, style = Output(destination.output), destination.chosen_style(STYLES)
    with spectra.spectrum_from_files(pipeline, pipeline.names(), output) as (result, settings):
        if result is None:
            return
        with output.text() as write:
            if style == "xdi":
                write("".join(xdi_lines(result, settings)))
                with reporting(pipeline.quiet) as console:
                    console.tell(None, xdi_warnings(result))
                return
            blocks = list(spectrum_blocks(result))
            named = [curve.sticks.label for curve in result.curves] if len(blocks) == 1 else []
            comments = [
                *named,
                f"intensity: {result.unit}",
                *result.description(),
                *filter(None, [result.fit_report()]),
                *result.provenance(),
            ]
            table = TableWriter(write, style, "spectrum", list(blocks[0]), settings, comments)
            for block in blocks:
                table.add(block, len(result.energy_ev))
            table.close()
