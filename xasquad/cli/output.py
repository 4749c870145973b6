"""Where results go: standard output, or a file that appears whole and is never one of the inputs."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import click

from xasquad.errors import UsageError

INPUTS_KEY = "xasquad.config"  # in the context's `meta`: the configs, which no output may overwrite
FIGURE_SUFFIXES = (".png", ".svg", ".pdf", ".html", ".htm", ".jpg", ".jpeg")
PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip", ".xlsx")


class Output:
    def __init__(self, path: str | None, inputs: Iterable[str | None] = (), figure: bool = False) -> None:
        self.path = None if path == "-" else path
        self._existing = None
        with suppress(OSError, ValueError):
            self._existing = os.stat(self.path) if self.path and os.path.isfile(self.path) else None
        self.protect([*inputs, *click.get_current_context().meta.get(INPUTS_KEY, ())])
        if self.path and not figure:
            self._require_place_for_text(self.path)

    def _require_place_for_text(self, path: str) -> None:
        if path.lower().endswith(FIGURE_SUFFIXES + PACKED_SUFFIXES):
            hint = "`plot` draws figures" if path.lower().endswith(FIGURE_SUFFIXES) else "pack or convert it afterwards"
            raise UsageError(f"{path}: this command writes plain text; give -o another suffix ({hint})")
        if self._existing:
            from xasquad.readers.folders import is_program_file

            if is_program_file(Path(path)):
                raise UsageError(f"{path}: the output would overwrite an input of some run; give -o another name")

    def protect(self, inputs: Iterable[str | None]) -> None:
        """Companion files are known only once their run is read, so this is called again then."""
        for name in filter(None, inputs) if self._existing else ():
            with suppress(OSError, ValueError):
                status = os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
                if self._existing and os.path.samestat(status, self._existing):
                    raise UsageError(f"{self.path}: the output would overwrite an input; give -o another name")

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        if self.path is None:
            yield sys.stdout.buffer
            return
        from xasquad.files.atomic import atomic_write

        with atomic_write(self.path) as stream:
            yield stream

    @contextmanager
    def text(self) -> Iterator[Callable[[str], object]]:
        """A function that writes UTF-8, whatever the locale, and lets rows out of a pipe at once."""
        with self.binary() as stream:

            def write(text: str) -> None:
                stream.write(text.encode(errors="backslashreplace"))
                if self.path is None:
                    stream.flush()

            yield write
