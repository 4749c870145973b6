"""Scalar ZORA for PySCF, with the sum of the atoms' potentials in the kinetic energy, as in ADF."""

import numpy as np
from pyscf import dft
from pyscf.data.nist import LIGHT_SPEED
from pyscf.dft.sap import sap_effective_charge


def zora_hamiltonian(mol):
    """The one-electron matrix with p c²/(2c² − V) p in place of p²/2. Orbital energies are not scaled."""
    grids = dft.Grids(mol)
    grids.atom_grid = {"default": (150, 50), "H": (30, 26)}  # the correction lies close to the nuclei
    grids.build()
    hamiltonian = mol.intor("int1e_kin") + mol.intor("int1e_nuc")
    for values, _, weights, points in dft.numint.NumInt().block_loop(mol, grids, deriv=1):
        distances = np.linalg.norm(points - mol.atom_coords()[:, None], axis=2)
        potential = -sum(sap_effective_charge(z, r) / r for z, r in zip(mol.atom_charges(), distances, strict=True))
        correction = weights * potential / (2 * (2 * LIGHT_SPEED**2 - potential))
        for gradient in values[1:]:
            hamiltonian += gradient.T @ (correction[:, None] * gradient)
    return hamiltonian
