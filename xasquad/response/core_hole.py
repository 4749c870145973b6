"""A 1s hole as one contracted Gaussian on its atom, which is what makes its integrals cheap."""

from dataclasses import dataclass, replace

import numpy as np

from xasquad.errors import InputError
from xasquad.response.reference import Reference
from xasquad.units import Array

# Energies are off by about 10 eV times its square. It is 0.02 for lithium, 0.003 for carbon, and less from there.
LARGEST_REMAINDER = 0.07
EXPONENT_RATIO = 1.8  # between the Gaussians of the hole's charge, whose potential is then right to 1e-5 hartree


@dataclass(frozen=True, eq=False)
class CoreHole:
    """The localised 1s of one atom: `orbitals` (functions of the table, spins), and their spherical part.

    That part has the radial functions Σ contraction[spin, k] exp(−exponents[k] r²). It leaves out the tails on
    the neighbours and the polarisation.
    """

    atom: int
    orbitals: Array
    exponents: Array
    contraction: Array

    def radial(self, radii: Array) -> Array:
        return np.asarray(np.exp(-np.outer(radii**2, self.exponents)) @ self.contraction[0])

    def charge(self) -> tuple[Array, Array]:
        """Its density as a few Gaussians, where the square has hundreds: exponents, and charges (spins, exponents).

        They have the same total charge, and the least Coulomb energy of the difference.
        """
        sums = np.add.outer(self.exponents, self.exponents).ravel()
        products = np.einsum("sk,sl->kls", self.contraction, self.contraction).reshape(len(sums), -1)
        charges = products * np.sqrt(np.pi) / 4 * sums[:, None] ** -1.5
        count = 1 + int(np.ceil(np.log(sums.max() / sums.min()) / np.log(EXPONENT_RATIO)))
        few = np.geomspace(sums.min(), sums.max(), count)

        def repulsion(others: Array) -> Array:
            return np.asarray(np.add.outer(1 / few, 1 / others) ** -0.5)

        constrained = np.block([[repulsion(few), np.ones((count, 1))], [np.ones((1, count)), np.zeros((1, 1))]])
        solution = np.linalg.solve(constrained, np.vstack([repulsion(sums) @ charges, charges.sum(axis=0)]))
        return few, solution[:-1].T


def core_hole(reference: Reference, atom: int, orbitals: Array) -> CoreHole:
    """`orbitals` are (functions of the basis, spins).

    Projecting on the atom's s primitives, rather than dropping the other coefficients, keeps what diffuse functions
    on several atoms cancel among themselves.
    """
    table, orbitals = reference.basis.table, reference.basis.to_table(orbitals)
    own = np.flatnonzero((table.atoms == atom) & (table.momenta == 0)).tolist()
    exponents = np.unique(np.concatenate([table.exponents[shell] for shell in own]))
    norms = (128 * exponents**3 / np.pi) ** 0.25
    count, shells = len(exponents), len(table.momenta)
    extended = replace(
        table,
        atoms=np.r_[table.atoms, [atom] * count],
        momenta=np.r_[table.momenta, [0] * count],
        exponents=[*table.exponents, *exponents[:, None]],
        coefficients=[*table.coefficients, *norms[:, None]],
    )
    every = np.arange(shells + count)
    ((overlap,),) = extended.integrals([("int1e_ovlp", 0)], every[shells:], every, np.zeros(3))
    projections = overlap[: table.size].T @ orbitals
    weights = np.linalg.lstsq(overlap[table.size :], projections, rcond=1e-7)[0]
    kept = (weights * projections).sum(axis=0)
    if (remainder := np.sqrt(np.abs(1 - kept).max())) > LARGEST_REMAINDER:
        cause = f"{remainder**2:.1%} of the 1s orbital of {reference.orbitals.atoms.name(atom)} lies off that atom"
        raise InputError(reference.name, f"{cause}, which is too much for a core hole; name another --absorber")
    return CoreHole(atom, orbitals, exponents, (norms[:, None] * weights / np.sqrt(kept)).T)
