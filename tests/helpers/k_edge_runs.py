"""Small K-edges solved with PySCF, and their moments from plain AO integrals, without any of xasquad's code."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from pyscf import dft, gto, scf

C = 137.035999084
EV = 27.211386245988
BOHR = 0.529177210903
# Off the origin and along no axis, so that a wrong sign, order or origin shows.
SKEW = (("S", (0.3, -0.5, 0.8)), ("H", (2.4, 0.6, 1.6)), ("H", (-1.3, 1.2, 1.9)))
C2V = (("S", (0, 0, 0.4)), ("H", (1.8, 0, -1.3)), ("H", (-1.8, 0, -1.3)))
POLARISATION = {"S": [[2, [0.5, 1.0]], [3, [0.6, 1.0]], [4, [0.7, 1.0]]], "H": [[1, [0.8, 1.0]]]}


@dataclass(frozen=True)
class Run:
    """Lists have an entry a spin. x and y are (states, occupied, virtual), with X·X − Y·Y = 1 over all entries."""

    mol: gto.Mole
    orbitals: list
    orbital_energies: list
    occupied: list
    ground_energy: float
    energy: np.ndarray
    x: list
    y: list
    triplet: np.ndarray

    @property
    def restricted(self):
        return len(self.orbitals) == 1

    def moment(self, operator, shape, antisymmetric=False):
        """<0|op|n> about the coordinates' origin. Triplets get what they would have as singlets."""
        integrals = self.mol.intor(operator, comp=3 ** len(shape)).reshape(*shape, self.mol.nao, self.mol.nao)
        total = 0
        for orbitals, count, x, y in zip(self.orbitals, self.occupied, self.x, self.y, strict=True):
            holes, particles = orbitals[:, :count], orbitals[:, count:]
            matrix = (integrals - integrals.swapaxes(-1, -2)) / 2 if antisymmetric else integrals
            total += np.einsum("...ia,nia->n...", holes.T @ matrix @ particles, x - y if antisymmetric else x + y)
        return total * (np.sqrt(2) if self.restricted else 1)

    @property
    def dipole(self):
        return self.moment("int1e_r", (3,))

    @property
    def nabla(self):
        return -self.moment("int1e_ipovlp", (3,), antisymmetric=True)

    @property
    def r_nabla(self):
        return self.moment("int1e_irp", (3, 3), antisymmetric=True)

    @property
    def r_cross_nabla(self):
        p = self.r_nabla
        return (p - p.swapaxes(1, 2))[:, [1, 2, 0], [2, 0, 1]]

    @property
    def f_length(self):
        return 2 / 3 * self.energy * (self.dipole**2).sum(axis=1)

    @property
    def f_velocity(self):
        return 2 / 3 / self.energy * (self.nabla**2).sum(axis=1)

    @property
    def f_second_order(self):
        d, p, r = self.nabla, self.r_nabla, self.moment("int1e_irrp", (3, 3, 3), antisymmetric=True)
        second = (
            4 * np.einsum("nac,nac->n", p, p)
            - np.einsum("naa->n", p) ** 2
            - np.einsum("nac,nca->n", p, p)
            - 4 * np.einsum("naac,nc->n", r, d)
            + 2 * np.einsum("nabb,na->n", r, d)
        )
        return np.where(self.triplet, 0, self.f_velocity + 2 / self.energy * (self.energy / C) ** 2 / 30 * second)

    def select(self, states):
        x, y = ([part[states] for part in parts] for parts in (self.x, self.y))
        return replace(self, energy=self.energy[states], x=x, y=y, triplet=self.triplet[states])

    def with_triplets(self):
        """Each state again as a triplet 0.02 hartree lower, all in order of energy. Only the spin tells them apart."""
        count = len(self.energy)
        both = self.select(np.tile(np.arange(count), 2))
        triplet = np.arange(2 * count) >= count
        both = replace(both, energy=both.energy - 0.02 * triplet, triplet=triplet)
        return both.select(np.argsort(both.energy))


@cache
def _ground_state(atoms, spin, functional, polarised):
    basis = {symbol: gto.basis.load("3-21g", symbol) + polarised * extra for symbol, extra in POLARISATION.items()}
    basis = {symbol: sorted(shells, key=lambda shell: shell[0]) for symbol, shells in basis.items()}
    mol = gto.M(atom=list(atoms), unit="bohr", basis=basis, charge=spin or 0, spin=spin or 0, verbose=0)
    if functional:
        field = dft.RKS(mol, xc=functional)
        field.grids.level = 0
    else:
        field = scf.RHF(mol) if spin is None else scf.UHF(mol)
    field.run(conv_tol=1e-11)
    return field, field.TDA().get_ab()


@cache
def k_edge(*, tda=True, spin=None, functional=None, atoms=SKEW, polarised=False, count=4):
    """The lowest states from the sulfur 1s of H2S. `spin` 0 is the same unrestricted, and 1 is the cation."""
    field, (a, b) = _ground_state(atoms, spin, functional, polarised)
    if spin is None:
        orbitals, energies, occupied = [field.mo_coeff], [field.mo_energy], [field.mol.nelec[0]]
        a, b = a[0, :, 0], b[0, :, 0]
    else:
        orbitals, energies, occupied = list(field.mo_coeff), list(field.mo_energy), list(field.mol.nelec)
        a, b = (np.block([[aa[0, :, 0], ab[0, :, 0]], [ab[0, :, 0].T, bb[0, :, 0]]]) for aa, ab, bb in (a, b))
    if tda:
        energy, plus = np.linalg.eigh(a)
        minus = plus
    else:
        values, vectors = np.linalg.eigh(a - b)
        root = (vectors * np.sqrt(values)) @ vectors.T
        squares, z = np.linalg.eigh(root @ (a + b) @ root)
        energy = np.sqrt(squares)
        plus, minus = root @ z / np.sqrt(energy), np.linalg.solve(root, z) * np.sqrt(energy)

    def padded(rows):
        blocks = np.split(rows.T[:count], [field.mol.nao - occupied[0]], axis=1)
        return [
            np.pad(block[:, None], ((0, 0), (0, n - 1), (0, 0))) for block, n in zip(blocks, occupied, strict=False)
        ]

    x, y = padded((plus + minus) / 2), padded((plus - minus) / 2)
    return Run(field.mol, orbitals, energies, occupied, field.e_tot, energy[:count], x, y, np.zeros(count, bool))


def shells(mol):
    """(atom, angular momentum, exponents, coefficients, first function) of each shell."""
    for index, start in enumerate(mol.ao_loc[:-1]):
        yield mol.bas_atom(index), mol.bas_angular(index), mol.bas_exp(index), mol.bas_ctr_coeff(index)[:, 0], start


def write(folder, files):
    """Writes {name: text} and returns the path of the first."""
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / next(iter(files))
