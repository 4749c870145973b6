"""What one RASSI step printed, from which a store can be built for any choice of rows."""

from collections.abc import Iterator

import numpy as np

from xasquad.errors import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import MomentStore, Provenance
from xasquad.readers.common import UNFINISHED, pick_set
from xasquad.readers.openmolcas import matrices, output
from xasquad.readers.openmolcas.atoms import read_atoms
from xasquad.readers.openmolcas.states import StatePairs, choose_pairs
from xasquad.readers.openmolcas.strengths import PrintedStrengths
from xasquad.readers.openmolcas.tables import read_tables
from xasquad.readers.options import ReadOptions
from xasquad.units import Array

SAME_ORIGIN = 2e-4  # bohr; SEWARD prints four decimals
NO_SPIN_PART = Message(
    "no-spin-part", "at level truncated, the printed spin-orbit strengths lack the spin part of the magnetic moments"
)


class PrintedStep:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source = source
        steps = output.find_steps(source)
        usable = [step for step in steps if output.has_states(source, step)]
        if not usable:
            raise _no_list_of_states(source, steps[-1])
        self.step, self.notes = pick_set(source, [step for step in usable if step.finished] or usable, options)
        self.warnings = () if self.step.finished and steps[-1].finished else (UNFINISHED,)
        self.version = output.version(source)
        self.input_lines = output.input_lines(source, self.step)
        self.atoms = read_atoms(source, self.step, self.input_lines)
        self.eigenstates = output.read_eigenstates(source, self.step, options.spin_free)
        self.symmetric = output.uses_symmetry(source, self.step)
        self.operators = output.requested_operators(source, self.step)
        initial = self.eigenstates.lowest()
        self.tables = read_tables(source, self.step, self.eigenstates.spin_orbit, initial)
        self.headers = matrices.find_matrices(source, self.step)
        self.matrices: dict[str, matrices.Matrix] = {}
        # The matrices over spin-orbit states have six decimals, which is too few for a core edge.
        if self.headers and not self.eigenstates.spin_orbit:
            zeros = self.operators if self.symmetric and self.step.finished else ()
            self.matrices = matrices.read_matrices(source, self.headers, len(self.eigenstates.energy), initial, zeros)
            if self.symmetric:  # MLTPV 2 is then wrong beyond its trace
                self.matrices.pop("velocity_quadrupole", None)

    def has_keyword(self, keyword: str) -> bool:
        """Whether the echo of the input has it. Only four letters count."""
        return any(line.startswith(keyword[:4].upper()) for line in self.input_lines)

    def pairs(self) -> StatePairs:
        """SUBSets leaves initial states out of the tables, though not out of the matrices."""
        listed = {initial for table in self.tables.values() for initial, _ in table.rows}
        everything = not listed or (self.matrices and "exact" not in self.tables)
        pairs = choose_pairs(
            self.eigenstates, lambda initial, finals: finals if everything or initial in listed else []
        )
        if pairs is None:
            raise self.eigenstates.none_excited(self.source.name)
        return pairs

    def store(self, pairs: StatePairs) -> MomentStore:
        program = "OpenMolcas" if self.writes_h5 else "Molcas"
        strengths = self._strengths(pairs)
        return MomentStore(
            Provenance(program, self.version, pairs.eigenstates.method, (self.source.name,)),
            pairs.states(),
            atoms=self.atoms,
            tensors=matrices.tensors(self.matrices, pairs) or strengths.dipoles(),
            strengths=tuple(strengths.columns()),
            ground_energy=float(self.eigenstates.energy.min()),
            spin_orbit=self.eigenstates.spin_orbit,
            warnings=self.warnings,
            notes=(*self.notes, *pairs.notes),
            initial_states=pairs.initial_states(),
        )

    @property
    def writes_h5(self) -> bool:
        """Molcas ends at version 8, and OpenMolcas counts by the year."""
        return not (self.version or "").startswith(("6.", "7.", "8."))

    def table_warnings(self, pairs: StatePairs) -> Iterator[Message]:
        """For a run that has nothing better than its tables of single terms."""
        strengths = self._strengths(pairs)
        yield from strengths.warnings()
        if strengths.lacks_spin_part:
            yield NO_SPIN_PART

    def _strengths(self, pairs: StatePairs) -> PrintedStrengths:
        return PrintedStrengths(self.tables, pairs, {label for label, _ in self.operators}, self._shared_origin())

    def _shared_origin(self) -> Array | None:
        """That of Q² and m², if they have the same. The matrices state it, and so may SEWARD."""
        origins = []
        for label, operator in ("MLTPL 2", b"Velocity quadrupole"), ("ANGMOM", b"Orbital angular momentum"):
            if offsets := self.headers.get(label):
                origins.append(matrices.read_origin(self.source, min(offsets.values())))
            elif (origin := output.integral_origin(self.source, self.step, operator)) is not None:
                origins.append(origin)
        return origins[0] if len(origins) == 2 and np.abs(origins[0] - origins[1]).max() < SAME_ORIGIN else None


def _no_list_of_states(source: Source, last: output.RassiStep) -> InputError:
    if not last.start:
        return MissingDataError(source.name, "no step of &RASSI was found, which is where transitions are read from")
    if last.finished:
        return MissingDataError(source.name, "RASSI prints no lines `RASSI State`; run it at the default print level")
    return stopped_before(source, last, "lists its states")


def stopped_before(source: Source, step: output.RassiStep, action: str) -> InputError:
    way_out = "it reports a failure, so read its last lines" if step.stopped else "did the job finish?"
    return source.error(f"RASSI stops before it {action}; {way_out}", step.end - 1)
