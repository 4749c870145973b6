"""ADF's keyed files (TAPE21, adf.rkf), read by plams once their structure is known to be sound.

plams trusts the file: it follows a circular index for ever, and skips a damaged block without a word.
"""

import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from xasquad.errors import InputError, MissingDataError
from xasquad.files.limits import check_claimed_size
from xasquad.files.names import plain_name, sibling_named
from xasquad.files.source import Source
from xasquad.units import Array

MAGIC = b"SUPERINDEX"
NAME_BYTES = 32
USUAL_BLOCK_BYTES = 4096
INDEX, DATA = 3, 4
INTEGER, REAL, TEXT, LOGICAL = 1, 2, 3, 4
LARGEST_VALUE = 1e30


class KeyedFile:
    """Variables by section and name, each of a checked type and length. Use `open_keyed`."""

    def __init__(self, source: Source, path: Path) -> None:
        self.name = source.name
        self._source = source
        self._order, self._word, self._block_bytes = self._layout()
        self._unchecked = self._data_blocks()
        from scm.plams.tools.kftools import KFReader

        # Its own detection writes to standard output when it fails.
        self._reader: Any = KFReader(str(path), self._block_bytes, autodetect=False)
        self._reader.endian, self._reader.word = self._order, self._word
        self._variables = set(self._reader)
        self.sections = sorted({section for section, _ in self._variables})

    def damaged(self, cause: str) -> InputError:
        return InputError(self.name, f"{cause}; the file is damaged or cut off, so copy it again")

    def _layout(self) -> tuple[str, str, int]:
        """Byte order, integer type and block size. The second record names the index again, and starts with 1."""
        head = self._source.read(0, 128).ljust(128)
        for word in "iq":
            second = NAME_BYTES + 4 * struct.calcsize(word)
            for order in "<>":
                if head.startswith(MAGIC, second) and struct.unpack_from(order + word, head, second + 32) == (1,):
                    size = USUAL_BLOCK_BYTES if head[28:32].isspace() else struct.unpack(order + "i", head[28:32])[0]
                    if 512 <= size <= 2**20:
                        return order, word, size
        raise self.damaged("it does not start as TAPE21 and adf.rkf do")

    def _data_blocks(self) -> dict[str, list[range]]:
        """Each section's blocks, counted from 1. Records are: name, first block, place, length, kind."""
        record = struct.Struct(f"{self._order}{NAME_BYTES}s4{self._word}")
        available = self._source.size // self._block_bytes
        blocks: dict[str, list[range]] = {}
        seen: set[int] = set()
        claimed, block = 0, 1
        while block != 1 or not seen:
            if block in seen or not 1 <= block <= available:
                raise self.damaged("its index runs in a circle or out of the file")
            seen.add(block)
            start = (block - 1) * self._block_bytes
            data = self._source.read(start, start + self._block_bytes // record.size * record.size)
            records = list(record.iter_unpack(data))
            block = records[0][4]
            for key, first, _, length, kind in records:
                name = key.decode("latin-1").rstrip(" ")
                if name in ("SUPERINDEX", "EMPTY") or kind not in (INDEX, DATA):
                    continue
                claimed += length
                if first < 1 or length < 0 or max(claimed, first + length - 1) > available:
                    raise self.damaged("its index claims more blocks than the file holds")
                if kind == DATA:
                    blocks.setdefault(name, []).append(range(first, first + length))
        return blocks

    def _check_blocks(self, section: str) -> None:
        """A data block starts with its numbers of integers, reals, characters and logicals."""
        header = struct.Struct(f"{self._order}4{self._word}")
        word = header.size // 4
        for run in self._unchecked.get(section, ()):
            for block in run:
                start = (block - 1) * self._block_bytes
                counts = header.unpack(self._source.read(start, start + header.size))
                size = header.size + word * (counts[0] + counts[3]) + 8 * counts[1] + counts[2]
                if min(counts) < 0 or size > self._block_bytes:
                    raise self.damaged(f"a block of section {section!r} claims more values than it holds")
        self._unchecked.pop(section, None)

    def has(self, section: str, variable: str) -> bool:
        return (section, variable) in self._variables

    def _read(self, section: str, variable: str, kind: int) -> Any:
        if not self.has(section, variable):
            raise MissingDataError(
                self.name, f"it has no variable {section}%{variable}; give the file of a finished run"
            )
        self._check_blocks(section)
        if self._reader.variable_type(section, variable) != kind:
            raise self.damaged(f"{section}%{variable} is of the wrong type")
        try:
            value = self._reader.read(section, variable)
        except (LookupError, TypeError, ValueError, OSError, OverflowError, struct.error):
            value = None  # which is how plams 2025 itself answers
        if value is None:
            raise self.damaged(f"{section}%{variable} is not where the index says")
        return value

    def _array(self, section: str, variable: str, kind: int, count: int | None) -> Array:
        if count is not None:
            check_claimed_size(self.name, f"values of {section}%{variable}", count, 4, self._source.size)
        values = np.atleast_1d(np.array(self._read(section, variable, kind), dtype=float if kind == REAL else int))
        if count is not None and len(values) != count:
            raise self.damaged(f"{section}%{variable} has {len(values)} values, not {count}")
        if not (np.abs(values) < (LARGEST_VALUE if kind == REAL else 2**31)).all():
            raise self.damaged(f"{section}%{variable} holds a value that is no result")
        return values

    def reals(self, section: str, variable: str, count: int | None = None) -> Array:
        return self._array(section, variable, REAL, count)

    def integers(self, section: str, variable: str, count: int | None = None) -> Array:
        return self._array(section, variable, INTEGER, count)

    def integer(self, section: str, variable: str) -> int:
        return int(self.integers(section, variable, 1)[0])

    def flag(self, section: str, variable: str) -> bool:
        """False if it is absent."""
        return self.has(section, variable) and bool(self._array(section, variable, LOGICAL, 1)[0])

    def text(self, section: str, variable: str) -> str:
        """Empty if it is absent or no text."""
        if not self.has(section, variable) or self._reader.variable_type(section, variable) != TEXT:
            return ""
        value = self._read(section, variable, TEXT)
        return value if isinstance(value, str) else ""


@contextmanager
def open_keyed(source: Source) -> Iterator[KeyedFile]:
    """plams opens files by name, so one that was compressed or piped is copied to a temporary folder."""
    with ExitStack() as stack:
        path = source.path
        if path is None or not source.on_disk:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="xasquad-"))) / "adf.rkf"
            with path.open("wb") as copy:
                shutil.copyfileobj(source.stream(), copy)
        yield KeyedFile(source, path)


@contextmanager
def engine_file(source: Source) -> Iterator[KeyedFile]:
    """The file itself or, for the driver's ams.rkf, the adf.rkf beside it."""
    with open_keyed(source) as keyed:
        if keyed.has("Basis", "naos"):
            yield keyed
            return
    name = plain_name(source.path) if source.path else ""
    path = sibling_named(source, name.removesuffix("ams.rkf") + "adf.rkf") if name.endswith("ams.rkf") else None
    if path is None:
        raise MissingDataError(source.name, "this keyed file has no results of ADF; give the run's adf.rkf or TAPE21")
    with Source.open(path) as engine, open_keyed(engine) as keyed:
        yield keyed
