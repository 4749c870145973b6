"""What a table's column can be, and which columns hold texts or whole numbers."""

from collections.abc import Sequence

from xasquad.units import Array

# A column of a block: numbers, texts, one value for all rows, or None if unknown.
Column = Array | Sequence[str] | str | float | None
TEXT_COLUMNS = frozenset(
    "source level label hole edge form pairs origin population part process program method orientation "  # noqa: SIM905
    "peak name warnings".split()
)
WHOLE_COLUMNS = frozenset({"state", "count", "initial_state", "absorbers"})
