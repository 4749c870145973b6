"""Origin-independent X-ray intensities."""

from xasquad.api import from_pyscf, read

__all__ = ["from_pyscf", "read"]
