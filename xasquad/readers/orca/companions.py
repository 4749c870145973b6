"""Which files may hold a run's amplitudes and orbitals. Files given with --with replace those beside the output."""

from pathlib import Path

from xasquad.files.names import plain_name, sibling_named
from xasquad.files.source import Source
from xasquad.readers.common import find_companion
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca.echo import input_name
from xasquad.readers.orca.titles import COORDINATES

PRINTED_ORBITALS = b"\nMOLECULAR ORBITALS"
PRINTED_BASIS = b"\nBASIS SET IN INPUT FORMAT"
_ORBITAL_SUFFIXES = (".gbw", ".molden.input", ".molden", ".json")


def is_json(path: Path) -> bool:
    return plain_name(path).lower().endswith(".json")


def _is_cis(path: Path) -> bool:
    return plain_name(path).lower().endswith(".cis")


def _json_has(path: Path, key: bytes) -> bool:
    """Any JSON file may share the run's name, a table that xasquad wrote among them."""
    if path.stat().st_size == 0:
        return False
    with Source.open(path) as source:
        return source.find(b'"Molecule"') >= 0 and source.find(key) >= 0


def _named_like_run(source: Source, logged: str, suffixes: tuple[str, ...]) -> list[Path]:
    """Files under the name that the output gives, or under the output's own."""
    base = logged.replace("\\", "/").rpartition("/")[2].rpartition(".")[0]
    found = []
    for suffix in suffixes:
        # A renamed output's own name is the safer guess: many jobs in a folder may have run as orca.inp.
        found.append(find_companion(source, ReadOptions(), [suffix]))
        if base and base.isprintable() and len(base) < 200:
            found.append(sibling_named(source, base + suffix))
    return list(dict.fromkeys(path for path in found if path))


def amplitude_files(source: Source, options: ReadOptions, logged: str) -> list[Path]:
    """`logged` is the file's name as the output gives it."""

    def usable(paths: list[Path]) -> list[Path]:
        return [path for path in paths if _is_cis(path) or (is_json(path) and _json_has(path, b'"TD-DFT"'))]

    return usable([Path(name) for name in options.companions]) or usable(
        _named_like_run(source, logged, (".cis", ".json"))
    )


def orbital_files(source: Source, options: ReadOptions, logged: str, start: int, end: int) -> list[Path | None]:
    """The most precise first. None stands for the output itself, if it prints basis and orbitals."""

    def usable(paths: list[Path]) -> list[Path | None]:
        return [p for p in paths if not _is_cis(p) and (not is_json(p) or _json_has(p, b'"MOCoefficients"'))]

    if given := usable([Path(name) for name in options.companions]):
        return given
    printed = source.find(PRINTED_ORBITALS, start, end) >= 0 and source.find(PRINTED_BASIS, 0, end) >= 0
    return usable(_named_like_run(source, logged, _ORBITAL_SUFFIXES)) + [None] * printed


def last_orbital_files(source: Source, options: ReadOptions) -> list[Path | None]:
    """As `orbital_files`, for the output's last geometry."""
    return orbital_files(source, options, input_name(source), max(source.rfind(COORDINATES), 0), source.size)
