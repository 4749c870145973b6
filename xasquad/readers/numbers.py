"""The released import path of `xasquad.files.numbers`."""

from xasquad.files.numbers import float_array, floats, last_digit, to_float

__all__ = ["float_array", "floats", "last_digit", "to_float"]
