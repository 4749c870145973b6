"""From orbitals, the output's account of them and the user's options to a solved edge."""

from dataclasses import replace

from xasquad import elements
from xasquad.errors import InputError, MissingDataError
from xasquad.integrals.orbitals import Orbitals
from xasquad.messages import Message
from xasquad.moments.absorber import matching_atoms
from xasquad.moments.store import MomentStore
from xasquad.readers.ground_state.account import Account
from xasquad.readers.options import ReadOptions
from xasquad.response.edge import DEFAULT_RANGE_EV, Method, solve_edge
from xasquad.response.functional import Functional, FunctionalError, named_functional
from xasquad.response.problems import atom_problems
from xasquad.response.reference import Reference, reference_of


def solve_orbitals(name: str, orbitals: Orbitals, account: Account, options: ReadOptions) -> MomentStore:
    reference = reference_of(orbitals, name)
    functional = _functional(name, account, options.xc)
    absorbers, notes = _absorbers(reference, options.absorber)
    method = Method(functional, bool(options.tda), options.kernel == "alda", options.solve_range or DEFAULT_RANGE_EV)
    store = solve_edge(reference, atom_problems(reference, absorbers), method, options.progress)
    return replace(store, notes=(*store.notes, *notes))


def _functional(name: str, account: Account, asked: str | None) -> Functional:
    try:
        if asked:
            return named_functional(asked)
        if account.functional and account.code:
            return named_functional(account.functional, account.code, account.omega)
    except FunctionalError as error:
        raise InputError(name, str(error)) from None
    raise MissingDataError(name, "it does not name the functional of its orbitals; give it with --xc, as in --xc pbe0")


def _absorbers(reference: Reference, asked: str | None) -> tuple[list[int], tuple[str, ...]]:
    """The atoms that were named or else, with a note, those of the heaviest element that has its core."""
    atoms = reference.orbitals.atoms
    if asked:
        return matching_atoms(atoms, asked, reference.name), ()
    with_core = [number for atom, number in enumerate(atoms.numbers.tolist()) if atom not in atoms.coreless]
    symbol = elements.SYMBOLS[max(with_core or atoms.numbers.tolist())]
    note = Message("default-absorber", f"the hole is put on {symbol}, the heaviest element; --absorber names another")
    return matching_atoms(atoms, symbol, reference.name), (note,)
