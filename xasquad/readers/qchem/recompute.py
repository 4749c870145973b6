"""Pairing the states of a Q-Chem log with those of its fchk, which has them in another order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.integrals.recompute import MismatchError, with_wavefunction
from xasquad.moments.store import MomentStore
from xasquad.readers.fchk.orbitals import read_orbitals
from xasquad.readers.fchk.sections import Checkpoint
from xasquad.readers.qchem.amplitudes import DENSITY, amplitude_wavefunction, density_wavefunction
from xasquad.readers.qchem.log import ADC
from xasquad.units import Array

# In hartree, and as a share of the energy: the log has four decimals in eV, and its own electronvolt.
ENERGY_TOLERANCE = 3e-6
RELATIVE_ENERGY_TOLERANCE = 5e-7


def with_checkpoint(printed: MomentStore, jobs: Sequence[Checkpoint]) -> MomentStore:
    """Recomputes from the last job of an fchk that fits the log, or raises why the last candidate does not."""
    adc = printed.provenance.method == ADC
    candidates = [job for job in jobs if (any(map(DENSITY.match, job.sections)) if adc else has_amplitudes(job))]
    if not candidates:
        missing = "transition densities; set STATE_ANALYSIS = TRUE" if adc else "amplitudes of CIS or TDDFT states"
        raise MissingDataError(jobs[-1].source.name, f"it holds no {missing}")
    failures = []
    for checkpoint in reversed(candidates):
        try:
            if printed.atoms is not None and not checkpoint.has_geometry_of(printed.atoms):
                raise MismatchError(f"the geometry in {checkpoint.source.name} is not that of the log")
            placed = replace(printed, atoms=printed.atoms or checkpoint.atoms())
            return _from_densities(placed, checkpoint) if adc else _from_amplitudes(placed, checkpoint)
        except MismatchError as error:
            failures.append(error)
    raise failures[0]


def has_amplitudes(checkpoint: Checkpoint) -> bool:
    return "Number of Excited States" in checkpoint and (
        "Alpha Amplitudes" in checkpoint or "Alpha X Amplitudes" in checkpoint
    )


def _triplets(printed: MomentStore, checkpoint: Checkpoint) -> Array:
    """The states that the file shows as singlets although they are none. Unrestricted amplitudes have their signs."""
    multiplicity = printed.states.multiplicity
    if not checkpoint.closed_shell:
        return np.zeros(len(printed.states), dtype=bool)
    if multiplicity is None or not np.isin(multiplicity, (1, 3)).all():
        raise MismatchError("the log does not say of every state whether it is a singlet or a triplet")
    return np.asarray(multiplicity == 3)


def _from_amplitudes(printed: MomentStore, checkpoint: Checkpoint) -> MomentStore:
    name, energy = checkpoint.source.name, printed.states.energy
    count = checkpoint.integer("Number of Excited States")
    if count != len(energy):
        raise MismatchError(f"{name} has {count} states, and the log has {len(energy)}")
    triplets = _triplets(printed, checkpoint)
    # The log sorts all states by energy. The fchk does so too, or has the triplets first.
    orders = [np.argsort(np.argsort(~triplets, kind="stable")), np.arange(count)]
    if (orders[0] == orders[1]).all():
        del orders[1]
    stored = checkpoint.reals("Excitation Energies") if "Excitation Energies" in checkpoint else None
    if stored is not None:
        allowed = ENERGY_TOLERANCE + RELATIVE_ENERGY_TOLERANCE * np.abs(energy)
        orders = [order for order in orders if len(stored) == count and (abs(stored[order] - energy) <= allowed).all()]
    orbitals = read_orbitals(checkpoint)
    failure = MismatchError(f"the excitation energies in {name} are not those of the log")
    for order in orders:
        states = printed.states if stored is None else replace(printed.states, energy=stored[order])
        wavefunction = amplitude_wavefunction(checkpoint, orbitals, order, ~triplets)
        try:
            return with_wavefunction(replace(printed, states=states), wavefunction, (name,))
        except MismatchError as error:
            failure = error
    raise failure


def _from_densities(printed: MomentStore, checkpoint: Checkpoint) -> MomentStore:
    """A section's name starts with the state's spin, its irrep and its number among the states of both."""
    headers = {match[1]: match for name in checkpoint.sections if (match := DENSITY.match(name))}
    seen: dict[str, int] = {}
    sections: list[str | None] = []
    for label, energy in zip(printed.states.labels or (), printed.states.energy, strict=True):
        seen[label] = seen.get(label, 0) + 1
        header = headers.get(f"{label.replace(' ', '_')}_{seen[label]}")
        if label.startswith("triplet"):
            sections.append(None)
        elif header is None or abs(float(header[2]) - energy) > 1e-5 * abs(energy):  # six digits
            raise MismatchError(f"{checkpoint.source.name} has no transition density of state {len(sections) + 1}")
        else:
            sections.append(header.string)
    wavefunction = density_wavefunction(checkpoint, read_orbitals(checkpoint), sections)
    return with_wavefunction(printed, wavefunction, (checkpoint.source.name,))
