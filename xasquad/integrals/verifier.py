"""The one way from a reader's candidates to a store: try each, keep the first that fits, or fall back.

Readers hand over `sources`: a generator for each file, or set of files, that may hold the run's orbitals and
amplitudes, best first. A generator opens its files only when its turn comes. It yields a `Candidate` for each way
to read them, and raises MismatchError or InputError if they turn out to be of no use.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from xasquad.errors import XasquadError
from xasquad.integrals.comparison import MismatchError
from xasquad.integrals.recompute import Candidate, with_candidate
from xasquad.messages import Message
from xasquad.moments.store import MomentStore

Found = TypeVar("Found")
Kept = TypeVar("Kept")

FAILURES = (MismatchError, XasquadError, ValueError)


def verify(printed: MomentStore, sources: Iterable[Iterable[Candidate]], way_out: str = "") -> MomentStore:
    """The recomputed store or, if no candidate fits, the printed one with the reasons and `way_out`."""
    try:
        return first_verified(printed, sources)
    except MismatchError as error:
        return fall_back(printed, f"{error}; {way_out}" if way_out else str(error))


def fall_back(printed: MomentStore, reason: str) -> MomentStore:
    text = f"the tensors were not recomputed, and printed values are used: {reason}"
    return printed.with_warning(Message("not-recomputed", text))


def first_verified(printed: MomentStore, sources: Iterable[Iterable[Candidate]]) -> MomentStore:
    """As `verify`, where there is nothing to fall back on. Raises MismatchError."""

    def checked(candidate: Candidate) -> MomentStore:
        try:
            return with_candidate(printed, candidate)
        except MismatchError as error:
            files = " and ".join(name for name in candidate.files if name != printed.name)
            raise MismatchError(f"with {files}, {error}" if files else str(error)) from None

    store, passed_over = first_that_fits(sources, checked)
    return replace(store, notes=(*store.notes, *(f"passed over: {reason}" for reason in passed_over)))


def first_that_fits(sources: Iterable[Iterable[Found]], use: Callable[[Found], Kept]) -> tuple[Kept, list[str]]:
    """The first result of `use`, and why earlier sources gave none. Raises MismatchError with all reasons."""
    reasons: dict[str, None] = {}
    try:
        for source in sources:
            earlier = list(reasons)
            try:
                for found in source:
                    try:
                        return use(found), earlier
                    except FAILURES as error:
                        reasons[str(error)] = None
            except FAILURES as error:
                reasons[str(error)] = None
    except FAILURES as error:
        reasons[str(error)] = None
    raise MismatchError("; ".join(reasons) or "no file holds orbitals and amplitudes")
