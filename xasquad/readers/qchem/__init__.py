"""Q-Chem: the states of a log, and their tensors from the fchk that GUI = 2 writes."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import MomentStore
from xasquad.readers.common import SOLVE, pick_set
from xasquad.readers.fchk_format.pairing import find_checkpoint, find_log, orbitals_of_log
from xasquad.readers.fchk_format.sections import Checkpoint, checkpoints
from xasquad.readers.options import ReadOptions
from xasquad.readers.qchem.log import last_atoms, read_log
from xasquad.readers.same_run import printed_numbers

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals
    from xasquad.integrals.recompute import Candidate


def read(source: Source, options: ReadOptions) -> MomentStore:
    printed = read_log(source, options)
    path = find_checkpoint(source, options)
    if path is None or "EOM" in (printed.provenance.method or ""):
        return printed
    if options.printed:
        return replace(printed, advice=("leave out --printed",))
    from xasquad.integrals.verifier import verify

    return verify(replace(printed, advice=(SOLVE,)), _candidates_in(path, printed))


def _candidates_in(path: Path, printed: MomentStore) -> Iterator[Iterator["Candidate"]]:
    from xasquad.readers.qchem.matching import candidates

    with Source.open(path) as file:
        yield from candidates(printed, checkpoints(file))


def read_checkpoint(source: Source, jobs: list[Checkpoint], options: ReadOptions) -> MomentStore:
    """An fchk as the main file. The spin of its states is in the log."""
    from xasquad.integrals.verifier import FAILURES, first_verified
    from xasquad.readers.qchem.matching import candidates
    from xasquad.readers.qchem.without_log import checkpoint_store, jobs_with_states

    path = None if options.printed else find_log(source, options, "qchem")
    warnings: tuple[str, ...] = ()
    if path is not None:
        try:
            with Source.open(path) as log:
                printed = read_log(log, options)
            store = first_verified(printed, candidates(printed, jobs))
        except FAILURES as error:
            warnings = (Message("log-not-used", f"{path} is not used: {error}"),)
        else:
            return replace(store, provenance=replace(store.provenance, files=(source.name, str(path))))
    checkpoint, notes = pick_set(source, jobs_with_states(source, jobs, warnings), options)
    store = checkpoint_store(checkpoint, options.printed)
    return replace(store, warnings=(*warnings, *store.warnings), notes=(*notes, *store.notes))


def read_orbitals(source: Source, options: ReadOptions) -> "Orbitals":
    last = source.rfind(b"Orbital Energies (a.u.)")
    printed = printed_numbers(source, last, r"^( ?-\d[-\d. ]*)$", "-- Virtual --")
    return orbitals_of_log(source, options, last_atoms(source), printed, "run with GUI = 2, or name it with --with")
