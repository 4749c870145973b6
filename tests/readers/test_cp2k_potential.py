"""CP2K's transition potentials, on real runs of version 2023.1 and an older file from the field."""

import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from run_checks import assert_read_or_refused, content, damaged
from support import DATA, field

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.units import EV_PER_HARTREE

RUNS = DATA / "cp2k"
ABSORPTION = "half_hole-xas_at1_st1.spectrum"


def read(name, **options):
    return xasquad.read(RUNS / f"{name}.out.xz", **options)


def codes(messages):
    return [message.code for message in messages]


def copied(name, folder):
    for path in RUNS.glob(f"{name}-*.spectrum"):
        shutil.copy(path, folder)
    (folder / f"{name}.out").write_bytes(content(RUNS / f"{name}.out.xz"))
    return folder / f"{name}.out"


@pytest.fixture(scope="module")
def half_hole():
    """PySCF's orbital gaps, <1s|r|n> and <1s|∇|n> of the same water, with half an electron out of its 1s."""
    from pyscf import gto

    mol = gto.M(atom="O 0 0 0; H 0.91 0.15 0.24; H -0.30 0.89 -0.19", basis="6-31g**", verbose=0)
    scf = mol.UKS(xc="pbe")
    scf.grids.level, scf.conv_tol = 1, 1e-6
    occupations = np.zeros((2, mol.nao))
    occupations[:, :5], occupations[0, 0] = 1, 0.5
    scf.get_occ = lambda *_: occupations
    energies, orbitals = scf.run().mo_energy[0], scf.mo_coeff[0]
    r, nabla = ((orbitals[:, 0] @ mol.intor(name) @ orbitals).T for name in ("int1e_r", "int1e_ipovlp"))
    return energies - energies[0], r, nabla


@pytest.mark.parametrize(("name", "form"), [("half_hole", "velocity"), ("half_hole_length", "length")])
@pytest.mark.parametrize(("emission", "orbitals", "electrons"), [(False, slice(5, 10), 2), (True, slice(1, 5), 1)])
def test_strengths_are_those_of_pyscf(name, form, emission, orbitals, electrons, half_hole):
    gap, r, nabla = (values[orbitals] for values in half_hole)
    dipole = r if form == "length" else nabla / gap[:, None]
    store = read(name, emission=emission)
    result, along_x = xasquad.compute(store), xasquad.compute(store, k="z", polarization="x")
    assert (result.form, result.emission, result.edge, store.warnings) == (form, emission, "O-K", ())
    # The CP2K run has a small box and a coarse grid.
    np.testing.assert_allclose(result.energy_ev, gap * EV_PER_HARTREE, atol=0.4)
    np.testing.assert_allclose(result.f, electrons * 2 / 3 * gap * (dipole**2).sum(axis=1), rtol=0.06)
    np.testing.assert_allclose(along_x.f, electrons * 2 * gap * dipole[:, 0] ** 2, rtol=0.1, atol=2e-3)


def test_a_valence_hole_gives_emission_unasked():
    store = read("valence_hole")
    assert (store.emission, store.states.labels) == (True, ("2->1", "3->1", "4->1", "5->1"))


@pytest.mark.parametrize("emission", [False, True])
def test_each_excited_atom_has_its_file_and_its_edge(emission):
    both = xasquad.compute(read("two_holes", emission=emission))
    oxygen = xasquad.compute(read("two_holes", emission=emission, absorber="O"))
    assert set(zip(both.holes, both.edges, strict=True)) == {("C1", "C-K"), ("O2", "O-K")}
    np.testing.assert_array_equal(oxygen.f, both.f[np.array(both.holes) == "O2"])


def test_a_spectrum_file_finds_its_output_or_does_without(tmp_path):
    with_output = xasquad.read(RUNS / ABSORPTION)
    alone = xasquad.read(shutil.copy(RUNS / ABSORPTION, tmp_path / "any_name.dat"))
    assert (with_output.absorbers, with_output.notes) == ((0,), ())
    assert (alone.atoms, codes(alone.notes)) == (None, ["closed-shell-assumed"])
    np.testing.assert_array_equal(xasquad.compute(alone).f, xasquad.compute(read("half_hole")).f)


def test_reruns_append_and_are_not_added_up(tmp_path):
    path = copied("half_hole", tmp_path)
    path.write_bytes(2 * path.read_bytes())
    with (tmp_path / ABSORPTION).open("a") as spectrum:
        spectrum.write((RUNS / "half_hole_length-xas_at1_st1.spectrum").read_text())
    for given_path in (path, tmp_path / ABSORPTION):
        stores = [xasquad.read(given_path, job=job) for job in (1, None)]
        assert [(len(store.states), store.strengths[0].form) for store in stores] == [(5, "velocity"), (5, "length")]


def test_a_missing_spectrum_is_named(tmp_path):
    path = copied("half_hole", tmp_path)
    (tmp_path / ABSORPTION).unlink()
    with pytest.raises(MissingDataError, match=ABSORPTION):
        xasquad.read(path)


def test_the_older_layout_from_the_field():
    """Its columns are squares, here of a line along z."""
    store = xasquad.read(field("cp2k/benzene_transition_potential.spectrum"), job=1)
    f = 2 * 2 / 3 * 0.16729337 / (300.64022003 / EV_PER_HARTREE)
    assert xasquad.compute(store).f[0] == pytest.approx(f)
    assert xasquad.compute(store, k="x", polarization="z").f[0] == pytest.approx(3 * f)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-30], "line 6: this row does not have its 7 numbers; did the job finish"),
        (lambda text: text[: text.index("    10 ")], "4 rows in place of 5; did the job finish"),
        (lambda text: text.replace("0.59445845", "0.69445845"), "do not give its sum"),
        (lambda text: text.replace("0.59445845", "**********"), "line 3: .*overflowed"),
    ],
)
def test_bad_spectra_are_refused_with_the_cause(change, message, tmp_path):
    (tmp_path / ABSORPTION).write_text(change((RUNS / ABSORPTION).read_text()))
    with pytest.raises(InputError, match=message):
        xasquad.read(tmp_path / ABSORPTION)


@pytest.mark.parametrize("name", ["half_hole.out", ABSORPTION])
@given(data=st.data())
def test_damaged_files(name, data, tmp_path):
    path = copied("half_hole", tmp_path)
    marks = (b"ATOMIC COORD", b"START CORE", b"for ATOM", b"Project name", b"Absorption", b"Number of electrons")
    (tmp_path / name).write_bytes(data.draw(damaged((tmp_path / name).read_bytes(), marks)))
    assert_read_or_refused("cp2k", path)
