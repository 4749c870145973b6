"""A PySCF mean-field object's account of itself."""

from typing import Any

from xasquad.readers.ground_state.account import UNCONVERGED, Account, other_method
from xasquad.response.functional import libxc_code


def describe(mean_field: Any) -> Account:
    if hasattr(mean_field, "ncas"):
        return other_method("a multiconfigurational method")
    if not mean_field.converged:
        return Account(objection=UNCONVERGED)
    name = getattr(mean_field, "xc", "HF")  # Hartree-Fock objects have none
    return Account(name, libxc_code(name), getattr(mean_field, "omega", None))
