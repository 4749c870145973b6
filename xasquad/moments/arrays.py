"""Checks shared by the frozen records."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from xasquad.units import Array

Record = TypeVar("Record")


def freeze(record: object, field: str, shape: tuple[int, ...], dtype: type | None = None) -> None:
    """Replace a field of a frozen dataclass by a read-only copy of that shape. -1 is any length."""
    value = getattr(record, field)
    if value is not None:
        object.__setattr__(record, field, read_only(value, field, shape, dtype))


def read_only(value: object, name: str, shape: tuple[int, ...], dtype: type | None = None) -> Array:
    array = np.array(value, dtype=dtype)
    if dtype is None:
        array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    fits = array.shape == shape or (
        array.ndim == len(shape) and all(wanted in (-1, size) for wanted, size in zip(shape, array.shape, strict=True))
    )
    if not fits:
        expected = ", ".join("n" if length < 0 else str(length) for length in shape)
        raise ValueError(f"{name} has shape {array.shape}, not ({expected})")
    if np.count_nonzero(np.isinf(array)):
        raise ValueError(f"{name} holds an infinite value")
    array.flags.writeable = False
    return array


def select_rows(record: Record, rows: Array, *names: str) -> Record:
    """A frozen dataclass with only those rows (indices) of the named fields, or of all fields."""

    def picked(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: picked(each) for name, each in value.items()}
        if isinstance(value, tuple):
            return tuple(value[row] for row in rows.tolist())
        return None if value is None else value[rows]

    names = names or tuple(field.name for field in fields(record))  # type: ignore[arg-type]
    return replace(record, **{name: picked(getattr(record, name)) for name in names})  # type: ignore[type-var]


def known(values: Array) -> Array:
    """With zero for what is unknown. `np.nan_to_num` takes ten times as long on a run's few states."""
    return np.where(values == values, values, 0.0)


def per_state(values: Array, rank: int) -> Array:
    """A vector over states, shaped to multiply tensors of that rank."""
    return values.reshape(-1, *[1] * rank)
