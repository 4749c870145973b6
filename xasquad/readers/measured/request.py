"""The energy and the signal as the user writes them in --columns."""

import re

from xasquad.errors import UsageError
from xasquad.readers.measured.channels import FORMS, Channels, Signal
from xasquad.readers.measured.names import without_unit

LONGEST_REQUEST = 1000
_LOGARITHM = re.compile(r"(-?)\s*(?:ln|log)\s*\((.*)\)", re.IGNORECASE | re.DOTALL)


def parse_request(channels: Channels, request: str) -> tuple[int | None, Signal]:
    """The energy's column, if it is given, and the signal."""
    if not request.strip() or len(request) > LONGEST_REQUEST:
        raise UsageError(f"--columns takes the energy and the signal, as in {FORMS}")
    # A name may hold a comma, a slash or brackets itself, so every way to part the request is tried.
    for left, right in _partings(request, ","):
        if (first := _column(channels, left)) is not None and (signal := _expression(channels, right)):
            return first, signal
    if signal := _expression(channels, request):
        return None, signal
    raise channels.listing_error(f"--columns {request!r} does not fit this file", f"write it as in {FORMS}")


def _column(channels: Channels, word: str) -> int | None:
    word = word.strip().casefold()
    if re.fullmatch(r"[0-9]{1,9}", word) and 1 <= int(word) <= len(channels.names):
        return int(word) - 1
    for names in (channels.names, map(without_unit, channels.names)):
        matches = [column for column, name in enumerate(names) if word and name.casefold() == word]
        if len(matches) > 1:
            raise channels.listing_error(f"{len(matches)} columns are named {word!r}", "give --columns their numbers")
        if matches:
            return matches[0]
    return channels.other_names.get(word.removeprefix("/"))


def _terms(channels: Channels, text: str, needs_brackets: bool) -> tuple[int, ...]:
    text = text.strip()
    if (column := _column(channels, text)) is not None:
        return (column,)
    bracketed = text.startswith("(") and text.endswith(")")
    if needs_brackets and not bracketed:
        return ()
    terms = [_range(channels, word) for word in (text[1:-1] if bracketed else text).split("+")]
    return tuple(column for term in terms for column in term) if all(terms) else ()


def _range(channels: Channels, word: str) -> range:
    """One column, or those from one to another, as in `5..8`."""
    if (column := _column(channels, word)) is not None:
        return range(column, column + 1)
    first, last = (_column(channels, end) for end in word.partition("..")[::2])
    return range(0) if first is None or last is None else range(first, last + 1)


def _expression(channels: Channels, text: str) -> Signal | None:
    text = text.strip()
    if (column := _column(channels, text)) is not None:
        return Signal((column,))
    logarithm = _LOGARITHM.fullmatch(text)
    sign = -1 if text.startswith("-") else 1
    text = logarithm[2] if logarithm else text.removeprefix("-")
    if terms := _terms(channels, text, needs_brackets=False):
        return Signal(terms, (), bool(logarithm), sign)
    for left, right in _partings(text, "/"):
        above, below = (_terms(channels, side, needs_brackets=True) for side in (left, right))
        if above and below:
            return Signal(above, below, bool(logarithm), sign)
    return None


def _partings(text: str, mark: str) -> list[tuple[str, str]]:
    return [(text[:place], text[place + 1 :]) for place, character in enumerate(text) if character == mark]
