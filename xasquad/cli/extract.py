"""`xasquad extract`."""

from dataclasses import replace

import click

from xasquad.cli import options, single
from xasquad.cli.console import reporting
from xasquad.cli.output import Output
from xasquad.integrals.assignment import assign
from xasquad.integrals.recompute import with_all_tensors
from xasquad.intensity.calculator import Calculator, Request, with_exact_strengths
from xasquad.moments.file_format import to_text
from xasquad.readers.options import ReadOptions


@click.command()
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
        store = single.read_run(file, reading, target)
        console.tell(store.name, store.warnings, store.notes)
        if request.level == "exact":
            store = with_exact_strengths(store, request, console.progress)
        elif request.level:
            Calculator(store, request).require(request.level, None)
        if store.wavefunction is not None:
            store = replace(store, assignment=assign(store, request.population))
        console.clear_bar()
        with target.text() as write:
            write(to_text(with_all_tensors(store)))
