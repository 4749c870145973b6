"""A PySCF mean-field object's account of itself."""

from typing import Any

from xasquad.readers.ground_state.account import UNCONVERGED, Account, not_one_determinant
from xasquad.response.functional import libxc_code


def describe(mean_field: Any) -> Account:
    objection = None if mean_field.converged else UNCONVERGED
    if hasattr(mean_field, "ncas"):
        objection = not_one_determinant("a multiconfigurational method")
    # Hartree-Fock objects have no `xc`, and PySCF's own names need no translation.
    functional = getattr(mean_field, "xc", "HF")
    code = libxc_code(functional)
    return Account("PySCF", functional, code, getattr(mean_field, "omega", None), objection)
