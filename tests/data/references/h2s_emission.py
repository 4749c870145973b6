"""Writes h2s_emission.json: the emission lines of sample_outputs/h2s_emission_nwchem, by PySCF alone."""

import json
from pathlib import Path

import numpy as np
from pyscf import gto, scf, tdscf

C = 137.035999084
mol = gto.M(atom="S .3 -.2 .5; H 1.58 .01 .83; H -.12 1.11 .24", basis="cc-pvdz", verbose=0)
neutral = mol.UKS(xc="pbe0").run()
occupations = neutral.mo_occ.copy()
occupations[1, 0] = 0
ion = scf.addons.mom_occ(mol.set(charge=1, spin=1).build().UKS(xc="pbe0"), neutral.mo_coeff, occupations)
ion.kernel(neutral.make_rdm1(neutral.mo_coeff, occupations))

(aa, ab, bb), _ = tdscf.uhf.get_ab(ion)
sizes = aa.shape[0] * aa.shape[1], bb.shape[0] * bb.shape[1]
ab = ab.reshape(sizes)
roots, vectors = np.linalg.eigh(np.block([[aa.reshape(sizes[0], -1), ab], [ab.T, bb.reshape(sizes[1], -1)]]))
energy, vectors = -roots[roots < -10], vectors[:, roots < -10]


def moment(operator, rank):
    integrals = mol.intor(operator, comp=3**rank).reshape(*[3] * rank, mol.nao, mol.nao)
    integrals = (integrals - integrals.swapaxes(-1, -2)) / 2
    pairs = [c[:, n > 0].T @ integrals @ c[:, n == 0] for c, n in zip(ion.mo_coeff, ion.mo_occ, strict=True)]
    return np.moveaxis(np.concatenate([p.reshape(*[3] * rank, -1) for p in pairs], axis=-1) @ vectors, -1, 0)


d, p, r = -moment("int1e_ipovlp", 1), moment("int1e_irp", 2), moment("int1e_irrp", 3)
higher = 4 * np.einsum("nac,nac->n", p, p) - np.einsum("naa->n", p) ** 2 - np.einsum("nac,nca->n", p, p)
higher += 2 * np.einsum("nabb,na->n", r, d) - 4 * np.einsum("naac,nc->n", r, d)
dipole, beyond = 2 / (3 * energy) * (d**2).sum(axis=1), energy / (15 * C**2) * higher
lines = {"energy_ev": energy * 27.211386245988, "f_dipole_velocity": dipole, "f_second_order": dipole + beyond}
text = json.dumps({name: values.tolist() for name, values in lines.items()}, indent=1)
Path(__file__).with_suffix(".json").write_text(text + "\n")
