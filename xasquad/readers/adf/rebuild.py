"""All tensors from the orbitals and vectors of a keyed file, held against its stored moments."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xasquad.integrals.recompute import MismatchError, with_wavefunction
from xasquad.moments.store import MomentStore
from xasquad.moments.wavefunction import Wavefunction
from xasquad.readers.adf import amplitudes
from xasquad.readers.adf.kf import KeyedFile
from xasquad.readers.adf.orbitals import as_orbitals, read_basis, read_molecule, read_spins
from xasquad.readers.adf.states import Run, State, printed_store
from xasquad.units import C

# ADF integrates its moments on its own, coarser grid. Its error is taken to be below this share of the moment,
# plus a floor for dark states: 3e-5 for a valence run, 1e-7 at the iron K-edge.
RELATIVE_TOLERANCE = 1e-3
GRID_ERROR = 1e-5


def rebuilt_store(keyed: KeyedFile, run: Run, states: Sequence[State]) -> MomentStore:
    """Raises MismatchError or InputError, with the reason, if the file does not allow it."""
    if unknown := sorted(run.keys.keys() & {"sftddft", "cvndft", "td-dftb"}):
        raise MismatchError(f"the vectors of a run with the key {unknown[0].upper()} are not read")
    printed = printed_store(replace(run, resolution=_grid_errors(run, states)), states)
    if printed.tensors is None or printed.tensors.length_dipole is None:
        raise MismatchError(f"{keyed.name} holds no transition dipoles to check them against")
    molecule = read_molecule(keyed)
    basis = read_basis(keyed, molecule)
    spins = read_spins(keyed, basis.size)
    orbitals = as_orbitals(keyed, molecule, basis, spins)
    blocks = amplitudes.read_blocks(keyed, states, spins, "tda" in run.keys)
    layouts = list(amplitudes.possible_windows(blocks, spins))
    if len(layouts) > 1:
        confirmed = [each for each in layouts if amplitudes.fits_listed_pairs(keyed, states, blocks, spins, each)]
        bright = np.abs(printed.tensors.length_dipole).max() > 100 * printed.tensors.resolution["length_dipole"]
        if not confirmed and not bright:
            raise MismatchError("nothing in the file confirms the order of its orbitals; use Symmetry NOSYM")
        layouts = confirmed or layouts
    failures = []
    for windows in layouts:
        channels = amplitudes.channels(
            keyed, run.keys, states, orbitals, list(zip(spins, blocks, windows, strict=True))
        )
        try:
            # The strengths follow from the dipoles, so they would add nothing to the check.
            store = with_wavefunction(
                replace(printed, strengths=()),
                Wavefunction(basis, channels),
                (keyed.name,),
                tolerance=RELATIVE_TOLERANCE,
            )
        except MismatchError as error:
            failures.append(error)
        else:
            return replace(store, strengths=printed.strengths)
    raise failures[0]


def _grid_errors(run: Run, states: Sequence[State]) -> dict[str, float]:
    """The errors shrink with the size of the hole, and grow with its distance from the frame's origin."""
    energy = np.abs([state.energy for state in states])
    reach = 3.0 + (float(np.linalg.norm(run.atoms.centre_of_mass())) if run.atoms else 0.0)
    dipole = GRID_ERROR * reach / (1 + float(energy.min()))
    magnetic = dipole * (1 + float(energy.max())) * reach / (2 * C)
    return {"length_dipole": dipole, "velocity_dipole": dipole, "magnetic_dipole": magnetic}
