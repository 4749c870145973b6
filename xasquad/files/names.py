"""Files that belong together by their names."""

from pathlib import Path

from xasquad.files.source import COMPRESSED_SUFFIXES, Source


def plain_name(path: Path) -> str:
    """The file name without a compression suffix."""
    return path.stem if path.suffix.lower() in COMPRESSED_SUFFIXES else path.name


def sibling_named(source: Source, name: str) -> Path | None:
    """The file of that name in the source's folder, compressed or not, its suffix in either case."""
    if source.path is None or not name or Path(name).name != name:
        return None
    stem, dot, suffix = name.rpartition(".")
    # Probing names keeps the cost per run constant in a folder of thousands.
    for spelling in dict.fromkeys((name, stem + dot + suffix.upper(), name.upper(), name.lower())):
        for ending in ("", *COMPRESSED_SUFFIXES):
            candidate = source.path.with_name(spelling + ending)
            if candidate != source.path and candidate.is_file():
                return candidate
    return None
