"""Casida's matrices and their roots against PySCF's own, and what must not change them."""

import numpy as np
import pytest
from ground_states import (
    DICHLORINE,
    DINITROGEN_OXIDE,
    changed,
    degenerate_sums,
    energies_ev,
    ground_state,
    pyscf_matrices,
)
from hypothesis import given
from hypothesis import strategies as st
from k_edge_runs import EV, SKEW, k_edge
from scipy.spatial.transform import Rotation
from scipy.special import erf

import xasquad
from xasquad.readers.pyscf_runs import live_orbitals
from xasquad.response.casida import casida_matrices, roots
from xasquad.response.core_hole import CoreHole
from xasquad.response.functional import named_functional
from xasquad.response.problems import Window, atom_problems, window_problem
from xasquad.response.quadrature import merged_molecule
from xasquad.response.reference import reference_of

KINDS = {
    "Hartree-Fock": "hf",
    "LDA": "lda,vwn",
    "GGA": "bp86",
    "meta-GGA": "tpss",
    "global hybrid": "pbe0",
    "hybrid meta-GGA": "tpssh",
    "range-separated": "cam-b3lyp",
    "screened": "hse06",
}


def our_matrices(scf, functional, holes=None):
    """For the first atom's hole, in which no sign shows, or for a window of orbitals."""
    reference = reference_of(live_orbitals(scf), "test")
    windows = [Window(holes, range(1000))] * len(reference.spins)
    problem = window_problem(reference, windows if holes else [Window([0], range(1000))] * len(windows))
    return casida_matrices(reference, functional, problem.holes, problem.spaces)


def assert_same_matrices(ours, theirs, tolerance_ev=0.005):
    for found, expected in zip(ours, theirs, strict=True):
        assert found * EV == pytest.approx(expected * EV, abs=tolerance_ev)


@pytest.mark.parametrize("spin", [None, 1], ids=["restricted", "unrestricted"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_and_b_are_pyscfs(kind, spin):
    scf = ground_state(KINDS[kind], spin)
    theirs = pyscf_matrices(scf)
    assert np.abs(theirs[1]).max() * EV > 0.05
    assert_same_matrices(our_matrices(scf, named_functional(KINDS[kind])), theirs)


@pytest.mark.parametrize("cart", [False, True])
def test_merged_shells_are_the_same_functions(cart):
    table = live_orbitals(ground_state(basis="cc-pvdz", cart=cart)).basis.table
    merged = merged_molecule(table)
    assert merged.nbas < len(table.momenta)
    assert merged.intor("int1e_ovlp") == pytest.approx(table.overlap(), abs=1e-8)


def test_cartesian_functions():
    scf = ground_state("hf", basis="6-31g*", cart=True)
    assert_same_matrices(our_matrices(scf, named_functional("hf")), pyscf_matrices(scf))


@pytest.mark.parametrize(("xc", "kernel"), [("bp86", "lda,vwn5"), ("pbe0", "0.25*hf+0.75*lda,vwn5")])
def test_the_alda_kernel_is_local_but_for_exact_exchange(xc, kernel):
    scf = ground_state(xc)
    theirs = pyscf_matrices(changed(scf, xc=kernel))
    assert_same_matrices(our_matrices(scf, named_functional(xc).with_alda_kernel()), theirs)
    found = xasquad.solve(scf, "S", kernel="alda", tda=True, solve_range=1e4)
    assert energies_ev(found) == pytest.approx(np.linalg.eigvalsh(theirs[0]) * EV, abs=0.005)


@pytest.mark.parametrize(("atoms", "holes"), [(DICHLORINE, [0, 1]), (DICHLORINE, [1]), (DINITROGEN_OXIDE, [0, 1, 2])])
def test_a_window_of_several_atoms_orbitals(atoms, holes):
    scf = ground_state("hf", atoms=atoms)
    assert_same_matrices(our_matrices(scf, named_functional("hf"), holes), pyscf_matrices(scf, holes), 0.02)


@pytest.mark.parametrize("spin", [None, 1])
@pytest.mark.parametrize("tda", [True, False])
def test_strengths_are_those_of_plain_integrals(tda, spin):
    expected = k_edge(tda=tda, spin=spin)
    found = xasquad.compute(xasquad.solve(ground_state("hf", spin), "S", tda=tda))
    assert found.energy_ev[:4] == pytest.approx(expected.energy * EV, abs=0.001)
    assert found.f[:4] == pytest.approx(expected.f_second_order, rel=2e-3, abs=1e-7)
    assert found.f_length[:4] == pytest.approx(expected.f_length, rel=2e-3, abs=1e-7)


def test_an_unrestricted_closed_shell_adds_only_dark_triplets():
    closed, opened = (xasquad.compute(xasquad.solve(ground_state("pbe0", spin), solve_range=1e4)) for spin in (None, 0))
    bright = opened.f > 1e-9
    assert len(opened.f) == 2 * len(closed.f)
    assert opened.energy_ev[bright] == pytest.approx(closed.energy_ev, abs=1e-3)
    assert opened.f[bright] == pytest.approx(closed.f, rel=2e-3)


def test_each_atom_has_a_hole_of_its_own():
    scf = ground_state("hf", atoms=DICHLORINE)
    both, one = (xasquad.solve(scf, absorber, tda=True, solve_range=1e4) for absorber in ("Cl", "Cl2"))
    assert (sorted(both.absorbers), list(one.absorbers)) == ([0, 1], [1])
    assert energies_ev(both) == pytest.approx(np.linalg.eigvalsh(pyscf_matrices(scf, [0, 1])[0]) * EV, abs=0.005)
    assert energies_ev(both)[::2] == pytest.approx(energies_ev(one), abs=1e-4)
    assert xasquad.compute(both).f.sum() == pytest.approx(2 * xasquad.compute(one).f.sum(), rel=1e-5)
    # Holes that are spread over both atoms would give negative strengths.
    assert xasquad.compute(both).f.min() > 0


@pytest.mark.parametrize(("xc", "spin"), [("hf", 1), ("pbe0", None), ("tpss", None)])
def test_rotation_and_translation_change_nothing(xc, spin):
    scf = ground_state(xc, spin)
    turn = Rotation.random(random_state=3).as_matrix()
    mol = scf.mol.set_geom_(scf.mol.atom_coords() @ turn.T + [40, -25, 10], unit="bohr", inplace=False)
    moved = changed(scf, mol=mol, mo_coeff=mol.ao_rotation_matrix(turn.T) @ np.asarray(scf.mo_coeff))
    before, after = (xasquad.compute(xasquad.solve(each, SKEW[0][0])) for each in (scf, moved))
    assert after.energy_ev == pytest.approx(before.energy_ev, abs=1e-4)
    assert degenerate_sums(before.energy_ev, after.f) == pytest.approx(
        degenerate_sums(before.energy_ev, before.f), rel=1e-4, abs=1e-9
    )


def test_the_range_counts_from_the_lowest_state():
    scf = ground_state()
    whole = energies_ev(xasquad.solve(scf, solve_range=1e4))
    assert len(whole) == scf.mol.nao - scf.mol.nelec[0]
    for limit in None, 5.0:
        kept = whole[whole <= whole[0] + (limit or 30)]
        assert 0 < len(kept) < len(whole)
        assert energies_ev(xasquad.solve(scf, solve_range=limit)) == pytest.approx(kept)


def test_only_the_named_atoms_are_solved():
    reference = reference_of(live_orbitals(ground_state("hf", atoms=DINITROGEN_OXIDE)), "test")
    assert [[hole.atom for hole in each.holes] for each in atom_problems(reference, [1])] == [[1]]


@given(st.integers(0, 2**32 - 1), st.floats(0, 8))
def test_roots_solve_casidas_equation_beside_huge_orbital_energies(seed, power):
    random = np.random.default_rng(seed)
    coupling, b = (each + each.T for each in random.normal(scale=0.05, size=(2, 6, 6)))
    a = np.diag([*(90 + random.random(5)), 95 + 10**power]) + coupling
    found = roots(a, b, lambda lowest: lowest + 3, "test")
    assert len(found.energies) == 5
    assert found.plus @ found.minus.T == pytest.approx(np.eye(5), abs=1e-8)
    assert (found.minus @ (a - b))[:, :5] == pytest.approx((found.energies[:, None] * found.plus)[:, :5], abs=1e-7)


@given(st.integers(0, 2**32 - 1))
def test_the_holes_charge_has_the_potential_of_its_square(seed):

    random = np.random.default_rng(seed)
    exponents = np.sort(10 ** random.uniform(-1, 6, 12))
    contraction = random.random((1, 12)) * exponents**0.75 / 3
    few, charges = CoreHole(0, np.zeros(0), exponents, contraction).charge()
    sums = np.add.outer(exponents, exponents).ravel()
    exact = np.outer(contraction, contraction).ravel() * (np.pi / sums) ** 1.5 / (4 * np.pi)
    radii = np.geomspace(1e-3, 30, 20)[:, None]
    assert erf(radii * few**0.5) @ charges[0] == pytest.approx(erf(radii * sums**0.5) @ exact, rel=2e-3)
