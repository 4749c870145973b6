"""Q-Chem: the states of a log, and their tensors from the fchk that GUI = 2 writes."""

from dataclasses import replace
from typing import TYPE_CHECKING

from xasquad.errors import XasquadError
from xasquad.files.source import Source
from xasquad.moments.store import MomentStore
from xasquad.readers import fchk
from xasquad.readers.common import find_companion, pick_set, recompute_or_keep
from xasquad.readers.fchk.sections import SUFFIXES, Checkpoint, checkpoints, log_beside
from xasquad.readers.options import ReadOptions
from xasquad.readers.qchem.log import read_log
from xasquad.readers.same_run import printed_numbers

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals


def read(source: Source, options: ReadOptions) -> MomentStore:
    printed = read_log(source, options)
    path = None if options.printed else find_companion(source, options, SUFFIXES)
    if path is None:
        return printed
    from xasquad.readers.qchem.recompute import with_checkpoint

    def recompute() -> MomentStore:
        with Source.open(path) as companion:
            return with_checkpoint(printed, checkpoints(companion))

    return recompute_or_keep(printed, recompute)


def read_checkpoint(source: Source, jobs: list[Checkpoint], options: ReadOptions) -> MomentStore:
    """An fchk as the main file. The spin of its states is in the log."""
    from xasquad.integrals.recompute import MismatchError
    from xasquad.readers.qchem.recompute import with_checkpoint
    from xasquad.readers.qchem.without_log import checkpoint_store, jobs_with_states

    path = None if options.printed else log_beside(source, options, "qchem")
    warnings: tuple[str, ...] = ()
    if path is not None:
        try:
            with Source.open(path) as log:
                store = with_checkpoint(read_log(log, options), jobs)
        except (MismatchError, XasquadError, ValueError) as error:
            warnings = (f"{path} is not used: {error}",)
        else:
            return replace(store, provenance=replace(store.provenance, files=(source.name, str(path))))
    checkpoint, notes = pick_set(source, jobs_with_states(source, jobs, warnings), options)
    store = checkpoint_store(checkpoint, options.printed)
    return replace(store, warnings=(*warnings, *store.warnings), notes=(*notes, *store.notes))


def read_orbitals(source: Source, options: ReadOptions) -> "Orbitals":
    last = source.rfind(b"Orbital Energies (a.u.)")
    printed = printed_numbers(source, last, r"^( ?-\d[-\d. ]*)$", "-- Virtual --")
    return fchk.orbitals_beside(source, options, printed, "run with GUI = 2, or name it with --with")
