"""Holes on several atoms, elements and shells, and amplitudes that are not those of the orbitals."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import xraydb
from numpy.testing import assert_allclose
from running import parse, refusal, run, table

import xasquad
from xasquad.integrals.recompute import with_wavefunction
from xasquad.moments.edges import edge_of_hole
from xasquad.units import ANGSTROM_PER_BOHR

gto = pytest.importorskip("pyscf.gto")


def solved(atoms, holes, count, chkfile=None):
    field = gto.M(atom=atoms, basis="3-21g", verbose=0).RHF()
    field.chkfile = chkfile and str(chkfile)
    td = field.run(conv_tol=1e-11).TDA()
    td.frozen = [orbital for orbital in range(field.mol.nelec[0]) if orbital not in holes]
    return td.run(nstates=count)


@cache
def chlorine():
    return xasquad.from_pyscf(solved("Cl 0 0 0; Cl 0 0 2.0", (0, 1), 2))


def saved(tmp_path, store):
    xasquad.save(store, tmp_path / "store.json")
    return tmp_path / "store.json"


def test_a_spread_hole_is_warned_of_although_no_strength_is_negative(tmp_path):
    assert_allclose(chlorine().states.hole_spread * ANGSTROM_PER_BOHR, 2.0)
    second, exact = (xasquad.compute(chlorine(), level) for level in ("second-order", "exact"))
    assert second.f.min() > 0 and np.abs(second.f / exact.f - 1).max() > 0.1
    assert not any("spread" in text for text in exact.warnings)
    result = run("compute", saved(tmp_path, chlorine()), "--format", "csv")
    assert "2 of 2 states have their core hole spread" in result.stderr and "about Cl1" in result.stderr
    assert parse(result.stdout)["hole"] == ["Cl1+others"] * 2


def test_a_spread_hole_is_harmless_at_a_soft_edge():
    store = xasquad.from_pyscf(solved("N 0 0 0; N 0 0 1.1", (0, 1), 4))
    second = xasquad.compute(store)
    assert_allclose(second.f, xasquad.compute(store, "exact").f, atol=1e-4 * second.f.max())
    assert not any("spread" in text for text in second.warnings)


def test_a_split_by_atom_never_gives_a_spread_hole_to_one_atom(tmp_path):
    rows = run("compute", saved(tmp_path, chlorine())).stdout
    assert "compute --assign" in refusal("integrate", "--split", "atom", stdin=rows)


def test_each_line_has_its_terms_about_its_own_atom(tmp_path):
    solved("Cl 0 0 0; Cl 0 0 2.0", (0, 1), 1, tmp_path / "cl2.chk")
    both = table("compute", tmp_path / "cl2.chk", "--emission")
    half = len(both["f"]) // 2
    assert both["hole"] == ["Cl1"] * half + ["Cl2"] * half
    alone = table("compute", tmp_path / "cl2.chk", "--emission", "--absorber", "Cl2", "--origin", "Cl2")
    for column in ("f", "f_Q2", "f_m2", "f_muO", "f_muM"):
        assert_allclose(both[column][half:], alone[column], rtol=1e-6, atol=1e-14)
    brightest = half + int(alone["f"].argmax())
    origins = table("origins", tmp_path / "cl2.chk", "--emission", "--state", brightest + 1)
    assert origins["origin"][0] == "Cl2" and origins["f_Q2"][0] == pytest.approx(both["f_Q2"][brightest], rel=1e-6)

    run("extract", tmp_path / "cl2.chk", "--emission", "-o", tmp_path / "lines.json")
    assert set(table("compute", tmp_path / "lines.json", "--absorber", "Cl2")["hole"]) == {"Cl2"}


def test_every_emission_line_is_of_the_k_edge(tmp_path):
    solved("C 0 0 0; O 0 0 1.13", (0,), 1, tmp_path / "co.chk")
    rows = table("compute", tmp_path / "co.chk", "--emission")
    assert rows["energy_ev"].min() < 270 and set(rows["edge"]) == {"O-K"}  # the first line starts from the C 1s
    width = f"Lorentzian {xraydb.core_width('O', 'K'):.3g}"
    assert width in run("spectrum", tmp_path / "co.chk", "--config", "valence-to-core").stdout


def test_holes_of_unknown_spread_share_one_origin():
    states = replace(chlorine().states, hole_atoms=[0, 1], hole_spread=None)
    unknown = xasquad.compute(replace(chlorine(), states=states))
    assert_allclose(unknown.terms["Q2"], xasquad.compute(chlorine(), origin="Cl1").terms["Q2"])
    assert "about Cl1" in unknown.notes[0]


def test_rows_of_two_edges_keep_their_own(tmp_path):
    path = saved(tmp_path, xasquad.from_pyscf(solved("C 0 0 0; O 0 0 1.13", (0, 1), 22)))
    rows = table("compute", path)
    assert rows["edge"] == ["O-K" if energy > 500 else "C-K" for energy in rows["energy_ev"]]
    for source, stdin in ((path, None), ("-", run("compute", path).stdout)):
        head = run("spectrum", source, "--lifetime", "auto", stdin=stdin).stdout[:1000]
        assert "C-K: Lorentzian" in head and "O-K: Lorentzian" in head


def test_a_2s_hole_gets_the_width_of_l1(tmp_path):
    path = saved(tmp_path, xasquad.from_pyscf(solved("Br 0 0 0; H 0 0 1.41", (1,), 1)))
    assert table("compute", path)["edge"] == ["Br-L1"]
    assert f"FWHM {xraydb.core_width('Br', 'L1'):.4g} eV" in run("spectrum", path, "--lifetime", "auto").stdout


@pytest.mark.parametrize("number", [26, 35, 42, 58, 78, 92])
def test_edges_are_told_by_shell_and_energy(number):
    for edge, momentum in {"K": 0, "L1": 0, "M1": 0, "L3": 1, "M3": 1, "M5": 2}.items():
        for error in (0.87, 1.05):
            energy = error * xraydb.xray_edge(number, edge).energy
            assert edge_of_hole(number, momentum, energy) == f"{xraydb.atomic_symbol(number)}-{edge}"


def test_de_excitations_have_one_sign_at_both_levels_and_no_hole():
    upward = xasquad.from_pyscf(solved("S 0 0 0; H 1.3 0.2 0.1; F -0.4 1.5 0.5", (0,), 3))
    # At a twentieth of the energy, the third order no longer shows in the small circular difference.
    states = replace(upward.states, energy=upward.states.energy * [-0.05, 0.05, 0.05])
    store = with_wavefunction(replace(upward, states=states, tensors=None), upward.wavefunction, confirmed=True)
    beam = {"k": "1,2,3", "polarization": "left-right"}
    assert_allclose(xasquad.compute(store, **beam).f, xasquad.compute(store, "exact", **beam).f, rtol=0.01)
    assert "leading order" in " ".join(xasquad.compute(store, **beam).warnings)
    result = xasquad.compute(store)
    assert result.holes == ("", "S1", "S1")
    assert "1 of 3 states lie below the reference" in result.warnings[0] and "exact" not in " ".join(result.warnings)


def test_frozen_orbitals_counted_from_zero_are_caught(tmp_path):
    td = solved("Cl 0 0 0; H 0 0 1.27", (0,), 2, tmp_path / "hcl.chk")
    assert_allclose(table("compute", tmp_path / "hcl.chk", "--frozen", "2-9")["f_length"], td.oscillator_strength())
    assert "counts from 1" in refusal("compute", tmp_path / "hcl.chk", "--frozen", "1-8")


def test_amplitudes_under_the_orbitals_of_a_later_scf_are_warned_of(tmp_path):
    td = solved("Cl 0 0 0; H 0 0 1.27", (0,), 2, tmp_path / "hcl.chk")
    assert "other orbitals" not in run("compute", tmp_path / "hcl.chk", "--frozen", "2-9").stderr
    td._scf.mo_energy[0] -= 5  # about as far as Hartree-Fock lies from a GGA
    assert "other orbitals" in xasquad.from_pyscf(td).warnings[0]
