"""One-electron emission lines from ground-state orbitals, in the frozen-orbital picture."""

from dataclasses import replace

import numpy as np

from xasquad import elements
from xasquad.errors import InputError, MissingDataError
from xasquad.integrals.core_orbitals import holes_on
from xasquad.integrals.orbitals import Orbitals, OrbitalSet
from xasquad.integrals.recompute import MismatchError, with_wavefunction
from xasquad.messages import Message
from xasquad.moments.absorber import matching_atoms
from xasquad.moments.store import MomentStore, Provenance, States
from xasquad.moments.wavefunction import Channel, Wavefunction
from xasquad.units import Array


def emission_store(orbitals: Orbitals, absorber: str | None, name: str, program: str = "orbitals") -> MomentStore:
    """A line for each occupied orbital above the 1s, for each absorbing atom and, if unrestricted, each spin.

    The strength is that of one electron filling one hole. Without `absorber`, the heaviest element that has
    its core is taken.
    """
    atoms = orbitals.atoms
    with_core = atoms.with_core()
    wanted = absorber or elements.SYMBOLS[int(atoms.numbers[with_core or slice(None)].max())]
    named = matching_atoms(atoms, wanted, name)
    absorbers = [atom for atom in named if atom in with_core] or named
    text = f"the hole is put on {wanted}, the heaviest element with a core; --absorber names another"
    energies: list[float] = []
    labels: list[str] = []
    parts = []
    for spin, orbital_set in enumerate(orbitals.sets):
        mark = "" if orbitals.restricted else "ab"[spin]
        holes, hole_numbers, hole_energies, donors = _holes_and_donors(orbitals, orbital_set, absorbers, name)
        assert orbital_set.energies is not None
        parts.append((len(energies), holes, hole_numbers, donors, mark))
        for atom, hole_energy in zip(absorbers, hole_energies, strict=True):
            energies.extend(orbital_set.energies[donors] - hole_energy)
            labels.extend(f"{donor + 1}{mark}->{atoms.name(atom)}" for donor in donors)
    if not energies:
        raise MissingDataError(name, f"no occupied orbital lies above the 1s of {wanted}; name another --absorber")
    channels = []
    for orbital_set, (first, holes, hole_numbers, donors, mark) in zip(orbitals.sets, parts, strict=True):
        shape = (len(absorbers), len(donors))
        amplitudes = np.eye(len(energies), shape[0] * shape[1], -first).reshape(len(energies), *shape)
        particles = orbital_set.coefficients[:, donors]
        channels.append(Channel(holes, particles, amplitudes, amplitudes, mark, hole_numbers + 1, donors + 1))
    store = MomentStore(
        Provenance(program, method="one-electron emission", files=(name,)),
        States(np.array(energies), labels=tuple(labels)),
        atoms,
        ground_energy=orbitals.ground_energy,
        emission=True,
        warnings=orbitals.warnings,
        notes=orbitals.notes if absorber else (*orbitals.notes, Message("assumed-absorber", text)),
    )
    try:
        store = with_wavefunction(store, Wavefunction(orbitals.basis, tuple(channels)), orbitals.files, confirmed=True)
    except MismatchError as error:
        raise InputError(name, f"{error}; write the orbital file again") from None
    # A line's energy does not tell its edge: one from a neighbour's 1s lies far below it.
    return replace(store, states=replace(store.states, edges=(f"{atoms.symbol(absorbers[0])}-K",) * len(energies)))


def _holes_and_donors(
    orbitals: Orbitals, orbital_set: OrbitalSet, absorbers: list[int], name: str
) -> tuple[Array, Array, Array, Array]:
    """The absorbers' localised 1s orbitals, with their indices and energies, and the orbitals above them."""
    energies = orbital_set.energies
    occupations = orbital_set.occupations
    if energies is None or not energies.any() or np.abs(occupations - occupations.round()).max() > 0.01:
        raise MissingDataError(
            name, "emission needs orbital energies and whole occupations; give canonical orbitals of an SCF run"
        )
    holes = holes_on(orbitals, orbital_set, absorbers, name, "emission")
    donors = np.flatnonzero((occupations > 0.5) & (energies > energies[holes.canonical].max()))
    return holes.coefficients, holes.leading, holes.energies, donors[np.argsort(energies[donors], kind="stable")]
