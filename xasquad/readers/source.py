"""The released import path of `xasquad.files.source.Source`."""

from xasquad.files.source import Source

__all__ = ["Source"]
