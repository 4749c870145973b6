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
    from xasquad.api.runs import broaden, compute, from_pyscf, read, save
    from xasquad.api.solving import solve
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
    "solve",
]

# Names are loaded on first use, so that the command line can limit numpy's threads before numpy starts.
_HOMES = {
    "api.runs": ("broaden", "compute", "from_pyscf", "read", "save"),
    "api.solving": ("solve",),
    "intensity.transitions": ("Transitions",),
    "moments.store": ("LEVELS", "MomentStore"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"xasquad.{module}"), name)
    raise AttributeError(f"module 'xasquad' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
