"""Errors for a table that breaks off, which blame an unfinished job only if the job did not finish."""

from xasquad.errors import InputError
from xasquad.files.source import Source
from xasquad.readers.state_sets import cut_short


def broken_off(source: Source, cause: str, offset: int, end_mark: bytes, start: int | None = None) -> InputError:
    """`end_mark` is what the program prints once it is past the part in which `offset` lies.

    It is looked for from `start`, if the table was searched beyond its own end.
    """
    if source.find(end_mark, offset if start is None else start) < 0:
        return cut_short(source, cause, offset)
    way_out = "the file was edited, or xasquad does not know this layout"
    return source.error(f"{cause}, although the job goes on; {way_out}", min(offset, source.size - 1))
