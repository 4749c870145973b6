"""Which files of a folder are runs, as opposed to their companions and everything else."""

import importlib
from pathlib import Path

from xasquad.errors import InputError
from xasquad.files.names import plain_name
from xasquad.files.source import Source
from xasquad.readers.registry import recognise

HEAD_BYTES = 2**18
ORBITALS_ONLY = frozenset({"molden", "orca.gbw", "orca.json_export"})
COMPANIONS = ORBITALS_ONLY | {"binary"}
# A run by themselves, unless a text output in the folder reads them as its companion.
SELF_CONTAINED = frozenset({"adf.binary", "hdf5", "fchk", "cp2k.spectrum"})
RESULTS = frozenset({"store", "table"})
OUTPUT_SUFFIXES = (".out", ".log")
SCHEDULER_LOGS = ("slurm-", "pbs-", "lsf-")


def _kind(path: Path) -> str | None:
    try:
        with Source.open_head(path, HEAD_BYTES) as source:
            kind = recognise(source)
            if kind == "cp2k" and source.find(b"CP2K|") < 0:
                return "cp2k.spectrum"
            if kind or source.is_binary:
                return kind or "binary"
            if source.find(b"xasquad-transitions", 0, 4096) >= 0:
                return "table"
            return "cclib" if importlib.import_module("xasquad.readers.cclib_programs").recognises(source) else None
    except InputError:
        return None


def is_program_file(path: Path) -> bool:
    """An output, or a file of orbitals or amplitudes: any binary file may be one."""
    return _kind(path) not in (None, *RESULTS)


def _stem(path: Path) -> str:
    return plain_name(path).lower().removesuffix(".rassi.h5").removesuffix(".molden.input").rsplit(".", 1)[0]


def runs_in(folder: Path, emission: bool = False, tables: bool = False) -> tuple[list[Path], list[Path]]:
    """The runs, by content; and the files that are named like an output but are none.

    Stores, and with `tables` what `compute` wrote, count only in a folder without runs, which they would repeat.
    """
    kinds = {path: _kind(path) for path in folder.iterdir() if not path.name.startswith(".") and path.is_file()}
    outputs = [path for path, kind in kinds.items() if kind and kind not in COMPANIONS | SELF_CONTAINED | RESULTS]
    taken = {_stem(path) for path in outputs} | {plain_name(path).lower() for path in outputs}
    programs = {kinds[path] for path in outputs}
    if "adf" in programs:
        taken |= {"tape21", "adf", "ams"}
    runs = list(outputs)
    for wanted in (SELF_CONTAINED, ORBITALS_ONLY) if emission else (SELF_CONTAINED,):
        for path in sorted(path for path, kind in kinds.items() if kind in wanted):
            belongs = kinds[path] == "cp2k.spectrum" and "cp2k" in programs
            if _stem(path) not in taken and not belongs and not _is_adf_results_folder(folder, kinds[path]):
                runs.append(path)
                taken.add(_stem(path))
    for kind in ("store", "table") if tables else ("store",):
        runs = runs or [path for path in kinds if kinds[path] == kind]
    doubtful = [
        path
        for path, kind in kinds.items()
        if kind in (None, "binary")
        and plain_name(path).lower().endswith(OUTPUT_SUFFIXES)
        and not path.name.startswith(SCHEDULER_LOGS)
    ]
    # Orbitals or amplitudes under its name, which no run has claimed, show that a job died there.
    orphans = {_stem(path) for path, kind in kinds.items() if kind in COMPANIONS and path not in doubtful} - taken
    dead = [path for path in doubtful if _stem(path) in orphans]
    return runs + dead, sorted(set(doubtful) - set(dead))


def _is_adf_results_folder(folder: Path, kind: str | None) -> bool:
    """AMS keeps its binary files one folder below the output that reads them."""
    if kind != "adf.binary" or folder.suffix != ".results":
        return False
    return any(_kind(path) == "adf" for path in folder.parent.iterdir() if path.is_file())
