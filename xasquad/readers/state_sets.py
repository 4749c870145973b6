"""Logs that hold several sets of states, of which the last may have been cut short."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from xasquad.errors import InputError
from xasquad.files.numbers import floats
from xasquad.files.source import Source
from xasquad.messages import Message, has_code
from xasquad.moments.store import MomentStore
from xasquad.readers.common import UNFINISHED, pick_set
from xasquad.readers.options import ReadOptions


class CutShortError(InputError):
    """A set of states stops before its end."""


def cut_short(source: Source, cause: str, offset: int) -> CutShortError:
    line = source.line_number(min(offset, source.size - 1))
    return CutShortError(source.name, f"{cause}; did the job finish?", line)


def read_set(
    source: Source, options: ReadOptions, starts: Sequence[int], parse: Callable[[int, int], MomentStore]
) -> MomentStore:
    """The last complete set, or the one that `--job` names. `parse(start, end)` reads one."""
    spans = list(zip(starts, [*starts[1:], source.size], strict=True))
    span, notes = pick_set(source, spans, options)
    try:
        store = parse(*span)
    except CutShortError:
        if options.job is not None or len(spans) == 1:
            raise
        store = parse(*spans[-2])
        text = f"the last of {len(spans)} sets of states is cut short, and this is the one before it"
        notes = (Message("several-sets", text),)
        if not has_code(store.warnings, UNFINISHED.code):
            store = store.with_warning(UNFINISHED)
    return replace(store, notes=(*notes, *store.notes))


def numbers_in(source: Source, offset: int, text: str, count: int) -> list[float]:
    """The first `count` numbers of `text`, which is part of the line at `offset`."""
    try:
        values = floats(text)
    except ValueError as error:
        raise source.error(f"{error}; did the job converge, and is the file intact?", offset) from None
    if len(values) < count:
        raise source.error(f"{count} numbers are expected, but there are {len(values)}; is the file intact?", offset)
    return values[:count]


def number_after(source: Source, label: bytes, offset: int) -> float | None:
    """The number that follows the label found at `offset`, if there is one."""
    if offset < 0 or source.ends_in_mid_line(offset):
        return None
    try:
        return floats(source.line(offset).partition(label.decode())[2].split()[0])[0]
    except (ValueError, IndexError):
        return None
