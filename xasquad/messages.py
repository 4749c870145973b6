"""Warnings, notes and progress."""

from collections.abc import Callable, Iterable
from typing import Self

UNCODED = "other"
# Called with the stage's name, the steps that are done, and their total.
Progress = Callable[[str, int, int], None]


class Message(str):
    """A text for the user, with a `code` such as `not-recomputed` that names its kind.

    Programs test the code. The words may change in any release.
    """

    __slots__ = ("code",)
    code: str

    def __new__(cls, code: str, text: str) -> Self:
        message = super().__new__(cls, text)
        message.code = code
        return message

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def as_message(text: str) -> Message:
    """Stores of version 1 and users' own code give plain strings."""
    return text if isinstance(text, Message) else Message(UNCODED, text)


def has_code(messages: Iterable[str], code: str) -> bool:
    return any(as_message(message).code == code for message in messages)


def first_of_each_code(messages: Iterable[str]) -> tuple[Message, ...]:
    """Messages without a code count as one only if their words agree."""
    kept: dict[str, Message] = {}
    for message in map(as_message, messages):
        kept.setdefault(message if message.code == UNCODED else message.code, message)
    return tuple(kept.values())


def joined_codes(messages: Iterable[Message]) -> str:
    """Each code once, as in a table's column `warnings`."""
    return "+".join(dict.fromkeys(message.code for message in messages))


def printable(text: str) -> str:
    """Without the control characters and undecodable bytes that terminals, XML and fonts refuse."""
    return "".join(character if character.isprintable() else " " for character in text)
