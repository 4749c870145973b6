"""OpenMolcas: the output of RASSI, and its rassi.h5 for the full result."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.names import plain_name
from xasquad.files.source import Source
from xasquad.moments.store import UNUSABLE, MomentStore, Provenance
from xasquad.readers.common import UNFINISHED, find_companion, no_states, pick_set, recompute_or_keep
from xasquad.readers.openmolcas import matrices, output, tables
from xasquad.readers.openmolcas.transitions import Transitions, choose_transitions
from xasquad.readers.options import ReadOptions
from xasquad.units import Array

ADVICE = "add TRD1 to &RASSI and keep the rassi.h5 beside the output"

TINT_WITH_SYMMETRY = (
    "with a point group, the exact strengths that OpenMolcas 22.10 prints (TINT) can be 10 % off; "
    "use second-order from rassi.h5, or run with Group = C1"
)
TINT_WITH_SPIN = (
    "the exact spin-orbit strengths that OpenMolcas 22.10 prints (TINT) change with the molecule's orientation: "
    "spin-forbidden lines can be off by a factor of three, and others by 1 %"
)
NO_SPIN_PART = f"the printed spin-orbit strengths lack the spin part of the magnetic moments; to include it, {ADVICE}"


class PrintedStep:
    """What one RASSI step printed, from which a store can be built for any choice of transitions."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source = source
        steps = output.find_steps(source)
        usable = [step for step in steps if output.has_states(source, step)]
        if not usable:
            if steps[0].start and not steps[-1].finished:
                raise source.error("RASSI stops before it lists its states; did the job finish?", steps[-1].end - 1)
            raise no_states(source, "transitions come from &RASSI, at the default print level")
        self.step, self.notes = pick_set(source, [step for step in usable if step.finished] or usable, options)
        self.warnings = () if self.step.finished and steps[-1].finished else (UNFINISHED,)
        self.atoms = output.read_atoms(source, self.step)
        self.levels = output.read_levels(source, self.step, options.spin_free)
        initial = self.levels.populations()
        self.tables = tables.read_tables(source, self.step, self.levels.spin_orbit, initial)
        self.headers = matrices.find_matrices(source, self.step)
        self.symmetric = output.uses_symmetry(source, self.step)
        self.matrices: dict[str, matrices.Matrix] = {}
        # The matrices over spin-orbit states have six decimals, which is too few for a core edge.
        if self.headers and not self.levels.spin_orbit:
            zeros = matrices.requested_components(source, self.step) if self.symmetric and self.step.finished else ()
            self.matrices = matrices.read_matrices(source, self.headers, len(self.levels.energy), initial, zeros)
            if self.symmetric:  # MLTPV 2 is then wrong beyond its trace
                self.matrices.pop("velocity_quadrupole", None)

    def transitions(self) -> Transitions | None:
        """SUBSets leaves initial states out of the tables, though not out of the matrices."""
        listed = {initial for table in self.tables.values() for initial, _ in table}
        everything = not listed or (self.matrices and "exact" not in self.tables)
        return choose_transitions(
            self.levels, lambda initial, finals: finals if everything or initial in listed else []
        )

    def store(self, transitions: Transitions) -> MomentStore:
        version = output.word_after(self.source, b" version: ")
        method = "RASSI with spin-orbit coupling" if self.levels.spin_orbit else "RASSI"
        return MomentStore(
            Provenance("OpenMolcas", version and version.removeprefix("v"), method, (self.source.name,)),
            transitions.states(),
            atoms=self.atoms,
            tensors=matrices.tensors(self.matrices, transitions),
            strengths=tables.strengths(self.tables, transitions, self._shared_origin()),
            ground_energy=float(self.levels.energy.min()),
            spin_orbit=self.levels.spin_orbit,
            warnings=(*self.warnings, *transitions.warnings),
            notes=(*self.notes, *transitions.notes),
            advice=(ADVICE,),
        )

    def _shared_origin(self) -> Array | None:
        """That of the quadrupole and magnetic-dipole tables. Only the matrices state it."""
        offsets = [min(self.headers.get(label, {}).values(), default=None) for label in ("MLTPL 2", "ANGMOM")]
        origins = [matrices.read_origin(self.source, offset) for offset in offsets if offset is not None]
        return origins[0] if len(origins) == 2 and np.abs(origins[0] - origins[1]).max() < 1e-8 else None


def read(source: Source, options: ReadOptions) -> MomentStore:
    printed = PrintedStep(source, options)
    transitions = printed.transitions()
    if transitions is None:
        raise no_states(source, "give &RASSI the JobIph of the ground state and that of the core-excited states")
    store = printed.store(transitions)
    if not options.printed and (path := _find_h5(source, options)):
        store = recompute_or_keep(store, lambda: _recomputed(printed, path))
    if store.tensors is None and all(column.level == UNUSABLE for column in store.strengths):
        if not printed.step.finished:
            raise source.error("RASSI stops before it prints the strengths; did the job finish?", printed.step.end - 1)
        cause = "no isotropic strength from the ground state is printed"
        raise MissingDataError(source.name, f"{cause}; set DIPRint = 0.0 and leave out DIREction, or {ADVICE}")
    return _with_caveats(store, printed.symmetric)


def _with_caveats(store: MomentStore, symmetric: bool) -> MomentStore:
    """What is known to be wrong with the printed strengths that the calculator may fall back on."""
    if store.wavefunction is not None:
        return store
    recomputed = store.tensors is not None and store.tensors.velocity_octupole is not None
    if not any(column.level == "exact" for column in store.strengths):
        return store.with_warning(NO_SPIN_PART) if store.spin_orbit and not recomputed else store
    for applies, text in ((symmetric, TINT_WITH_SYMMETRY), (store.spin_orbit, TINT_WITH_SPIN)):
        if applies:
            store = store.with_note(f"for --level exact: {text}") if recomputed else store.with_warning(text)
    return store


def _find_h5(source: Source, options: ReadOptions) -> Path | None:
    for given in map(Path, options.companions):
        if plain_name(given).lower().endswith(".h5"):
            return given
    project = output.word_after(source, b" Project: ")
    return find_companion(source, options, (".rassi.h5",), [f"{project}.rassi.h5"] if project else [])


def _recomputed(printed: PrintedStep, path: Path) -> MomentStore:
    from xasquad.readers.openmolcas import h5
    from xasquad.readers.openmolcas.rassi_file import open_rassi

    with Source.open(path) as source, open_rassi(source, printed.levels.spin_orbit) as rassi:
        h5.require_same_run(rassi, printed.levels, printed.atoms)
        transitions = h5.stored_transitions(rassi)
        rows, populated = set(transitions.pairs), printed.levels.populations()
        for (i, j), f in printed.tables.get("length", {}).items():
            if f > 1e-12 and j not in populated and (i, j) not in rows:
                raise source.error(f"it has no density for the printed transition {i + 1}->{j + 1}; run RASSI again")
        return h5.recompute(rassi, transitions, replace(printed.store(transitions), atoms=rassi.atoms))
