"""Bounds on input, far above real use. docs/batch.md states them."""

from xasquad.errors import InputError

DECOMPRESSED_BYTES = 16 * 2**30
COMPRESSION_RATIO = 1000  # program outputs reach 10 to 100
LINE_BYTES = 2**20
WHOLE_FILE_BYTES = 2**30  # files that must be held in memory: JSON, tables, orbitals as text
ARRAY_BYTES = 8 * 2**30  # any one array whose size a header claims
BASIS_FUNCTIONS = 30_000
ATOMS = 100_000
STATES = 1_000_000
GRID_POINTS = 5_000_000
CONFIG_BYTES = 2**20
CONFIG_DEPTH = 8
CONFIG_ALIASES = 100


def check_claimed_size(name: str, what: str, count: int, item_bytes: int, available: int | None = None) -> None:
    """Refuse a size that a header claims, before anything of that size is allocated."""
    if count < 0 or count * item_bytes > ARRAY_BYTES:
        limit = ARRAY_BYTES >> 30
        raise InputError(name, f"its header claims {count} {what}, past the limit of {limit} GB; the file is damaged")
    if available is not None and count * item_bytes > available:
        raise InputError(name, f"its header claims {count} {what}, more than the file holds; is it cut off?")
