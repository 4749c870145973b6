"""Checks shared by the frozen records."""

import numpy as np

from xasquad.units import Array


def freeze(record: object, field: str, shape: tuple[int, ...], dtype: type | None = None) -> None:
    """Replace a field of a frozen dataclass by a read-only copy of that shape. -1 is any length."""
    value = getattr(record, field)
    if value is not None:
        object.__setattr__(record, field, read_only(value, field, shape, dtype))


def read_only(value: object, name: str, shape: tuple[int, ...], dtype: type | None = None) -> Array:
    array = np.array(value, dtype=dtype)
    if dtype is None:
        array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    fits = array.ndim == len(shape) and all(
        wanted in (-1, length) for wanted, length in zip(shape, array.shape, strict=True)
    )
    if not fits:
        expected = ", ".join("n" if length < 0 else str(length) for length in shape)
        raise ValueError(f"{name} has shape {array.shape}, not ({expected})")
    if np.isinf(array).any():
        raise ValueError(f"{name} holds an infinite value")
    array.flags.writeable = False
    return array


def per_state(values: Array, rank: int) -> Array:
    """A vector over states, shaped to multiply tensors of that rank."""
    return values.reshape(-1, *[1] * rank)
