"""The full result from a rassi.h5, given as FILE or found beside the output."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.integrals.holes import locate_holes
from xasquad.integrals.orbitals import channel_from_densities
from xasquad.integrals.recompute import RELATIVE_TOLERANCE, MismatchError, with_wavefunction
from xasquad.moments.absorber import is_core_run
from xasquad.moments.arrays import per_state
from xasquad.moments.edges import CORE_THRESHOLD_EV
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.moments.terms import dipole_squared
from xasquad.moments.wavefunction import Wavefunction
from xasquad.readers.common import no_states, recompute_or_keep
from xasquad.readers.openmolcas.contraction import Mixing, contract, stored_dipoles
from xasquad.readers.openmolcas.rassi_file import DENSITIES, RassiFile, open_rassi
from xasquad.readers.openmolcas.transitions import Levels, Transitions, choose_transitions
from xasquad.readers.options import ReadOptions
from xasquad.units import EV_PER_HARTREE, Array

WAVEFUNCTION_BYTES = 2**29  # of all densities together; beyond it they are contracted one by one
HOLE_SAMPLE = 24  # densities from which the absorbers are found when there is no wavefunction
MISSING_SHARE = 1e-5  # of a transition's amplitude. RASSI itself leaves out the pairs below 1e-7.
UNWRITTEN_DIPOLE = 1e-6  # what those pairs may add up to
NO_SPIN = (
    "rassi.h5 has no spin densities, so the magnetic moments lack their spin part, and the strengths of "
    "spin-forbidden transitions may be far off; OpenMolcas 22.10 writes them when &RASSI has TRD1 and SpinOrbit"
)
PICTURE_CHANGE = (
    "OpenMolcas applies a relativistic picture change to its length-form moments, and the recomputed ones have "
    "none; the velocity forms are the same in both"
)


def read(source: Source, options: ReadOptions) -> MomentStore:
    if options.job not in (None, 1):
        raise MissingDataError(source.name, "a rassi.h5 holds one set of states; leave out --job")
    with open_rassi(source, not options.spin_free) as rassi:
        everything = choose_transitions(rassi.levels, lambda _, finals: finals)
        if everything is None:
            raise no_states(source, "give &RASSI the JobIph of the ground state and that of the core-excited states")

        def recomputed() -> MomentStore:
            transitions = stored_transitions(rassi)
            return recompute(rassi, transitions, _dipole_store(rassi, transitions))

        if not rassi.dipoles.any():
            return recomputed()
        printed = _dipole_store(rassi, everything)
        return printed if options.printed else recompute_or_keep(printed, recomputed)


def _dipole_store(rassi: RassiFile, transitions: Transitions) -> MomentStore:
    """What the file gives without its densities."""
    spin_orbit = rassi.levels.spin_orbit
    method = "RASSI with spin-orbit coupling" if spin_orbit else "RASSI"
    f = dipole_squared(transitions.energy, stored_dipoles(rassi, transitions))
    return MomentStore(
        Provenance("OpenMolcas", rassi.version, method, (rassi.source.name,)),
        transitions.states(),
        atoms=rassi.atoms,
        strengths=(Strengths("dipole", "length", f, "from SFS_EDIPMOM"),) if rassi.dipoles.any() else (),
        ground_energy=float(rassi.levels.energy.min()),
        spin_orbit=spin_orbit,
        warnings=transitions.warnings,
        notes=transitions.notes,
        advice=("add TRD1 to &RASSI",),
    )


def require_same_run(rassi: RassiFile, levels: Levels, atoms: Atoms | None) -> None:
    """Raises MismatchError unless the file has the output's states and geometry."""
    name, energy = rassi.source.name, rassi.levels.energy
    if rassi.levels.spin_orbit != levels.spin_orbit or len(energy) != len(levels.energy):
        raise MismatchError(f"{name} has other states than the output, so it is from another RASSI step")
    error = np.abs((energy - energy.min()) - (levels.energy - levels.energy.min())).max()
    if error > 1e-7:
        raise MismatchError(f"the energies in {name} are off by {error:.1e} hartree, so it is from another RASSI step")
    if atoms is not None and (
        len(atoms) != len(rassi.atoms) or np.abs(atoms.positions - rassi.atoms.positions).max() > 1e-4
    ):
        raise MismatchError(f"{name} has another geometry than the output, so it is from another run")


def stored_transitions(rassi: RassiFile) -> Transitions:
    """Those for which the densities were written. SUBSets leaves out all that do not cross its divide."""
    mixing = Mixing(rassi)
    shares = mixing.shares()

    def absent(a: int, b: int) -> bool:
        return bool(rassi.spins[a] == rassi.spins[b] and not rassi.has_density(a, b))

    def reached(initial: int, finals: list[int]) -> list[int]:
        missing = np.zeros(rassi.count)
        for a in np.flatnonzero(shares[:, initial] > MISSING_SHARE / 10).tolist():
            lacking = [b for b in np.flatnonzero(rassi.coupled[a]).tolist() if absent(a, b)]
            missing[lacking] = np.maximum(missing[lacking], shares[a, initial])
        complete = (missing[:, None] * shares).max(axis=0) < MISSING_SHARE
        if not rassi.levels.spin_orbit:
            # Below the first state with a density, a zero may be unwritten even if no dipole shows it.
            unwritten = takewhile(lambda b: not rassi.has_density(initial, b), finals)
            complete[[b for b in unwritten if absent(initial, b)]] = False
        kept = [final for final in finals if complete[final]]
        allowed = rassi.levels.spin_orbit or any(rassi.spins[b] == rassi.spins[initial] for b in finals)
        main = int(shares[:, initial].argmax())
        return kept if not allowed or any(rassi.has_density(main, b) for b in range(rassi.count) if b != main) else []

    ground = rassi.spin_free.by_energy()[0]
    written = DENSITIES in rassi.file and any(rassi.has_density(ground, b) for b in range(rassi.count))
    transitions = choose_transitions(rassi.levels, reached) if written else None
    if transitions is None:
        raise MissingDataError(rassi.source.name, "its transition densities are all zero; add TRD1 to &RASSI")
    return transitions


def recompute(rassi: RassiFile, transitions: Transitions, printed: MomentStore) -> MomentStore:
    """`printed` with all tensors, once they have reproduced it. Raises MismatchError otherwise."""
    changed = _has_picture_change(rassi)
    reference = _comparable(printed, changed)
    if transitions.levels.spin_orbit or 8 * len(transitions.final) * rassi.size**2 > WAVEFUNCTION_BYTES:
        store = _by_contraction(rassi, transitions, reference)
    else:
        weights = per_state(np.where(transitions.spin_forbidden, 0.0, np.sqrt(transitions.weight)), 2)
        store = with_wavefunction(reference, _wavefunction(rassi, transitions.pairs, weights), [rassi.source.name])
    # Basis, densities and dipoles come from one file and were held against each other, so even a run whose
    # printed moments are all zero needs no warning.
    spin_warnings = tuple(text for text in store.warnings if text == NO_SPIN)
    store = replace(store, strengths=printed.strengths, warnings=(*printed.warnings, *spin_warnings))
    return store.with_note(PICTURE_CHANGE) if changed else store


def _has_picture_change(rassi: RassiFile) -> bool:
    basis, functions = rassi.basis
    # The first functions of each atom include its core, where the change is largest.
    probes = np.unique(np.abs(functions).argmax(axis=1)[np.unique(basis.function_atoms, return_index=True)[1]])
    ours = basis.pair_integrals(functions[:, probes], functions, rassi.array("MLTPL_ORIG", -1, 3)[1]).r
    return bool(np.abs(ours - rassi.dipole_integrals[:, probes]).max() > 1e-8)


def _comparable(printed: MomentStore, picture_change: bool) -> MomentStore:
    """Without the printed values that cannot equal the recomputed ones."""
    tensors = printed.tensors and replace(printed.tensors, velocity_quadrupole=None)  # it has no trace
    if not picture_change:
        return replace(printed, tensors=tensors)
    tensors = tensors and replace(tensors, length_dipole=None, length_quadrupole=None, length_octupole=None)
    return replace(printed, tensors=tensors, strengths=tuple(s for s in printed.strengths if s.form == "velocity"))


def _wavefunction(rassi: RassiFile, pairs: list[tuple[int, int]], weights: Array | float = 1.0) -> Wavefunction:
    basis, functions = rassi.basis
    densities = np.empty((len(pairs), rassi.size, rassi.size))
    for row, (a, b) in enumerate(pairs):
        densities[row] = functions @ rassi.density(a, b) @ functions.T
    densities *= weights
    return Wavefunction(basis, (channel_from_densities(basis, densities),))


def _by_contraction(rassi: RassiFile, transitions: Transitions, printed: MomentStore) -> MomentStore:
    """No wavefunction is attached: over spin-orbit states it would give an exact operator without the spin."""
    absorbers = _absorbers(rassi) if is_core_run(transitions.energy) else ()
    origin = rassi.atoms.positions[absorbers[0]] if absorbers else rassi.atoms.centre_of_mass()
    tensors, with_spin = contract(rassi, transitions, origin)
    _require_printed_dipoles(printed, tensors)
    has_exact = any(column.level == "exact" for column in printed.strengths)
    store = replace(
        printed,
        provenance=replace(
            printed.provenance, files=tuple(dict.fromkeys((*printed.provenance.files, rassi.source.name)))
        ),
        tensors=tensors,
        absorbers=absorbers,
        advice=() if has_exact else ("for the exact operator, add TINTensities to &RASSI and give its output",),
    )
    return store.with_warning(NO_SPIN) if rassi.levels.spin_orbit and rassi.spins.max() > 1 and not with_spin else store


def _absorbers(rassi: RassiFile) -> tuple[int, ...]:
    """From a spread of the lowest spin-free state's core excitations."""
    ground, *others = rassi.spin_free.by_energy()
    energy = rassi.spin_free.energy - rassi.spin_free.energy[ground]
    core = [b for b in others if energy[b] * EV_PER_HARTREE > CORE_THRESHOLD_EV and rassi.has_density(ground, b)]
    if not core:
        return ()
    sample = core[:: -(-len(core) // HOLE_SAMPLE)]
    wavefunction = _wavefunction(rassi, [(ground, b) for b in sample])
    return locate_holes(wavefunction, rassi.atoms, States(energy[sample])).absorbers


def _require_printed_dipoles(printed: MomentStore, tensors: Tensors) -> None:
    for column in printed.strengths:
        dipole = tensors.electric(column.form)[0]
        if column.level != "dipole" or dipole is None:
            continue
        size = np.nan_to_num(np.abs(column.f))
        error = np.nan_to_num(np.abs(dipole_squared(printed.states.energy, dipole) - column.f))
        floor = 2 / 3 * printed.states.energy * UNWRITTEN_DIPOLE**2
        allowed = 2 * RELATIVE_TOLERANCE * size + 2 * np.sqrt(size * floor) + floor + column.resolution
        excess = error - allowed
        if excess.max() > 0:
            row = int(excess.argmax())
            raise MismatchError(
                f"the recomputed {column.form}-form dipole strength of state {printed.states.numbers[row]} differs "
                f"from the printed one by {error[row]:.1e} (of {size[row]:.1e}), so the densities are not this output's"
            )
