"""The 1s orbitals of an element, one on each of its atoms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xasquad import elements
from xasquad.errors import MissingDataError
from xasquad.integrals.orbitals import Orbitals, OrbitalSet
from xasquad.units import EV_PER_HARTREE, Array

# A 1s orbital energy over the K-edge: 0.85 for lithium in DFT, 1.25 in Hartree-Fock. 2s lies below 0.25.
BINDING_WINDOW = (0.7, 1.4)
OWN_SHARE = 0.8  # of a 1s orbital, on the s functions of its element or atom


@dataclass(frozen=True, eq=False)
class CoreOrbitals:
    """Localised orbitals (functions, atoms), which `rotation` mixes from the orbitals `canonical` (counted from 0)."""

    atoms: tuple[int, ...]
    coefficients: Array
    energies: Array
    canonical: Array
    rotation: Array

    @property
    def leading(self) -> Array:
        """For each, the canonical orbital that it has most of."""
        return np.asarray(self.canonical[np.abs(self.rotation).argmax(axis=0)])


def core_orbitals(orbitals: Orbitals, orbital_set: OrbitalSet, number: int) -> CoreOrbitals:
    """Those of all atoms with that atomic number that have an occupied 1s. The set must have energies."""
    basis, energies = orbitals.basis, orbital_set.energies
    assert energies is not None
    depth = -energies * EV_PER_HARTREE / elements.edges_ev(number).get("K", np.inf)
    deep = (orbital_set.occupations > 0.5) & (depth > BINDING_WINDOW[0]) & (depth < BINDING_WINDOW[1]) & (number > 2)
    canonical = np.flatnonzero(deep)
    canonical = canonical[np.argsort(energies[canonical], kind="stable")]
    core = orbital_set.coefficients[:, canonical]
    dual = basis.overlap_times(core)
    of_element = orbitals.atoms.numbers[basis.function_atoms] == number
    is_1s = (core * dual)[of_element & (basis.function_momenta == 0)].sum(axis=0) > OWN_SHARE
    canonical, core, dual = canonical[is_1s], core[:, is_1s], dual[:, is_1s]

    # Each atom's Mulliken projector gets its own eigenvalue, so the eigenvectors sit on one atom each.
    tags = np.where(of_element, 1.0 + basis.function_atoms, 0.0)
    tagged = core.T @ (tags[:, None] * dual)
    rotation = np.linalg.eigh(tagged + tagged.T)[1]
    shares = np.zeros((len(orbitals.atoms), len(canonical)))
    np.add.at(shares, basis.function_atoms, (core @ rotation) * (dual @ rotation))
    atoms, columns = np.nonzero(shares >= OWN_SHARE)
    rotation = rotation[:, columns]
    return CoreOrbitals(tuple(atoms.tolist()), core @ rotation, energies[canonical] @ rotation**2, canonical, rotation)


def holes_on(
    orbitals: Orbitals, orbital_set: OrbitalSet, absorbers: Sequence[int], name: str, purpose: str
) -> CoreOrbitals:
    """The 1s orbitals of these atoms of one element. `purpose` names, in the error, what needs them."""
    atoms = orbitals.atoms
    found = core_orbitals(orbitals, orbital_set, int(atoms.numbers[absorbers[0]]))
    for atom in absorbers:
        if atom not in found.atoms:
            raise MissingDataError(
                name,
                f"no occupied 1s core orbital of {atoms.name(atom)} was found; {purpose} needs a ground state with "
                f"all electrons on {atoms.symbol(atom)} (no pseudopotential or frozen core), from lithium on",
            )
    own = [found.atoms.index(atom) for atom in absorbers]
    return CoreOrbitals(
        tuple(absorbers), found.coefficients[:, own], found.energies[own], found.canonical, found.rotation[:, own]
    )
