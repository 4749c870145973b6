"""The calculator against reference values, which were computed without xasquad."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from running import parse, run, table
from support import corpus, expected, own_run

import xasquad
from xasquad.intensity.exact import ExactOperator

CASES = ["ticl4_cl_k", "clo2_cl_k_unrestricted", "ticl4_cl_k_delocalised", "vinylferrocene_fe_k"]


@cache
def case(name):
    return xasquad.read(own_run(f"pyscf/{name}.chk")), expected(f"pyscf/{name}.expected.json")


@pytest.mark.parametrize("name", CASES)
def test_second_order_and_its_terms_at_every_origin(name):
    store, reference = case(name)
    largest = max(reference["f_second_order"])
    close = {"rtol": 1e-6, "atol": 1e-9 * largest}
    assert store.absorbers[0] + 1 == reference["absorber_atom"]
    for place, terms in reference["terms"].items():
        result = xasquad.compute(store, origin=None if place == "absorber" else terms["origin_angstrom"])
        assert result.level == "second-order"
        assert_allclose(result.energy_ev, reference["energy_ev"], rtol=1e-7)
        assert_allclose(result.f, reference["f_second_order"], **close)
        assert_allclose(result.f_length, reference["f_dipole_length"], **close)
        for term, values in result.terms.items():
            assert_allclose(values, terms[f"f_{term}"], **close)
        assert len(result.terms) == 5
        assert_allclose(sum(result.terms.values()), result.f, rtol=0, atol=1e-8 * largest)


@pytest.mark.parametrize("name", CASES)
def test_exact_and_oriented(name):
    store, reference = case(name)
    assert_allclose(xasquad.compute(store, "exact").f, reference["f_exact"], rtol=1e-5)
    oriented = reference["oriented"]
    result = xasquad.compute(store, k=oriented["k"], polarization=oriented["polarization"], compare_exact=True)
    assert_allclose(result.f, oriented["f_second_order"], rtol=1e-6)
    assert_allclose(result.extras["f_exact"], oriented["f_exact"], rtol=1e-5)
    assert_allclose(result.extras["truncation_error"], result.f - result.extras["f_exact"])


@pytest.mark.parametrize(("name", "gap"), [("h2s_origin_on_S.out", 1e-6), ("tif4_origin_on_Ti.out", 3e-4)])
def test_exact_against_what_openmolcas_printed(name, gap):
    store = xasquad.read(own_run(f"openmolcas/{name}"))
    printed = expected("expected.json")[f"openmolcas/{name}"]["f_exact_printed"]
    # OpenMolcas stops at the Lebedev rule of order 5. On that rule every digit agrees; the gap is its own error.
    amplitudes = ExactOperator(store.wavefunction, store.states.energy, store.tensors.origin)
    assert_allclose(amplitudes.isotropic(5), printed, rtol=1e-8)
    converged = xasquad.compute(store, "exact").f
    assert_allclose(converged, amplitudes.isotropic(41), rtol=1e-6)
    assert_allclose(converged, printed, rtol=gap)


def test_negative_strengths_are_kept_and_warned_of():
    result = run("compute", own_run("pyscf/ticl4_cl_k_delocalised.chk"), "--format", "csv")
    assert (parse(result.stdout)["f"] < 0).sum() == 6
    assert result.stderr.count("warning") == 1
    assert "6 of 20 strengths are negative" in result.stderr and "--level exact" in result.stderr


def test_emission():
    reference = case("ticl4_cl_k")[1]["emission"]
    rows = table("compute", own_run("pyscf/ticl4_cl_k.chk"), "--emission", "--absorber", "Ti")
    assert [int(label.split("->")[0]) for label in rows["label"]] == reference["donor_orbital"]
    assert_allclose(rows["energy_ev"], reference["energy_ev"], rtol=1e-7)
    assert_allclose(rows["f"], reference["f_second_order"], rtol=1e-5, atol=1e-15)


def test_equivalent_emitters_get_localised_holes():
    path = own_run("pyscf/ticl4_cl_k_delocalised.chk")
    result = xasquad.compute(xasquad.read(path, emission=True, absorber="Cl"))
    one = xasquad.compute(xasquad.read(path, emission=True, absorber="Cl4"))
    holes = np.array(result.holes)
    assert set(one.holes) == {"Cl4"} and len(result) == 4 * len(one) == 4 * 40
    assert result.f.min() > -1e-6 * result.f.max()
    for atom in ("Cl2", "Cl3", "Cl4", "Cl5"):
        assert_allclose(result.f[holes == atom].sum(), one.f.sum(), rtol=1e-6)


@pytest.mark.parametrize("scheme", ["lowdin", "mulliken"])
def test_assignment(scheme):
    titanium = xasquad.compute(case("ticl4_cl_k")[0], assign=True, population=scheme)
    assert titanium.holes[0] == "Cl2" and titanium.pairs[0] == "2->46:1.00"
    assert titanium.extras["share_Ti_d"][0] == pytest.approx(0.77, abs=0.02)
    iron = xasquad.compute(case("vinylferrocene_fe_k")[0], assign=True, population=scheme)
    assert iron.extras["share_absorber_d"][0] == pytest.approx(0.44, abs=0.02)
    assert iron.extras["share_C_p"][0] > 0.45
    assert_allclose(sum(share for name, share in iron.extras.items() if name.startswith("share_")), 1)


def test_orca_truncated_on_the_absorber_is_preferred_to_origin_adjusted():
    path = corpus("orca/ticl4_tda_kedge_doquad_3.0.out")
    result = run("compute", path, "--format", "csv")
    rows = parse(result.stdout)
    assert rows["level"] == ["truncated"] * 25 and result.stderr.count("level truncated") == 1
    assert_allclose(rows["f"][:2], [2.2908e-6, 2.2903e-6], rtol=5e-5)
    assert_allclose(table("compute", path, "--level", "origin-adjusted")["f"][:2], [1.45e-6, 1.72e-6], rtol=5e-3)


@pytest.mark.parametrize("name", ["phetyr_rocis_ckedge_4.2.out", "dvb_rocis_4.1.out", "dvb_rocis_5.0.out"])
def test_truncated_far_from_the_absorbers_is_not_the_default(name):
    assert set(table("compute", corpus(f"orca/{name}"))["level"]) == {"dipole"}


@pytest.mark.parametrize("name", ["h2s_rpa", "h2s_tda", "tif4_tda"])
def test_nwchem_text_never_passes_on_its_shifted_total(name):
    on_absorber = table("compute", own_run(f"nwchem/{name}.out"), "--printed")
    shifted = table("compute", own_run(f"nwchem/{name}_shift10A.out"), "--printed")
    assert set(on_absorber["level"]) == {"truncated"}
    count = len(shifted["f"])
    assert_allclose(shifted["f"], on_absorber["f"][:count], rtol=0.02, atol=1e-6)
