"""Tables of columns as programs, people and spreadsheets write them."""

from xasquad.readers.delimited.rows import read_table
from xasquad.readers.delimited.table import Table

__all__ = ["Table", "read_table"]
