"""Atoms, Slater basis and orbitals of a keyed file."""

from dataclasses import dataclass

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files import limits
from xasquad.files.limits import check_claimed_size
from xasquad.integrals.orbitals import Orbitals, OrbitalSet
from xasquad.integrals.slater import SlaterBasis
from xasquad.moments.store import Atoms
from xasquad.readers.adf.kf import KeyedFile
from xasquad.readers.common import atoms_with_charges
from xasquad.units import Array

FIRST_SPIN_ORBIT_OPTION = 10  # of General%ioprel
FARTHEST_ATOM = 1e6  # bohr
# ADF parks combinations that it rejects as linearly dependent at a huge energy.
PARKED_ENERGY = 1e5


@dataclass(frozen=True, eq=False)
class Molecule:
    """The atoms in input order. ADF's own order is by atom type: `own_order` lists the atoms so."""

    atoms: Atoms
    own_order: Array
    types: Array


@dataclass(frozen=True, eq=False)
class SpinOrbitals:
    """One spin's orbitals as they are stored: irrep by irrep, each by energy. `scaled` energies are ZORA's."""

    coefficients: Array
    occupations: Array
    energies: Array
    scaled: Array
    irreps: Array
    numbers_in_irrep: Array

    @property
    def by_energy(self) -> Array:
        """The order of rising energy, in which the partners of a degenerate set stay as they are stored."""
        return np.argsort(self.energies.round(9), kind="stable")


def is_two_component(keyed: KeyedFile) -> bool:
    return keyed.has("General", "ioprel") and keyed.integer("General", "ioprel") >= FIRST_SPIN_ORBIT_OPTION


def bond_energy(keyed: KeyedFile) -> float | None:
    return float(keyed.reals("Energy", "Bond Energy", 1)[0]) if keyed.has("Energy", "Bond Energy") else None


def _counts(keyed: KeyedFile, section: str, variable: str, types: int, limit: int) -> Array:
    """The size of each atom type's range, from pointers that count from 1."""
    pointers = keyed.integers(section, variable, types + 1)
    if pointers[0] != 1 or np.diff(pointers).min(initial=0) < 0 or pointers[-1] - 1 > limit:
        raise keyed.damaged(f"{section}%{variable} is out of order, or past the limit of {limit}")
    return np.diff(pointers)


def read_molecule(keyed: KeyedFile) -> Molecule:
    type_count = keyed.integer("Geometry", "ntyp")
    charges = keyed.reals("Geometry", "qtch", type_count)
    types = np.repeat(np.arange(type_count), _counts(keyed, "Geometry", "nqptr", type_count, limits.ATOMS))
    frozen = charges - keyed.reals("Geometry", "qeff", type_count)
    names = keyed.text("Geometry", "atomtype").lower().split()[:type_count]
    charges[[index for index, name in enumerate(names) if name.startswith("gh.")]] = 0
    # The first half gives each input atom's place in ADF's order, where dummies come last.
    places = keyed.integers("Geometry", "atom order index")
    places = places[: len(places) // 2] - 1
    places = places[places < len(types)]
    positions = keyed.reals("Geometry", "xyz")[: 3 * len(types)]
    if sorted(places.tolist()) != list(range(len(types))) or len(positions) != 3 * len(types):
        raise keyed.damaged("the lists of atoms do not agree")
    if np.abs(positions).max(initial=0) > FARTHEST_ATOM or np.abs(charges).max(initial=0) > 200:
        raise keyed.damaged("an atom has an impossible position or charge")
    types = types[places]
    atoms = atoms_with_charges(charges[types].round(), positions.reshape(-1, 3)[places], (charges - frozen)[types])
    return Molecule(atoms, np.argsort(places), types)


def read_basis(keyed: KeyedFile, molecule: Molecule) -> SlaterBasis:
    """Functions are listed once for each atom type. The full list repeats them for each atom, in ADF's order."""
    sizes = _counts(keyed, "Basis", "nbptr", keyed.integer("Geometry", "ntyp"), limits.BASIS_FUNCTIONS)
    starts, types = np.cumsum(sizes) - sizes, molecule.types[molecule.own_order]
    if sizes[types].sum() != keyed.integer("Basis", "naos") or sizes[types].sum() > limits.BASIS_FUNCTIONS:
        raise keyed.damaged(f"the numbers of basis functions disagree or pass the limit of {limits.BASIS_FUNCTIONS}")
    listed = np.concatenate([starts[kind] + np.arange(sizes[kind]) for kind in types])
    count = int(sizes.sum())
    return SlaterBasis(
        molecule.atoms.positions,
        np.repeat(molecule.own_order, sizes[types]),
        np.array([keyed.integers("Basis", name, count)[listed] for name in ("kx", "ky", "kz", "kr")]).T,
        keyed.reals("Basis", "alf", count)[listed],
        keyed.reals("Basis", "bnorm", count)[listed],
    )


def read_spins(keyed: KeyedFile, size: int) -> tuple[SpinOrbitals, ...]:
    """One set if restricted, else alpha and beta."""
    if is_two_component(keyed):
        raise MissingDataError(keyed.name, "spin-orbit spinors are not read; use a scalar relativistic run")
    return tuple(_read_spin(keyed, size, spin) for spin in ("AB" if keyed.integer("General", "nspin") == 2 else "A"))


def _read_spin(keyed: KeyedFile, size: int, spin: str) -> SpinOrbitals:
    """Each partner of a degenerate irrep (`E1:1`, `E1:2`) has a section, over the functions that `npart` names."""
    sections = keyed.text("Symmetry", "symlab").split()
    parts = []
    total = 0
    for section, available in zip(sections, keyed.integers("Symmetry", "norb", len(sections)), strict=True):
        count = keyed.integer(section, f"nmo_{spin}") if available else 0
        if count == 0:
            continue
        functions = keyed.integers(section, "npart") - 1
        total += count
        if total > size or not len(functions) or functions.min() < 0 or functions.max() >= size:
            raise keyed.damaged(f"the orbitals of {section} do not fit the basis")
        check_claimed_size(keyed.name, "orbital coefficients", total * size, 8)
        stored = keyed.reals(section, f"Eigen-Bas_{spin}", count * len(functions))
        coefficients = np.zeros((size, count))
        coefficients[functions] = stored.reshape(count, -1).T
        energies = keyed.reals(section, f"eps_{spin}", count)
        scaled = keyed.reals(section, f"escale_{spin}", count) if keyed.has(section, f"escale_{spin}") else energies
        occupations = keyed.reals(section, f"froc_{spin}", count)
        irreps = np.full(count, section.partition(":")[0])
        parts.append((coefficients, occupations, energies, scaled, irreps, np.arange(1, count + 1)))
    if not parts:
        raise MissingDataError(keyed.name, "no orbitals were found in it; give the file of a finished SCF")
    return SpinOrbitals(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def as_orbitals(keyed: KeyedFile, molecule: Molecule, basis: SlaterBasis, spins: tuple[SpinOrbitals, ...]) -> Orbitals:
    """All irreps together, by rising energy, without the parked orbitals at the end."""
    sets = []
    for spin in spins:
        order = spin.by_energy[: np.count_nonzero(spin.energies < PARKED_ENERGY)]
        sets.append(OrbitalSet(spin.coefficients[:, order], spin.occupations[order], spin.scaled[order]))
    return Orbitals(molecule.atoms, basis, tuple(sets), (keyed.name,), bond_energy(keyed))
