"""`--solve`: a run's ground state, and the K-edge that follows from it."""

from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from xasquad.errors import InputError, MissingDataError, UsageError
from xasquad.files.source import Source
from xasquad.integrals.orbitals import Orbitals
from xasquad.messages import Message
from xasquad.moments.edges import core_rows
from xasquad.moments.store import MomentStore
from xasquad.readers.ground_state import fchk, gaussian, nwchem, orca, pyscf_objects, qchem, turbomole
from xasquad.readers.ground_state.account import Account
from xasquad.readers.ground_state.own_run import Run
from xasquad.readers.ground_state.solving import solve_orbitals
from xasquad.readers.options import ReadOptions
from xasquad.response.reference import SLATER

# By the name of their reader. Other files, such as molden's, hold orbitals and say nothing about them.
PROGRAMS = {module.__name__.rpartition(".")[2]: module for module in (fchk, gaussian, nwchem, orca, qchem, turbomole)}
SAME_PLACE = 1e-3  # bohr
NEGATIVE_ROOT = (
    "it prints a negative root, so its reference is excited or unstable; give the orbitals of the ground state"
)


def solve_source(reader: ModuleType, source: Source, options: ReadOptions) -> MomentStore:
    """The edge of a file that `reader`, a module of the registry, reads."""
    kind = reader.__name__.removeprefix("xasquad.readers.")
    if kind == "store":
        return _solved_before(reader.read(source, options), options)
    if kind.startswith("adf"):
        raise InputError(source.name, SLATER)
    if not hasattr(reader, "read_orbitals"):
        cause = "--solve needs orbitals, and none are read from this kind of file"
        raise MissingDataError(source.name, f"{cause}; give a molden file, fchk or checkpoint as FILE")
    if options.job is not None:
        raise MissingDataError(source.name, "only the last job's orbitals are kept; leave out --job")
    program = PROGRAMS.get(kind)
    account = program.describe(source, options) if program else Account()
    if account.objection:
        raise InputError(source.name, account.objection)
    orbitals = reader.read_orbitals(source, options)
    try:
        printed = _printed_roots(reader, source) if hasattr(program, "own_roots") else None
    except InputError as error:
        # A job that died in its TD-DFT step has sound orbitals.
        note = Message("roots-unread", f"its own roots serve as no check, since they cannot be read: {error.cause}")
        printed, orbitals = None, replace(orbitals, notes=(*orbitals.notes, note))
    run = None
    if program and printed and _same_geometry(printed, orbitals):
        if (printed.states.energy < 0).any():
            raise InputError(source.name, NEGATIVE_ROOT)
        allowed = core_rows(printed.states.energy)
        if orbitals.restricted and printed.states.multiplicity is not None:
            allowed &= printed.states.multiplicity != 3
        if allowed.any() and (roots := program.own_roots(source, printed, orbitals)):
            run = Run(printed.select(np.flatnonzero(allowed)), roots)
    return solve_orbitals(source.name, orbitals, account, options, run)


def _solved_before(store: MomentStore, options: ReadOptions) -> MomentStore:
    """One config can then serve runs and the stores that were extracted from them."""
    if not (options.xc or options.tda or options.kernel or options.solve_range):
        return store
    text = f"--xc, --tda, --kernel and --solve-range were not used; the store holds {store.provenance.method}"
    return replace(store, warnings=(*store.warnings, Message("unused-option", text)))


def _printed_roots(reader: ModuleType, source: Source) -> MomentStore | None:
    try:
        store: MomentStore = reader.read(source, ReadOptions(printed=True, spin_free=True))
    except MissingDataError:
        return None
    return store


def _same_geometry(printed: MomentStore, orbitals: Orbitals) -> bool:
    """Roots of an earlier step say nothing about the last orbitals. Programs may turn a molecule between files."""
    if printed.atoms is None:
        return True
    ours, theirs = (
        np.linalg.norm(each.positions - each.positions[0], axis=1) for each in (orbitals.atoms, printed.atoms)
    )
    return len(ours) == len(theirs) and bool(np.abs(ours - theirs).max() < SAME_PLACE)


def solve_mean_field(mean_field: Any, options: ReadOptions) -> MomentStore:
    """The edge of a converged PySCF object: RHF, UHF, RKS or UKS."""
    from xasquad.readers.pyscf_runs import live_orbitals

    name = "PySCF"
    if not all(hasattr(mean_field, each) for each in ("mol", "mo_coeff", "mo_energy", "converged")):
        raise UsageError(f"a {type(mean_field).__name__} is neither a file name nor a PySCF mean-field object")
    if mean_field.mo_coeff is None:
        raise MissingDataError(name, "the object has no orbitals; call its kernel() first")
    account = pyscf_objects.describe(mean_field)
    if account.objection:
        raise InputError(name, account.objection)
    return solve_orbitals(name, live_orbitals(mean_field), account, options)
