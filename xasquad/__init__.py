"""Origin-independent X-ray intensities and spectra from quantum-chemistry runs.

>>> store = xasquad.read("run.out")
>>> transitions = xasquad.compute(store)
>>> energy_ev, intensity = xasquad.broaden(transitions, 1.0)
"""

import importlib
from typing import TYPE_CHECKING, Any

from xasquad.errors import InputError, MissingDataError, UsageError, XasquadError
from xasquad.version import __version__

if TYPE_CHECKING:
    from xasquad.api import broaden, compute, from_pyscf, read, save
    from xasquad.intensity.transitions import Transitions
    from xasquad.moments.store import LEVELS, MomentStore

__all__ = [
    "LEVELS",
    "InputError",
    "MissingDataError",
    "MomentStore",
    "Transitions",
    "UsageError",
    "XasquadError",
    "__version__",
    "broaden",
    "compute",
    "from_pyscf",
    "read",
    "save",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line can limit numpy's threads before numpy starts.
    if name not in __all__:
        raise AttributeError(f"module 'xasquad' has no attribute {name!r}")
    return getattr(importlib.import_module("xasquad.moments.store" if name == "LEVELS" else "xasquad.api"), name)
