"""The data groups of a run's folder. `control` holds each group, or names the file that does.

$basis    file=basis
$closed shells
 a1      1-4                                    ( 2 )
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xasquad.errors import InputError, MissingDataError
from xasquad.files import limits
from xasquad.files.names import plain_name, sibling_named
from xasquad.files.numbers import to_float
from xasquad.files.source import Source
from xasquad.readers.options import ReadOptions
from xasquad.readers.turbomole.output import Header
from xasquad.units import Array

_RANGES = re.compile(r"\d{1,6}(-\d{1,6})?(,\d{1,6}(-\d{1,6})?)*")


class Group(NamedTuple):
    """`options` is the rest of the keyword's line, and `body` what follows up to the next keyword."""

    file: str
    options: str
    body: str

    def lines(self) -> list[str]:
        """Without comments and empty lines, and with continued lines joined."""
        joined = re.sub(r"\\ *\n", " ", self.body)
        return [line for raw in joined.split("\n") if (line := raw.partition("#")[0].strip())]

    def error(self, cause: str) -> InputError:
        return InputError(self.file, f"{cause}; is the file intact?")


def find_group(source: Source, keyword: str) -> Group | None:
    needle = f"${keyword}".encode()
    for offset in source.find_all(needle):
        around = source.read(offset + len(needle), offset + len(needle) + 1)
        if not around.strip() and not source.read(source.line_start(offset), offset).strip():
            end = source.find(b"\n$", offset)
            if end < 0:
                raise source.error(f"the file ends within ${keyword}, before $end; copy it again", source.size)
            options, _, body = source.text(offset + len(needle), end).partition("\n")
            return Group(source.name, options.strip(), body)
    return None


class Folder:
    """The files beside an output, or those given by `--with`. Without `control`, the usual names are assumed."""

    def __init__(self, output: Source, options: ReadOptions, header: Header) -> None:
        self._output = output
        self._given = {plain_name(Path(name)).lower(): Path(name) for name in options.companions}
        self.files: dict[str, None] = {}  # those that were read, in order
        self.has_control = self._find("control") is not None
        self._usual = _usual_control(header).encode()

    def _find(self, name: str) -> Path | None:
        if path := self._given.get(name.lower()):
            return path
        if control := self._given.get("control"):
            with Source.open(control) as source:
                return sibling_named(source, name)
        return sibling_named(self._output, name)

    def open(self, name: str) -> Source:
        path = self._find(name)
        if path is None:
            raise MissingDataError(
                self._output.name, f"the file {name} is not beside it; put it there, or name it with --with"
            )
        self.files[str(path)] = None
        return Source.open(path)

    def group(self, keyword: str) -> Group | None:
        if not self.has_control:
            return self._usual_group(keyword)
        with self.open("control") as control:
            return self._followed(find_group(control, keyword), keyword)

    def required(self, keyword: str) -> Group:
        group = self.group(keyword) or self._usual_group(keyword)
        if group is None:
            raise MissingDataError(self._output.name, f"its folder has no ${keyword}; put this run's control there")
        return group

    def _usual_group(self, keyword: str) -> Group | None:
        with Source.from_bytes(self._output.name, self._usual) as control:
            return self._followed(find_group(control, keyword), keyword)

    def _followed(self, group: Group | None, keyword: str) -> Group | None:
        if group is None or not (named := re.search(r"\bfile *= *(\S+)", group.options)):
            return group
        with self.open(Path(named[1]).name) as file:
            return find_group(file, keyword)


def _usual_control(header: Header) -> str:
    """The groups as `define` sets them up, with the occupations that the output prints."""
    lines = ["$basis file=basis"]
    if header.electrons is None:
        lines += ["$scfmo file=mos", "$closed shells"]
        lines += [f"{irrep} 1-{count} ( 2 )" for irrep, count in header.occupied.items() if count]
    else:
        for spin, count in zip(("alpha", "beta"), header.electrons, strict=True):
            lines.append(f"$uhfmo_{spin} file={spin}")
            if header.group == "c1":
                lines += [f"${spin} shells", f"a 1-{count} ( 1 )" if count else ""]
    return "\n".join([*lines, "$end", ""])


def indices(group: Group, text: str) -> list[int]:
    """`1-3,7` as [0, 1, 2, 6]."""
    if not _RANGES.fullmatch(text):
        raise group.error(f"{text[:40]!r} is no list of numbers")
    bounds = [[int(bound) for bound in part.split("-")] for part in text.split(",")]
    if min(map(min, bounds)) < 1 or sum(abs(part[-1] - part[0]) for part in bounds) > limits.ATOMS:
        raise group.error(f"{text[:40]!r} is out of range")
    return [index for part in bounds for index in range(part[0] - 1, part[-1])]


def fixed_width_numbers(group: Group, text: str, width: int = 20) -> Array:
    """Touching fields, as in `0.12345678901234D+00-.12345678901234D-01`."""
    joined = "".join(line.rstrip() for line in text.split("\n")).replace("D", "E")
    if len(joined) % width or not joined.isascii() or "_" in joined:
        raise group.error(f"a row of numbers is not made of fields of {width} characters")
    fields = np.frombuffer(joined.encode(), f"S{width}")
    try:
        values = fields.astype(float)
        if (np.abs(values) < 1e100).all():
            return values
    except ValueError:
        pass
    try:  # exponents of three digits have no letter
        return np.array([to_float(field.decode().strip()) for field in fields])
    except ValueError as error:
        raise group.error(str(error)) from None
