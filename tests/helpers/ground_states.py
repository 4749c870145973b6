"""Small PySCF ground states for the tests of --solve, and PySCF's own response matrices for them."""

from functools import cache

import numpy as np
from k_edge_runs import EV, SKEW
from pyscf import gto
from support import DATA

WATERS = DATA / "nwchem" / "ground_states"  # real outputs, each beside its input
DINITROGEN_OXIDE = (("N", (0, 0, 0)), ("N", (0.3, 0.2, 2.1)), ("O", (0.9, 0.3, 4.3)))
DICHLORINE = (("Cl", (0, 0, 0)), ("Cl", (1.2, 2.0, 3.0)))


@cache
def ground_state(xc="hf", spin=None, atoms=SKEW, basis="3-21g", cart=False):
    """H2S by default. `spin` 0 is the same unrestricted, and 1 is the cation. It is shared: change a copy."""
    mol = gto.M(atom=list(atoms), unit="bohr", basis=basis, charge=spin or 0, spin=spin or 0, cart=cart, verbose=0)
    if xc == "hf":
        scf = mol.RHF() if spin is None else mol.UHF()
    else:
        scf = mol.RKS(xc=xc) if spin is None else mol.UKS(xc=xc)
        scf.grids.atom_grid = {"H": (25, 26), "default": (60, 50)}
    return scf.run(conv_tol=1e-9, chkfile=None)


def changed(scf, **attributes):
    return scf.copy().set(**attributes)


def pyscf_matrices(scf, holes=(0,)):
    """A and B for excitations from those orbitals, with rows over spins, holes and virtual orbitals."""
    a, b = scf.TDA().get_ab()

    def part(block):
        block = block[list(holes)][:, :, list(holes)]
        return block.reshape(np.prod(block.shape[:2]), -1)

    if isinstance(a, np.ndarray):
        return part(a), part(b)
    return tuple(np.block([[part(aa), part(ab)], [part(ab).T, part(bb)]]) for aa, ab, bb in (a, b))


def energies_ev(store):
    return store.states.energy * EV


def degenerate_sums(energy_ev, f, apart=0.002):
    return np.add.reduceat(f, np.flatnonzero(np.diff(energy_ev, prepend=0) > apart))
