"""The .stk and .dat files of orca_mapspc. Their heights are no oscillator strengths, so they are only explained.

520.52 1559.061867405084                                             sticks
513.00       0.000000       0.000000       0.000000       0.000000   curve: total, x, y, z
"""

import re
from pathlib import Path

from xasquad.files.names import plain_name, sibling_named
from xasquad.files.source import Source

# NAME.out.abs.stk, NAME.out.0.ABSQ.dat, NAME.out.XESSOC.stk
_NAME = re.compile(r"(.+?)(?:\.\d+)?\.(?:soc)?(?:abs|xas|xes|cd)[a-z]*\.(?:stk|dat)", re.IGNORECASE)
_NUMBERS = re.compile(r"(?:\s+-?\d+\.\d+(?:e[-+]\d+)?){2,}\s*", re.ASCII)
_STICK = re.compile(r" +\d+\.\d{2,5} +-?\d+\.\d{12} ", re.ASCII)
_CURVE = re.compile(r" +\d+\.\d{2,5}(?: +-?\d+\.\d{6}){4} ?", re.ASCII)


def explanation(source: Source) -> str | None:
    """What to tell the user, if orca_mapspc wrote this file. Measured spectra may be named NAME.xas.dat too."""
    rows = source.text(0, 2048).split("\n")[:-1]
    if not rows or not all(_NUMBERS.fullmatch(f" {row}") for row in rows):
        return None
    name = plain_name(source.path) if source.path else ""
    named = _NAME.fullmatch(name)
    has_sticks = named and sibling_named(source, str(Path(name).with_suffix(".stk")))
    if not (has_sticks or all(map(_STICK.fullmatch, rows)) or (named and all(map(_CURVE.fullmatch, rows)))):
        return None
    output = f", {named[1]}" if named else ""
    return (
        "this looks like a file of orca_mapspc, whose heights are not oscillator strengths; "
        f"give the ORCA output that it was made from{output}"
    )
