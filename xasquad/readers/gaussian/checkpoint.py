"""The transition moments of a Gaussian fchk.

`ETran state values` has 16 numbers a state: its total energy, then the moments in the order of the log.
"""

import re
from dataclasses import replace

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.integrals.comparison import Check, MismatchError, compare_moments, same_atoms
from xasquad.moments.store import MomentStore, Provenance, States, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.moments.terms import dipole_squared
from xasquad.readers.common import FROM_ORBITALS, no_states
from xasquad.readers.fchk_format.sections import Checkpoint
from xasquad.readers.gaussian.moments import NO_AMPLITUDES, WIDTHS, to_tensors
from xasquad.units import EV_PER_HARTREE, Array

RELATIVE_STEP = 1e-8  # nine digits
_VALUES = "ETran state values"


def checkpoint_store(checkpoint: Checkpoint) -> MomentStore:
    energy, tables = _transitions(checkpoint)
    tensors = _tensors(energy, tables)
    multiplicity = None
    if checkpoint.closed_shell and "ETran spin" in checkpoint:
        multiplicity = checkpoint.integers("ETran spin") + 1
    match = re.search(r"G(\d+)Rev(\S+)", checkpoint.text("Gaussian Version"))
    return MomentStore(
        Provenance("Gaussian", f"{match[1]} {match[2]}" if match else None, files=(checkpoint.source.name,)),
        States(energy, multiplicity=multiplicity),
        checkpoint.atoms(),
        tensors,
        _strengths(energy, tensors),
        ground_energy=checkpoint.real("SCF Energy"),
        advice=(NO_AMPLITUDES,),
    )


def with_checkpoint_digits(log: MomentStore, checkpoint: Checkpoint) -> MomentStore:
    """The log's states with the fchk's moments. Raises MismatchError unless those round to the log's."""
    energy = log.states.energy
    count = len(energy)
    stored_energy, tables = _transitions(checkpoint)
    atoms = same_atoms(log.atoms, checkpoint.atoms())
    # The total energies have nine digits, and Gaussian's electronvolt is not quite today's.
    allowed = 1e-4 / EV_PER_HARTREE + RELATIVE_STEP * abs(checkpoint.real("SCF Energy")) + 2e-6 * np.abs(energy)
    # Gaussian 09 stores roots beyond those that it lists.
    if log.tensors is None or len(stored_energy) < count or (np.abs(stored_energy[:count] - energy) > allowed).any():
        raise MismatchError("the states of the fchk are not those of the log")
    tensors = _tensors(energy, {key: table[:count] for key, table in tables.items()})
    if lacking := dict(log.tensors.items()).keys() - dict(tensors.items()).keys():
        raise MismatchError(f"the fchk has no {min(lacking).replace('_', ' ')}s")
    compare_moments(replace(log, strengths=()), tensors, Check(tolerance=0.0, last_digits=1.0))
    return replace(
        log,
        provenance=replace(log.provenance, files=(*log.provenance.files, checkpoint.source.name)),
        atoms=atoms,
        tensors=tensors,
        strengths=_strengths(energy, tensors),
    )


def _transitions(checkpoint: Checkpoint) -> tuple[Array, dict[str, Array]]:
    source = checkpoint.source
    if _VALUES not in checkpoint:
        raise no_states(source, f"give the log or fchk of a TD run, {FROM_ORBITALS}")
    count, width, sides = checkpoint.integers("ETran scalars")[:3].tolist()
    if sides != 1 or width != 1 + sum(WIDTHS.values()):
        raise MissingDataError(source.name, "its transition moments are not those of TD-DFT or CIS; give the log")
    values = checkpoint.reals(_VALUES)
    if not count or len(values) != count * width:
        raise source.error(f"{_VALUES!r} does not hold {count} states; is the file intact?")
    totals, *moments = np.split(values.reshape(count, width), np.cumsum([1, *WIDTHS.values()])[:-1], axis=1)
    tables = dict(zip(WIDTHS, moments, strict=True))
    # Versions that do not compute the quadrupoles leave zeros, without the noise of a computed one.
    if tables["length_dipole"].any() and not tables["velocity_quadrupole"].any():
        del tables["velocity_quadrupole"]
    return totals[:, 0] - checkpoint.real("SCF Energy"), tables


def _tensors(energy: Array, tables: dict[str, Array]) -> Tensors:
    steps = {name: RELATIVE_STEP * float(np.abs(table).max()) for name, table in tables.items()}
    return to_tensors(energy, tables, steps)


def _strengths(energy: Array, tensors: Tensors) -> tuple[Strengths, ...]:
    return tuple(
        Strengths("dipole", form, dipole_squared(energy, dipole), f"from the fchk's {form}-form dipoles")
        for form in ("length", "velocity")
        if (dipole := tensors.electric(form)[0]) is not None
    )
