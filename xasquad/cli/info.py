"""`xasquad info`."""

import json
import sys
import textwrap
from dataclasses import asdict

import click

import xasquad
from xasquad.cli import options, single
from xasquad.cli.command import Command
from xasquad.cli.console import reporting
from xasquad.cli.output import Output
from xasquad.readers.options import ReadOptions
from xasquad.tables.screen import WIDTH
from xasquad.tables.writer import VERSION

KEY_WIDTH = 16


@click.command(cls=Command)
@single.FILE
@click.option(
    "--format", "style", type=click.Choice(("table", "csv", "json")), default="table", help="[default: table]"
)
@options.reading
@options.common
def info(file: str, style: str, reading: ReadOptions, quiet: bool) -> None:
    """What a run holds, which levels it allows, and what would give more.

    \b
    Example:
      xasquad info run.out
    """
    with reporting(quiet) as console:
        facts = asdict(xasquad.info(single.read_run(file, reading, console)))
    rows = [
        (key.replace("_", " "), str(item))
        for key, value in facts.items()
        for item in (value if isinstance(value, tuple) else [value])
        if item is not None
    ]
    with Output(None).text() as write:
        if style == "json":
            write(json.dumps({"format": "xasquad-info", "version": VERSION} | facts, indent=1) + "\n")
        elif style == "csv":
            from xasquad.tables.cells import csv_cell

            write("".join(f"{key},{csv_cell(text)}\n" for key, text in [("key", "value"), *rows]))
        else:
            keys = ["", *(key for key, _ in rows)]
            for row, (key, text) in enumerate(rows):
                lines = textwrap.wrap(text, WIDTH - KEY_WIDTH) if sys.stdout.isatty() else [text]
                write((key * (key != keys[row])).ljust(KEY_WIDTH) + ("\n" + " " * KEY_WIDTH).join(lines) + "\n")
