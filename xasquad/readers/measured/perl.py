"""Flat lists of Perl literals, as Data::Dumper writes them. Nothing is evaluated."""

import re

NO_LITERAL = "(expression)"
_TOKEN = re.compile(
    r"""\s*+(?:'(?P<single>(?:[^'\\]|\\.|'(?!\s*+[,)\]}=]))*+)'"""  # Larch does not escape a label's apostrophe
    r"""|"(?P<double>(?:[^"\\]|\\.)*+)"|(?P<open>[(\[{])|(?P<close>[)\]}])"""
    r"""|(?P<comma>,|=>)|(?P<bare>[^\s,'"()\[\]{};=]+))""",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:x\{([0-9a-fA-F]{1,5})\}|([0-7]{1,3})|(.))", re.DOTALL)


def parse_list(text: str, start: int) -> tuple[list[str], int]:
    """The items of the list whose `(` ends at `start`, and where it ends. Raises ValueError if it does not.

    An item that is not one literal, such as a nested list or a call, is `NO_LITERAL`; `undef` is empty.
    """
    items: list[str] = []
    parts: list[str] = []
    depth = 0
    while token := _TOKEN.match(text, start):
        kind, start = token.lastgroup, token.end()
        if kind == "open":
            depth += 1
        elif depth:
            if kind == "close":
                depth -= 1
                parts = [NO_LITERAL]
        elif kind in ("comma", "close"):
            if parts:
                items.append(parts[0] if len(parts) == 1 else NO_LITERAL)
            if kind == "close":
                return items, start
            parts = []
        else:
            parts.append(_literal(token))
    raise ValueError("the list is not closed")


def _literal(token: re.Match[str]) -> str:
    if (single := token["single"]) is not None:
        return re.sub(r"\\([\\'])", r"\1", single) if "\\" in single else single
    if (double := token["double"]) is not None:
        return _ESCAPE.sub(_character, double)
    return "" if token["bare"] == "undef" else token["bare"]


def _character(escape: re.Match[str]) -> str:
    if escape[3]:
        return {"n": "\n", "t": "\t", "r": "\r"}.get(escape[3], escape[3])
    return chr(int(escape[1], 16) if escape[1] else int(escape[2], 8))
