"""From the names on the command line to the list of runs."""

import os
import re
import stat
import sys
from pathlib import Path

from xasquad.cli.options import Batch
from xasquad.errors import InputError, UsageError, XasquadError
from xasquad.readers.source import Source

LISTED_CANDIDATES = 12


def expand(batch: Batch, emission: bool) -> tuple[list[str], list[str]]:
    """The files in the order given, with folders replaced by the runs below them; and warnings."""
    given = [*batch.files, *(_listed(batch.files_from) if batch.files_from else ())]
    if given.count("-") + (batch.files_from == "-") > 1:
        raise UsageError("standard input can be read only once; give - once")
    names: list[str] = []
    skipped: list[str] = []
    for name in given:
        if not os.path.isdir(name):
            names.append(name)
            continue
        from xasquad.readers.folders import runs_in

        before = len(names)
        for folder, subfolders, _ in os.walk(name, onerror=_refuse_folder):
            subfolders[:] = sorted((sub for sub in subfolders if not sub.startswith(".")), key=natural_order)
            runs, doubtful = runs_in(Path(folder), emission)
            names += sorted(map(str, runs), key=natural_order)
            skipped += map(str, doubtful)
        if len(names) == before:
            raise InputError(name, "the folder holds no output of a known program; name a file")
    shown = ", ".join(skipped[:LISTED_CANDIDATES]) + ", ..." * (len(skipped) > LISTED_CANDIDATES)
    return names, [f"{len(skipped)} files look like outputs but are none, and were skipped: {shown}"] * bool(skipped)


def _refuse_folder(error: OSError) -> None:
    raise InputError(error.filename, f"the folder cannot be listed ({error.strerror}); name the runs one by one")


def natural_order(name: str) -> list[str | int]:
    """snap2 before snap10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]


def _listed(path: str) -> list[str]:
    """One name a line, or as `find -print0` gives them."""
    with Source.open(path) as source:
        data = source.read(0, source.size)
    names = [os.fsdecode(name) for name in data.split(b"\0" if b"\0" in data else b"\n") if name.strip()]
    return [name if os.path.exists(name) else name.strip() for name in names]


def has_piped_input() -> bool:
    """Whether standard input is a pipe or a file, as opposed to a terminal or /dev/null."""
    if sys.stdin is None:
        return False
    try:
        return not stat.S_ISCHR(os.fstat(sys.stdin.fileno()).st_mode)
    except (OSError, ValueError):
        return not sys.stdin.isatty()


def only_run_here(emission: bool) -> str:
    from xasquad.readers.folders import runs_in

    found = sorted(map(str, runs_in(Path(), emission, tables=True)[0]), key=natural_order)
    if not found:
        raise XasquadError("the current folder holds no run, and nothing was piped in; name a FILE")
    if len(found) > 1:
        listed = ", ".join(found[:LISTED_CANDIDATES]) + ", ..." * (len(found) > LISTED_CANDIDATES)
        raise UsageError(f"the current folder holds {len(found)} runs ({listed}); name the one you mean")
    return found[0]
