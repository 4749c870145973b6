"""The keyed file of a text output: whether it is that run's, and the store that the two give together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xasquad.errors import MissingDataError, XasquadError
from xasquad.files.source import Source
from xasquad.integrals.orbitals import Orbitals
from xasquad.integrals.recompute import MismatchError
from xasquad.moments.store import Atoms, MomentStore
from xasquad.readers.adf.binary import checked_orbitals, engine_file
from xasquad.readers.adf.kf import KeyedFile
from xasquad.readers.adf.orbitals import read_molecule
from xasquad.readers.adf.rebuild import rebuilt_store
from xasquad.readers.adf.states import Run, State
from xasquad.readers.adf.stored import stored_run, stored_states
from xasquad.readers.options import ReadOptions

POSITION_TOLERANCE = 3e-4  # bohr; the output has four decimals of an ångström
PRINT_TOLERANCE = 1e-3  # the summary's f has four digits


def store_from_companions(paths: Sequence[Path], run: Run, states: Sequence[State]) -> MomentStore:
    """From the first file that belongs to the run: names such as TAPE21 are shared by all jobs of a folder."""
    failures: list[Exception] = []
    for path in paths:
        try:
            with Source.open(path) as source, engine_file(source) as keyed:
                _require_same_atoms(keyed, run.atoms)
                stored, same_states = stored_run(keyed), _same_states(keyed, states)
                both = replace(
                    run,
                    keys={**run.keys, **stored.keys},
                    atoms=stored.atoms,
                    warnings=tuple(dict.fromkeys(run.warnings + stored.warnings)),
                    notes=run.notes + stored.notes,
                )
                return rebuilt_store(keyed, both, same_states)
        except (MismatchError, XasquadError, ValueError) as error:
            failures.append(error)
    raise failures[0]


def orbitals_from_companions(paths: Sequence[Path], name: str, atoms: Atoms | None, options: ReadOptions) -> Orbitals:
    failures = []
    for path in paths:
        with Source.open(path) as source, engine_file(source) as keyed:
            try:
                _require_same_atoms(keyed, atoms)
            except MismatchError as error:
                failures.append(str(error))
            else:
                return checked_orbitals(keyed, options)
    raise MissingDataError(name, f"{failures[0]}; give the run's own TAPE21 or adf.rkf")


def _require_same_atoms(keyed: KeyedFile, printed: Atoms | None) -> None:
    if printed is None:
        return
    stored = read_molecule(keyed).atoms
    if not np.array_equal(stored.numbers, printed.numbers):
        raise MismatchError(f"{keyed.name} is of another molecule")
    if np.abs(stored.positions - printed.positions).max() > POSITION_TOLERANCE:
        raise MismatchError(f"{keyed.name} is of another geometry")


def _same_states(keyed: KeyedFile, printed: Sequence[State]) -> list[State]:
    """The stored states, which have more digits, in the order of the printed ones."""
    kinds = {state.kind for state in printed}
    stored = {state.key: state for state in stored_states(keyed) if state.kind in kinds}
    if stored.keys() != {state.key for state in printed}:
        raise MismatchError(f"the {len(stored)} states of {keyed.name} are not the {len(printed)} of the output")
    for state in printed:
        if difference := _difference(state, stored[state.key]):
            label = f"{state.number}{state.irrep}"
            raise MismatchError(f"{keyed.name} is of another run: the {difference} of state {label} differs")
    return [stored[state.key] for state in printed]


def _difference(printed: State, stored: State) -> str | None:
    # Older versions convert to eV with a factor that is 4e-7 larger.
    if abs(printed.energy - stored.energy) > 1e-6 * (1 + abs(stored.energy)):
        return "energy"
    if "length" in printed.strengths:
        f = stored.strengths["length"]
        if abs(printed.strengths["length"] - f) > PRINT_TOLERANCE * abs(f) + 1e-12:
            return "strength"
    if "length_dipole" in printed.moments and "length_dipole" in stored.moments:
        theirs, ours = printed.moments["length_dipole"], stored.moments["length_dipole"]
        if min(np.abs(theirs - ours).max(), np.abs(theirs + ours).max()) > PRINT_TOLERANCE * np.abs(ours).max() + 1e-9:
            return "dipole"
    return None
