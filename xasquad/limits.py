"""Bounds on input, far above real use. docs/batch.md states them."""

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
