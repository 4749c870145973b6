"""One atom's block of the Fock matrix, twice: from the orbital energies, and from the density and a functional."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xasquad.integrals.core_orbitals import core_orbitals
from xasquad.integrals.libcint import ShellTable
from xasquad.response.functional import Functional
from xasquad.response.quadrature import (
    ball,
    blocks,
    function_values,
    merged_molecule,
    molecule,
    product_rule,
    radial_rule,
)
from xasquad.response.reference import Reference
from xasquad.units import Array, C

LARGEST_SQUARE_RADIUS = 4.0  # bohr²; more diffuse functions feel the solvent and the neighbours' core potentials
RADII, OUTERMOST = 60, 6.0
# Lebedev's order for the radii up to each of these, in bohr.
ORDERS = ((0.3, 5), (1.0, 11), (3.5, 17), (np.inf, 11))


@dataclass(frozen=True, eq=False)
class FockBlock:
    """Matrices over the compact s and p functions of one atom. `given` and `rebuilt` have the spin as first axis.

    `rebuilt` has no relativity, solvent or embedding. `zora` is the first-order shift that ZORA would add.
    """

    atom: int
    momenta: Array
    overlap: Array
    kinetic: Array
    zora: Array
    given: Array
    rebuilt: Array


def fock_block(reference: Reference, functional: Functional) -> FockBlock:
    """That of the lightest atom with a core, where relativity matters least."""
    orbitals, table = reference.orbitals, reference.basis.table
    numbers = orbitals.atoms.numbers
    cored = [
        atom
        for number in np.unique(numbers).tolist()
        for atom in core_orbitals(orbitals, orbitals.sets[0], number).atoms
    ]
    # Lithium and beryllium have no compact function besides their 1s.
    atom = min(cored, key=lambda atom: (numbers[atom] < 5, numbers[atom]))
    shells = _compact_shells(table, atom)
    functions = table.functions(shells)
    own = replace(
        table,
        atoms=table.atoms[shells],
        momenta=table.momenta[shells],
        exponents=[table.exponents[shell] for shell in shells.tolist()],
        coefficients=[table.coefficients[shell] for shell in shells.tolist()],
    )
    overlap = table.overlap()
    densities = [reference.occupation * spin.occupied @ spin.occupied.T for spin in reference.spins]
    populations = np.bincount(np.repeat(table.atoms, table.sizes), (sum(densities) * overlap).sum(axis=1), len(numbers))
    probe = molecule(own)
    # Files do not always say how many electrons a core potential replaces. Seen from afar, a neutral atom will do.
    has_all = np.isin(np.arange(len(numbers)), cored) | (numbers < 3)
    has_all[list(orbitals.atoms.coreless)] = False
    probe._atm[:, 0] = np.where(has_all, numbers, populations.round())
    kinetic = probe.intor("int1e_kin")
    rebuilt = kinetic + probe.intor("int1e_nuc") + _repulsion(own, table, densities, functional)
    if functional.variables:
        rebuilt += _potential(reference, functional, atom, functions)
    projections = [overlap[functions] @ spin.coefficients for spin in reference.spins]
    given = [
        (each * np.nan_to_num(spin.energies)) @ each.T for each, spin in zip(projections, reference.spins, strict=True)
    ]
    return FockBlock(
        atom,
        np.repeat(own.momenta, own.sizes),
        overlap[np.ix_(functions, functions)],
        kinetic,
        probe.intor("int1e_pnucp") / (4 * C**2),
        np.array(given),
        rebuilt,
    )


def _compact_shells(table: ShellTable, atom: int) -> Array:
    """The atom's s and p shells, without the diffuse ones."""
    shells = np.flatnonzero((table.atoms == atom) & (table.momenta < 2))
    return np.array([shell for shell in shells.tolist() if _square_radius(table, shell) < LARGEST_SQUARE_RADIUS])


def _square_radius(table: ShellTable, shell: int) -> float:
    sums, power = np.add.outer(table.exponents[shell], table.exponents[shell]), table.momenta[shell] + 1.5
    weights = np.outer(table.coefficients[shell], table.coefficients[shell]) * sums**-power
    return float(power * (weights / sums).sum() / weights.sum())


def _repulsion(own: ShellTable, table: ShellTable, densities: list[Array], functional: Functional) -> Array:
    """Coulomb and exact exchange, (spins, own functions, own functions)."""
    from pyscf.scf.jk import get_jk

    def contracted(omega: float, places: str, matrices: list[Array], script: str, symmetry: str) -> Any:
        molecules = {"o": merged_molecule(own, omega), "t": merged_molecule(table, omega)}
        return np.array(
            get_jk([molecules[each] for each in places], matrices, [script] * len(matrices), "int2e", symmetry)
        )

    total = np.repeat(contracted(0.0, "oott", [np.sum(densities, axis=0)], "ijkl,lk->ij", "s4"), len(densities), axis=0)
    for omega, factor in functional.exact_exchange:
        total -= factor * len(densities) / 2 * contracted(omega, "otto", densities, "ijkl,jk->il", "s1")
    return np.asarray(total)


def _potential(reference: Reference, functional: Functional, atom: int, functions: Array) -> Array:
    """The semilocal part, on one ball around the atom: the functions are too small at other nuclei to need more."""
    table = reference.basis.table
    mol = molecule(table)
    radii, weights = radial_rule(RADII, OUTERMOST)
    limits, orders = np.array(ORDERS).T
    grid = ball(table.positions[atom], radii, weights, orders[np.searchsorted(limits, radii)].astype(int))
    potential = np.zeros((len(reference.spins), len(functions), len(functions)))
    for points, weights in blocks(*grid):
        values = function_values(mol, points, functional.variables)
        first = functional.derivative(reference.density(values, functional.variables), order=1) * weights
        weighted = np.einsum("sxg,pxdg->spdg", first, product_rule(values[:, functions], functional.variables))
        potential += np.tensordot(weighted, values[:, functions], axes=([2, 3], [0, 2]))
    return potential
