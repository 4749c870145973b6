"""`xasquad plot`."""

import os
from pathlib import Path

import click

from xasquad.cli import figures, spectra
from xasquad.cli.command import Command
from xasquad.cli.output import Output
from xasquad.errors import UsageError
from xasquad.files.names import plain_name
from xasquad.plot.page import write_page
from xasquad.plot.spectrum_figure import draw_spectrum
from xasquad.plot.style import Appearance, save_figure
from xasquad.tables.writer import signature


@click.command(cls=Command)
@click.option("-o", "--output", type=click.Path(), help="A .png, .svg, .pdf or .html file. [default: a PNG here]")
@figures.spectrum_appearance
@spectra.pipeline
def plot(pipeline: spectra.Pipeline, appearance: Appearance, output: str | None) -> None:
    """The figure of a spectrum.

    FILE is a run, or a table with the columns energy_ev and f. With no FILE, a pipe is read, or else the one run
    in the current folder.

    \b
    Examples:
      xasquad plot --broaden 1.0eV
      xasquad compute run.out | xasquad plot --broaden 1.0eV -o edge.png
      xasquad plot run.out --measured fe.xdi --edge-step --align --label 'FeCl$_4$' --no-caption -o fit.pdf
    """
    inputs = pipeline.names()
    path = output or _default_name(inputs[0])
    kind = "html" if path.lower().endswith((".html", ".htm")) else figures.figure_kind(path)
    if kind is None:
        raise UsageError(f"{path}: the suffix names no kind of figure; use .png, .svg, .pdf or .html")
    target, stacked = Output(path, figure=True), pipeline.combination.mode == "stack"
    with spectra.spectrum_from_files(pipeline, inputs, target, details=kind == "html") as (result, settings):
        if result is None:
            return
        facts = [signature("figure", settings), *result.description(), result.fit_report(), *result.provenance()]
        record = "; ".join(filter(None, facts))
        with target.binary() as stream:
            if kind == "html":
                write_page(stream, result, appearance, stacked, record)
            else:
                save_figure(draw_spectrum(result, appearance, stacked), stream, kind, appearance, record)
        if output is None:
            click.echo(path)


def _default_name(names: list[str]) -> str:
    one_file = len(names) == 1 and os.path.isfile(names[0]) and names[0] != "-"
    return f"{Path(plain_name(Path(names[0]))).stem if one_file else 'spectrum'}.png"
