"""The input file as the output repeats it, so that no message asks for what is there.

NAME = run.inp
|  1> ! UKS B3LYP def2-TZVP   # a comment
|  2> %tddft DoQuad true end
"""

import re

from xasquad.files.source import Source

LONGEST_BYTES = 2**20
_LINE = re.compile(r"^\| *\d+>([^#\n]*)", re.MULTILINE)


def _start(source: Source) -> int:
    return source.find(b"\nNAME = ", 0, LONGEST_BYTES)


def input_name(source: Source) -> str:
    """The files of the run share its base. Empty if the input is not repeated."""
    start = _start(source)
    return source.line(start + 1).partition("=")[2].strip() if start >= 0 else ""


def _text(source: Source) -> str:
    """Without comments, in small letters."""
    start = _start(source)
    end = source.find(b"END OF INPUT", start, start + LONGEST_BYTES) if start >= 0 else -1
    return "\n".join(_LINE.findall(source.text(start, end))).lower() if end >= 0 else ""


def blocks(source: Source) -> set[str]:
    """The names of the input's blocks, such as `tddft`."""
    return set(re.findall(r"% *(\w+)", _text(source)))


def switched_on(source: Source) -> set[str]:
    """The keywords, in small letters, that the input sets to true."""
    return set(re.findall(r"([a-z]\w*)[\s=]+(?:true|on|1)\b", _text(source)))
