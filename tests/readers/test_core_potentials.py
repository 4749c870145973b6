"""Atoms that cannot absorb, in each reader."""

import numpy as np
import pytest
from described_fchk import described_qchem_log
from hypothesis import given
from hypothesis import strategies as st
from k_edge_runs import k_edge, write
from support import DATA

import xasquad
from xasquad.moments.store import Atoms
from xasquad.readers.core_potentials import with_core_potentials
from xasquad.readers.molden import read_molden

gto = pytest.importorskip("pyscf.gto")


@given(st.sets(st.sampled_from(["Mo", "Cl", "I"])), st.integers(0, 9))
def test_the_nuclear_repulsion_shows_which_elements_have_a_potential(with_potential, seed):
    symbols = ["Mo", "O", "Cl", "Cl", "I", "H"]
    positions = np.random.default_rng(seed).normal(scale=3, size=(6, 3))
    mol = gto.M(
        atom=list(zip(symbols, positions, strict=True)),
        unit="bohr",
        basis="sto-3g",
        ecp=dict.fromkeys(with_potential, "lanl2dz"),
        spin=None,
    )
    atoms = Atoms([42, 8, 17, 17, 53, 1], positions.round(6))
    found = with_core_potentials(atoms, mol.energy_nuc()).coreless
    assert {symbols[atom] for atom in found} == with_potential
    assert with_core_potentials(atoms, 1.001 * mol.energy_nuc()).coreless == ()


def test_qchem(tmp_path):
    run = k_edge()
    mol = gto.M(atom=run.mol._atom, unit="bohr", ecp={"S": "lanl2dz"})
    text = described_qchem_log(run).replace(
        " SCF ", f" Nuclear Repulsion Energy = {mol.energy_nuc():.8f} hartrees\n SCF "
    )
    assert xasquad.read(write(tmp_path, {"run.out": text})).atoms.coreless == (0,)


def test_nwchem_and_its_molden_file():
    printed = xasquad.read(DATA / "nwchem/ecp_ghost.out.gz", printed=True).atoms
    recomputed = xasquad.read(DATA / "nwchem/ecp_ghost.out.gz").atoms
    for atoms in printed, recomputed:
        assert [atoms.symbol(atom) for atom in atoms.with_core()] == ["F"]
    assert read_molden(DATA / "nwchem/ecp_ghost.molden.gz").atoms.numbers.tolist() == printed.numbers.tolist()


def test_pyscf_emission_passes_over_a_heavier_atom_with_a_potential(tmp_path):
    scf = gto.M(atom="I 0 0 0; F 0 0 1.91", basis={"I": "lanl2dz", "F": "6-31g"}, ecp={"I": "lanl2dz"}, verbose=0).RHF()
    scf.run(chkfile=str(tmp_path / "if.chk"))
    store = xasquad.read(tmp_path / "if.chk", emission=True)
    assert (store.atoms.coreless, store.absorbers) == ((0,), (1,))
