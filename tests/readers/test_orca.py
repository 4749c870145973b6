"""ORCA: the printed tables of the corpus' real outputs."""

import re

import numpy as np
import pytest
from support import corpus

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.messages import has_code
from xasquad.units import EV_PER_HARTREE, WAVENUMBERS_PER_HARTREE

ROCIS = ["dipole", "dipole", "truncated", "origin-adjusted"]
DIPOLES = ["dipole", "dipole"]
# Each output's version, method, atoms, spin-free states, spin-orbit rows, and the levels of its spin-free tables.
OUTPUTS = {
    "b_rocis_oi_4.0.out": ("4.0.0.2", "ROCIS", 1, 4, 32, [*ROCIS, "second-order-length"]),
    "benzene_pysis/calculator_000.000.orca.out": ("5.0.3", "CIS", 12, 4, 0, DIPOLES),
    "benzene_td_opt_5.0.out": ("5.0.3", "TD-DFT/TDA", 12, 10, 0, DIPOLES),
    "benzene_td_printbasis_3.0.out": ("3.0.2", "TD-DFT/TDA", 12, 10, 0, DIPOLES),
    "ca_xes_xas_4.1.out": ("4.1.x", "%xes", 79, 205, 0, DIPOLES),
    "casscf_4.2.out": ("4.2.1", "NEVPT2", 10, 1, 0, ["dipole"]),
    "chemparse_orca3.out": ("5.0.4", "TD-DFT", 15, 20, 0, DIPOLES),
    "dvb_eom_6.0.out": ("6.0.1", "EOM-CCSD", 20, 2, 0, ["dipole"]),
    "dvb_rocis_4.0.out": ("4.0.0.2", "ROCIS", 20, 4, 56, [*ROCIS, "second-order-length"]),
    "dvb_rocis_4.1.out": ("4.1.1", "ROCIS", 20, 4, 56, ROCIS),
    "dvb_rocis_5.0.out": ("5.0.0", "ROCIS", 20, 4, 56, ROCIS),
    "dvb_rocis_6.0.out": ("6.0.1", "ROCIS", 20, 4, 56, ["dipole", "truncated"]),
    "dvb_steom_5.0.out": ("5.0.3", "STEOM-CCSD", 20, 2, 0, ["dipole"]),
    "dvb_steom_6.0.out": ("6.0.1", "STEOM-CCSD", 20, 2, 0, DIPOLES),
    "dvb_td_2.9.out": ("2.9.0", "TD-DFT/TDA", 20, 10, 0, DIPOLES),
    "dvb_td_5.0.out": ("5.0.0", "TD-DFT/TDA", 20, 10, 0, DIPOLES),
    "dvb_td_6.0.out": ("6.0.0", "TD-DFT/TDA", 20, 10, 0, DIPOLES),
    "dvb_td_soc_5.0.out": ("5.0.3", "TD-DFT/TDA", 20, 20, 40, DIPOLES),
    "fa2_printmos_theodore/orca.out": ("4.0.1", "TD-DFT/TDA", 8, 10, 0, DIPOLES),
    "h2o2_anion_pysis/00_h2o2_anion.log": ("5.0.3", "CIS", 4, 3, 0, DIPOLES),
    "h2s_theodore/orca.out": ("4.0.1.2", "TD-DFT", 4, 4, 0, DIPOLES),
    "peptide_rocis_ckedge_edited_header.out": ("5.0.4", "ROCIS", 45, 199, 0, ROCIS),
    "phetyr_rocis_ckedge_4.2.out": ("4.2.1", "ROCIS", 47, 199, 0, ROCIS),
    "ticl4_tda_kedge_doquad_3.0.out": ("3.0.2", "TD-DFT/TDA", 5, 25, 0, ROCIS),
}


def read(name, **options):
    return xasquad.read(corpus(f"orca/{name}"), **options)


def last_table(name, description):
    """Wavenumbers and strengths of the last table of that title. A strength is the number with most decimals."""
    title = description.replace("D2+M2+Q2", "ELECTRIC DIPOLE + MAGNETIC DIPOLE + ELECTRIC QUADRUPOLE").split(",")[0]
    lines = [" ".join(line.split()) for line in corpus(f"orca/{name}").read_text("latin-1").splitlines()]
    start = max(index for index, line in enumerate(lines) if line.split(",")[0] == title)
    rows = []
    for line in lines[start + 5 :]:
        if not line[:1].isdigit():
            break
        strength = re.search(r"-?\d+\.\d{9,}", line)
        rows.append((float(re.search(r" (\d+\.\d) ", line)[1]), float(strength[0]) if strength else 0.0))
    return np.array([row for row in rows if row[0]]).T


def test_every_output_of_the_corpus_is_listed():
    folder = corpus("orca")
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in (".out", ".log")}
    assert found == set(OUTPUTS)


@pytest.mark.parametrize("name", OUTPUTS)
def test_states_and_printed_values(name):
    version, method, atoms, states, coupled, levels = OUTPUTS[name]
    spin_free, default = read(name, spin_free=True, printed=True), read(name, printed=True)
    assert (spin_free.provenance.version, spin_free.provenance.method, len(spin_free.atoms)) == (version, method, atoms)
    assert [column.level for column in spin_free.strengths] == levels
    assert (len(spin_free.states), spin_free.spin_orbit, spin_free.warnings) == (states, False, ())
    assert (len(default.states), default.spin_orbit) == (coupled or states, coupled > 0)
    if method == "%xes":
        return  # its tables are normalised, and have tests of their own
    for store in (spin_free, default):
        weight = 0.5 if store.spin_orbit and method == "ROCIS" else 1  # these start from a Kramers doublet
        for column in store.strengths:
            wavenumbers, f = last_table(name, column.description)
            np.testing.assert_allclose(store.states.energy * WAVENUMBERS_PER_HARTREE, wavenumbers, atol=0.11)
            if "divided by E²" not in column.description:
                np.testing.assert_array_equal(weight * column.f, f)
            if column.terms:
                np.testing.assert_allclose(weight * sum(column.terms.values()), f, rtol=2e-5, atol=1e-9)


def test_ticl4_gives_the_truncated_sum_and_keeps_its_degenerate_pair():
    store = read("ticl4_tda_kedge_doquad_3.0.out")
    result = xasquad.compute(store)
    assert (result.level, len(result.f)) == ("truncated", 25)
    np.testing.assert_allclose(result.f[:2], [2.2908e-6, 2.2903e-6], atol=5e-11)
    np.testing.assert_allclose(xasquad.compute(store, "origin-adjusted").f[:2], [1.4513e-6, 1.7181e-6], atol=5e-11)
    assert result.terms["mu2"][2] == pytest.approx(0.000209647, abs=1e-9)  # the combined table says 0.00021
    assert result.terms["Q2"][0] == pytest.approx(2.29050e-6)
    assert store.ground_energy == -2706.88350999


def test_length_and_velocity_strengths_are_kept_apart():
    store = read("dvb_td_6.0.out")
    assert {column.form: column.f[6] for column in store.strengths} == {"length": 1.170940055, "velocity": 0.088890287}
    assert xasquad.compute(store).f_length[6] == 1.170940055
    assert store.states.labels[6] == "0-1Ag->2-1Bu"


@pytest.mark.parametrize(("name", "rows"), [("dvb_td_5.0.out", slice(5, 10)), ("dvb_td_6.0.out", slice(0, 5))])
def test_triplets_keep_their_rows_with_zero_strength(name, rows):
    store = read(name)
    assert store.states.multiplicity[rows].tolist() == [3] * 5
    assert xasquad.compute(store).f[rows].tolist() == [0] * 5


def test_rocis_keeps_its_state_numbers_and_cross_terms():
    store = read("b_rocis_oi_4.0.out", spin_free=True)
    assert store.states.numbers.tolist() == [3, 4, 5, 6]
    terms = store.strengths[-1].terms
    assert (terms["muM"][0], terms["muO"][0]) == pytest.approx((-7.61227e-6, -16.65886e-6))
    assert terms["mu2"][0] == pytest.approx(0.067584596, abs=1e-9)


def test_spin_orbit_terms_are_weighted_like_their_total():
    store = read("dvb_rocis_5.0.out")
    row = store.states.labels.index("0->3")
    assert xasquad.compute(store, "origin-adjusted").terms["mu2"][row] == pytest.approx(
        0.015335682
    )  # the D2 column says 0.03067
    assert store.tensors is None  # only moduli are printed


def test_stale_ratios_of_the_origin_adjusted_spin_orbit_table_are_not_used():
    store = read("dvb_rocis_4.1.out")
    row, terms = store.states.labels.index("0->8"), xasquad.compute(store, "origin-adjusted").terms
    assert (terms["m2"][row], terms["Q2"][row]) == pytest.approx((446.54104e-6 / 2, 0), abs=1e-9)  # Q2/TOT says 0.48


def test_wrong_spin_orbit_velocity_strengths_of_4_0_are_corrected():
    old, new = (read(f"dvb_rocis_{version}.out").strengths[1] for version in ("4.0", "4.1"))
    assert (old.form, new.form) == ("velocity", "velocity")
    assert old.f.sum() == pytest.approx(new.f.sum(), rel=1e-4)


def test_unphysical_spin_orbit_table_is_flagged():
    assert "unphysical" in read("dvb_rocis_6.0.out").warnings[0]
    others = [name for name in OUTPUTS if OUTPUTS[name][4] and name != "dvb_rocis_6.0.out"]
    assert not any(has_code(read(name).warnings, "unphysical-spin-orbit") for name in others)


def test_complex_spin_orbit_moments_give_their_strengths():
    store = read("dvb_td_soc_5.0.out")
    f = 2 / 3 * store.states.energy * (np.abs(store.tensors.length_dipole) ** 2).sum(axis=1)
    np.testing.assert_allclose(f, store.strengths[0].f, atol=2e-5)
    assert store.tensors.length_dipole.imag.any()


def test_eom_takes_the_left_right_strengths_without_the_right_moments():
    store = read("dvb_eom_6.0.out")
    assert (store.strengths[0].f[1], store.tensors, store.notes) == (0.997594919, None, ())


def test_casscf_and_nevpt2_are_two_sets_with_moments_in_debye():
    casscf, nevpt2 = read("casscf_4.2.out", job=1), read("casscf_4.2.out")
    assert casscf.provenance.method == "CASSCF"
    assert casscf.states.energy[0] * WAVENUMBERS_PER_HARTREE == pytest.approx(37192.8)
    assert nevpt2.tensors.length_dipole[0, 2] == pytest.approx(-0.00045 / 2.541746)


def test_an_optimisation_gives_its_last_step():
    last, first = read("benzene_td_opt_5.0.out"), read("benzene_td_opt_5.0.out", job=1)
    assert "4 sets" in last.notes[0]
    assert (first.ground_energy, last.ground_energy) == (-231.97279678, -231.96789727)
    assert first.strengths[0].f[2] == 1.123278932
    assert np.abs(first.atoms.positions - last.atoms.positions).max() > 0.01
    with pytest.raises(MissingDataError, match="from 1 to 4"):
        read("benzene_td_opt_5.0.out", job=5)


def test_origin_whose_fields_touch_in_a_file_without_the_banner():
    store = read("peptide_rocis_ckedge_edited_header.out")
    assert store.strengths[2].origin.tolist() == [1.4229, -26.4344, 33.3988]
    assert store.strengths[3].origin is None


def test_xes_absorption_is_scaled_to_its_moments():
    store = read("ca_xes_xas_4.1.out")
    length, velocity = (column.f for column in store.strengths)
    energy = 5988.384 / EV_PER_HARTREE  # of the line whose INT is 1
    assert (store.states.labels[190], store.emission) == ("0a->253a", False)
    assert length[190] == pytest.approx(2 / 3 * energy * 0.03176**2)
    assert velocity[190] == pytest.approx(2 / 3 / energy * 8.16864**2)
    assert length.max() == length[190]


def test_xes_emission_is_that_of_one_electron():
    store = read("ca_xes_xas_4.1.out", emission=True)
    assert (store.emission, len(store.states), store.states.labels[9]) == (True, 62, "10a->0a")
    # PySCF (BP86/def2-TZVP) gives |<1s|r|2p>| = 0.0326 for the calcium atom.
    f = 2 / 3 * 3635.990 / EV_PER_HARTREE * 0.0326**2
    assert xasquad.compute(store).f[9] == pytest.approx(f, rel=0.04)


def test_a_real_table_cut_in_the_middle(tmp_path):
    lines = corpus("orca/ticl4_tda_kedge_doquad_3.0.out").read_bytes().splitlines(keepends=True)
    path = tmp_path / "cut.out"
    path.write_bytes(b"".join(lines[:1091]))
    with pytest.raises(InputError, match=r"line 1091: the spectrum table stops after 14 of 25 rows"):
        xasquad.read(path)
