"""The one way from a reader's candidates to a store: try each, keep the first that fits, or fall back.

Readers hand over `sources`: a generator for each file, or set of files, that may hold the run's orbitals and
amplitudes, best first. A generator opens its files only when its turn comes. It yields a `Candidate` for each way
to read them, and raises MismatchError or InputError if they turn out to be of no use.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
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
    except FAILURES as error:
        return fall_back(printed, f"{error}; {way_out}" if way_out else str(error))


def fall_back(printed: MomentStore, reason: str) -> MomentStore:
    text = f"the tensors were not recomputed, and printed values are used: {reason}"
    return printed.with_warning(Message("not-recomputed", text))


def first_verified(printed: MomentStore, sources: Iterable[Iterable[Candidate]]) -> MomentStore:
    """As `verify`, where there is nothing to fall back on. Raises one of FAILURES."""

    def checked(candidate: Candidate) -> MomentStore:
        try:
            return with_candidate(printed, candidate)
        except MismatchError as error:
            files = " and ".join(name for name in candidate.files if name != printed.name)
            raise MismatchError(f"with {files}, {error}" if files else str(error)) from None

    store, passed_over = first_that_fits(sources, checked)
    notes = (Message("passed-over", f"passed over: {reason}") for reason in passed_over)
    return replace(store, notes=(*store.notes, *notes))


def first_that_fits(sources: Iterable[Iterable[Found]], use: Callable[[Found], Kept]) -> tuple[Kept, list[str]]:
    """The first result of `use`, and why earlier sources gave none. Raises the one failure, or all as MismatchError."""
    failures: dict[str, Exception] = {}

    @contextmanager
    def noting_failure() -> Iterator[None]:
        try:
            yield
        except FAILURES as error:
            failures.setdefault(str(error), error)

    with noting_failure():
        for source in sources:
            earlier = list(failures)
            with noting_failure():
                for found in source:
                    with noting_failure():
                        return use(found), earlier
    if len(failures) == 1:
        raise failures.popitem()[1]
    raise MismatchError("; ".join(failures) or "no file holds orbitals and amplitudes")
