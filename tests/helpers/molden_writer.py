"""Molden files written from PySCF orbitals, after each dialect's description. None is a program's output."""

from math import prod

import numpy as np
from pyscf import gto

CARTESIAN = {
    2: "xx yy zz xy xz yz",
    3: "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz",
    4: "xxxx yyyy zzzz xxxy xxxz yyyx yyyz zzzx zzzy xxyy xxzz yyzz xxyz yyxz zzxy",
}
# Each dialect's name, the momenta that it writes as Cartesian shells here, and its flags.
LAYOUTS = {
    "standard": ("standard", (), "[5D]\n[9G]\n"),
    "standard Cartesian": ("standard", (2, 3, 4), ""),
    "standard 5D10F": ("standard", (3, 4), "[5D10F]\n"),
    "standard 7F": ("standard", (2,), "[7F]\n[9G]\n"),
    "standard without flags": ("standard", (), ""),
    "ORCA": ("ORCA", (), "[5D]\n[7F]\n[9G]\n"),
    "NWChem": ("NWChem", (), "[5D]\n[9G]\n"),
    "NWChem Cartesian": ("NWChem", (2, 3, 4), ""),
    "Psi4": ("Psi4", (2, 3, 4), ""),
    "Turbomole": ("Turbomole", (2, 3, 4), ""),
    "CFOUR": ("CFOUR", (2, 3, 4), ""),
}


def odd_factorial(power):
    return prod(range(2 * power - 1, 0, -2))


def _shell_rows(dialect, momentum, cartesian, block, norms):
    """The coefficients of one shell as the dialect writes them. `norms` are those of PySCF's Cartesians."""
    if momentum < 2:
        return list(block)
    if not cartesian:
        order = [0, *(m for size in range(1, momentum + 1) for m in (size, -size))]
        return [block[m + momentum] * (-1 if dialect == "ORCA" and abs(m) in (3, 4) else 1) for m in order]
    normalised = norms[:, None] * (gto.cart2sph(momentum) @ block)
    powers = [(x, y, momentum - x - y) for x in range(momentum, -1, -1) for y in range(momentum - x, -1, -1)]
    rows = []
    for name in CARTESIAN[momentum].split():
        power = tuple(name.count(axis) for axis in "xyz")
        own, axial = prod(map(odd_factorial, power)), odd_factorial(momentum)
        squared_norm = {"Psi4": own / axial, "Turbomole": axial, "CFOUR": own}.get(dialect, 1)
        rows.append(normalised[powers.index(power)] / np.sqrt(squared_norm))
    return rows


def described_molden(layout, mol, coefficients, occupations, energies, *, angstrom=False, sparse=False, title=""):
    """The text of a file. `mol` is spherical; the other three arguments have an entry for each spin."""
    dialect, cartesian, flags = LAYOUTS[layout]
    lines = ["[Molden Format]", "[Title]", title, f"[Atoms] {'Angs' if angstrom else '(AU)'}"]
    for atom, position in enumerate(mol.atom_coords() * (0.529177210903 if angstrom else 1)):
        numbers = " ".join(f"{value:.12f}" for value in position)
        lines.append(f"{mol.atom_pure_symbol(atom)} {atom + 1} {mol.atom_charge(atom)} {numbers}")
    lines.append("[GTO]")
    norms = np.sqrt(np.diag(mol.intor("int1e_ovlp_cart")))
    stacked, rows = np.hstack(coefficients), []
    for shell in range(mol.nbas):
        if shell == 0 or mol.bas_atom(shell) != mol.bas_atom(shell - 1):
            lines += ["", f"{mol.bas_atom(shell) + 1} 0"]
        momentum, exponents = mol.bas_angular(shell), mol.bas_exp(shell)
        shell_norms = norms[mol.ao_loc_nr(cart=True)[shell] :][: (momentum + 1) * (momentum + 2) // 2]
        for index, column in enumerate(mol.bas_ctr_coeff(shell).T):
            if dialect in ("ORCA", "NWChem"):
                column = column * gto.gto_norm(momentum, exponents)
            lines.append(f" {'spdfgh'[momentum]} {len(exponents)} 1.00")
            lines += [f" {a:.12E} {c:.12E}".replace("E", "D") for a, c in zip(exponents, column, strict=True)]
            block = stacked[mol.ao_loc[shell] + index * (2 * momentum + 1) :][: 2 * momentum + 1]
            rows += _shell_rows(dialect, momentum, momentum in cartesian, block, shell_norms)
    lines.append(f"\n{flags}[MO]")
    columns = iter(np.array(rows).T)
    for spin, filled, levels in zip(("Alpha", "Beta"), occupations, energies, strict=False):
        for occupation, energy in zip(filled, levels, strict=True):
            lines += [" Sym= 1a", f" Ene= {energy:.10f}", f" Spin= {spin}", f" Occup= {occupation:.6f}"]
            values = enumerate(next(columns), 1)
            lines += [f"{i:5} {value:.13e}" for i, value in values if not sparse or abs(value) > 1e-12]
    return "\n".join(lines) + "\n"
