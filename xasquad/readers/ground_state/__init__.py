"""`--solve`: a run's ground state, and the K-edge that follows from it."""

from types import ModuleType
from typing import Any

from xasquad.errors import InputError, MissingDataError, UsageError
from xasquad.files.source import Source
from xasquad.moments.store import MomentStore
from xasquad.readers.ground_state.account import Account
from xasquad.readers.ground_state.solving import solve_orbitals
from xasquad.readers.options import ReadOptions


def solve_source(reader: ModuleType, source: Source, options: ReadOptions) -> MomentStore:
    """The edge of a file that `reader`, a module of the registry, reads."""
    if not hasattr(reader, "read_orbitals"):
        cause = "--solve needs orbitals, and none are read here"
        raise MissingDataError(source.name, f"{cause}; give a molden file, fchk or checkpoint as FILE")
    return solve_orbitals(source.name, reader.read_orbitals(source, options), Account("unknown"), options)


def solve_mean_field(mean_field: Any, options: ReadOptions) -> MomentStore:
    """The edge of a converged PySCF object: RHF, UHF, RKS or UKS."""
    from xasquad.readers.ground_state.pyscf_objects import describe
    from xasquad.readers.pyscf_runs import live_orbitals

    if not all(hasattr(mean_field, name) for name in ("mol", "mo_coeff", "mo_occ", "mo_energy", "converged")):
        raise UsageError(f"a {type(mean_field).__name__} is neither a file name nor a PySCF mean-field object")
    account = describe(mean_field)
    if mean_field.mo_coeff is None:
        raise MissingDataError(account.program, "the object has no orbitals; call its kernel() first")
    if account.objection:
        raise InputError(account.program, account.objection)
    return solve_orbitals(account.program, live_orbitals(mean_field), account, options)
