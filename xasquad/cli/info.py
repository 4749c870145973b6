"""`xasquad info`."""

import json
from collections import Counter
from typing import Any

import click

from xasquad.cli import options, single
from xasquad.cli.output import Output
from xasquad.intensity.calculator import Calculator, Request
from xasquad.intensity.choice import NEEDS
from xasquad.moments.store import LEVELS, MomentStore
from xasquad.readers.options import ReadOptions
from xasquad.tables.writer import VERSION
from xasquad.units import EV_PER_HARTREE


@click.command()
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
    facts = _facts(single.read_run(file, reading))
    rows = [
        (key.replace("_", " "), str(item))
        for key, value in facts.items()
        for item in (value if isinstance(value, list) else [value])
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
            write("".join(f"{key * (key != keys[row]):<16}{text}\n" for row, (key, text) in enumerate(rows)))


def _facts(store: MomentStore) -> dict[str, Any]:
    calculator = Calculator(store, Request())
    provenance, atoms, energy = store.provenance, store.atoms, store.states.energy * EV_PER_HARTREE
    allowed = [level for level in LEVELS if calculator.allows(level)]
    result = calculator.transitions(None) if allowed else None
    formula = Counter(atoms.symbol(index) for index in range(len(atoms))) if atoms else {}
    kind = ("spin-orbit " if store.spin_orbit else "") + ("emission lines" if store.emission else "transitions")
    tensors = [name.replace("_", " ") for name, _ in store.tensors.items()] if store.tensors else []
    how = "recomputed from orbitals and amplitudes" if store.wavefunction else "as given"
    return {
        "program": " ".join(filter(None, (provenance.program, provenance.version))),
        "method": provenance.method,
        "files": list(provenance.files),
        "atoms": " ".join(f"{symbol}{count}" if count > 1 else symbol for symbol, count in formula.items()) or None,
        "states": f"{len(energy)} {kind}, {energy.min():.3f} to {energy.max():.3f} eV",
        "absorber": calculator.absorber.description,
        "tensors": f"{how}: {', '.join(tensors)}" if tensors else "none",
        "printed": [f"{column.description} [{column.level}, {column.form} form]" for column in store.strengths],
        "default_level": result.level if result else None,
        "levels": allowed,
        "not_available": [f"{level}: needs {NEEDS[level]}" for level in LEVELS if level not in allowed],
        "to_get_more": list(store.advice),
        "warnings": list(result.warnings if result else store.warnings),
        "notes": list(store.notes),
    }
