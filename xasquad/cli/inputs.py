"""From the names on the command line to the list of runs."""

import os
import re
import stat
import sys
from pathlib import Path

from xasquad.cli.options import Batch
from xasquad.errors import InputError, UsageError, XasquadError
from xasquad.files.source import Source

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
        runs, others = _runs_below(name, emission)
        if not runs:
            raise InputError(name, "the folder holds no output of a known program; name a file")
        names += runs
        skipped += others
    shown = ", ".join(skipped[:LISTED_CANDIDATES]) + ", ..." * (len(skipped) > LISTED_CANDIDATES)
    return names, [f"skipped, as named like an output but written by no known program: {shown}"] * bool(skipped)


def _runs_below(top: str, emission: bool) -> tuple[list[str], list[str]]:
    """The runs, and the files that only have an output's suffix.

    Such a file counts as a run, and so fails, if it is named like one but for its digits: snap7.out beside snap6.out.
    """
    from xasquad.readers.folders import runs_in

    found: list[tuple[str, bool]] = []
    for folder, subfolders, _ in os.walk(top, onerror=_refuse_folder):
        subfolders[:] = sorted((sub for sub in subfolders if not sub.startswith(".")), key=natural_order)
        runs, doubtful = runs_in(Path(folder), emission)
        marked = [(str(path), True) for path in runs] + [(str(path), False) for path in doubtful]
        found += sorted(marked, key=lambda entry: natural_order(entry[0]))
    series = {_series(name) for name, is_run in found if is_run}
    return (
        [name for name, _ in found if _series(name) in series],
        [name for name, _ in found if _series(name) not in series],
    )


def _series(name: str) -> tuple[int, str]:
    """Runs of one series lie equally deep, and their names differ in digits alone."""
    return len(Path(name).parts), re.sub(r"[0-9]+", "0", os.path.basename(name))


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
