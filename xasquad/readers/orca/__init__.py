"""ORCA 2.9 to 6.1: the printed spectra and, for TD-DFT, tensors from the files beside the output."""

from typing import TYPE_CHECKING

from xasquad.files.source import Source
from xasquad.moments.store import MomentStore
from xasquad.readers.common import recompute_or_keep
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca.companions import find_amplitudes, find_orbitals, missing_orbitals
from xasquad.readers.orca.printed import read_printed

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals


def read(source: Source, options: ReadOptions) -> MomentStore:
    run = read_printed(source, options, emission=False)
    if options.printed or run.response is None or run.store.spin_orbit:
        return run.store
    amplitude_files = find_amplitudes(source, options, run.response.amplitude_file)
    if not amplitude_files:
        return run.store
    orbital_files = find_orbitals(source, options, run.response.orbital_file, run.start, run.end)
    if not orbital_files:
        return run.with_only_advice(missing_orbitals(source, run.start, run.end))
    from xasquad.readers.orca.recompute import recomputed

    return recompute_or_keep(run.store, lambda: recomputed(source, run, amplitude_files, orbital_files))


def read_emission(source: Source, options: ReadOptions) -> MomentStore:
    """The emission tables of %xes."""
    return read_printed(source, options, emission=True).store


def read_orbitals(source: Source, options: ReadOptions) -> "Orbitals":
    """The orbitals at the output's last geometry."""
    from xasquad.readers.orca.orbitals import ground_state

    return ground_state(source, options)
