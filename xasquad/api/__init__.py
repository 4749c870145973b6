"""Each command's work as a function. `xasquad` itself exports them all."""

from typing import Any

import xasquad


def __getattr__(name: str) -> Any:
    if name not in xasquad.__all__:
        raise AttributeError(f"module 'xasquad.api' has no attribute {name!r}")
    return getattr(xasquad, name)
