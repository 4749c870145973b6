"""A JSON document within a file."""

import json
from typing import Any

from xasquad.errors import InputError
from xasquad.files.source import Source


def load_json(source: Source) -> Any:
    """The file's one JSON object. A scheduler's lines before and after it are passed over."""
    text = source.text()
    start = 0 if text.lstrip().startswith(("{", "[{", "[\n")) else text.find("\n{") + 1
    try:
        document, end = json.JSONDecoder().raw_decode(text, len(text) - len(text[start:].lstrip()))
    except json.JSONDecodeError as error:
        raise InputError(source.name, f"this is not valid JSON ({error.msg}); is it cut off?", error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON is nested too deeply, or has an endless number; write it again") from None
    if '"format"' in text[end:]:
        raise source.error("a second JSON document follows the first; give them as separate files")
    return document
