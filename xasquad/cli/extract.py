"""`xasquad extract`."""

import click

from xasquad.api.runs import store_text
from xasquad.cli import options, single
from xasquad.cli.command import Command
from xasquad.cli.console import reporting
from xasquad.cli.output import Output
from xasquad.intensity.calculator import Request
from xasquad.readers.options import ReadOptions


@click.command(cls=Command)
@single.FILE
@click.option("-o", "--output", type=click.Path(), help="The store to write. [default: standard output]")
@options.calculation(options.LEVEL, *options.BEAM, options.POPULATION)
@options.reading
@options.common
def extract(file: str, output: str | None, request: Request, reading: ReadOptions, quiet: bool) -> None:
    """Save a run's moment store, which every command reads like the run.

    The store keeps the tensors, the printed strengths and the assignment, but no orbitals. With --level exact it
    also keeps the exact strengths: isotropic, and for the beam of --k and --polarization.

    \b
    Example:
      xasquad extract run.out -o run.xasquad.json --level exact
    """
    target = Output(output)
    with reporting(quiet) as console:
        store = single.read_run(file, reading, console, target)
        console.tell(store.name, store.warnings, store.notes)
        text = store_text(store, request, console.progress)
        console.clear_bar()
        with target.text() as write:
            write(text)
