"""Populations of initial states against the two-level closed form, and dipoles with few digits."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from running import refusal, run, table
from support import field

import xasquad
from xasquad.moments.initial_states import InitialStates
from xasquad.moments.store import MomentStore, Provenance, States, Strengths
from xasquad.moments.tensors import Tensors

GAP_CM, BOLTZMANN_CM, CM_PER_HARTREE = 100.0, 0.695034800, 219474.63


def two_levels(of_rows=(1, 2), **more):
    initial = InitialStates([1, 2], [0, GAP_CM / CM_PER_HARTREE], of_rows, 300.0, **more)
    strengths = (Strengths("dipole", "length", np.array([0.2, 0.5])),)
    return MomentStore(
        Provenance("made up"), States(np.array([26.0, 26.1])), strengths=strengths, initial_states=initial
    )


def upper_share(kelvin):
    return 1 / (1 + np.exp(GAP_CM / (BOLTZMANN_CM * kelvin)))


@pytest.mark.parametrize("kelvin", [None, 4, 77, 1000])
def test_a_store_takes_any_temperature(kelvin, tmp_path):
    xasquad.save(two_levels(), tmp_path / "two.json")
    options = () if kelvin is None else ("--temperature", kelvin)
    upper = upper_share(kelvin or 300)
    rows = table("compute", tmp_path / "two.json", *options)
    assert_allclose(rows["f"], [0.2 * (1 - upper), 0.5 * upper], rtol=1e-5)
    assert_allclose(rows["initial_ev"], [0, GAP_CM / 8065.544], rtol=1e-6)
    assert table("integrate", tmp_path / "two.json", *options)["f"] == pytest.approx(rows["f"].sum())


def test_weights_that_cannot_be_undone_are_refused(tmp_path):
    fixed = two_levels(weights_fixed=True)
    assert_allclose(xasquad.compute(fixed, temperature=300).f, [0.2, 0.5])
    with pytest.raises(xasquad.MissingDataError, match="cannot be undone"):
        xasquad.compute(fixed, temperature=4)
    xasquad.save(two_levels(), tmp_path / "two.json")
    rows = run("compute", tmp_path / "two.json").stdout
    assert "`compute`" in refusal("spectrum", "--combine", "boltzmann", "--temperature", 4, stdin=rows, status=2)


def test_a_temperature_that_cannot_act_does_not_pass_in_silence():
    one_state = replace(two_levels(), initial_states=None)
    result = xasquad.compute(one_state, temperature=4)
    assert_allclose(result.f, [0.2, 0.5])
    assert "unused-option" in [text.code for text in result.warnings]
    with pytest.raises(xasquad.MissingDataError, match="--temperature cannot act"):
        xasquad.compute(replace(one_state, spin_orbit=True), temperature=4)


def test_initial_states_without_rows_are_warned_of():
    lower_only = two_levels(of_rows=(1, 1))
    (warning,) = [text for text in xasquad.compute(lower_only).warnings if text.code == "missing-population"]
    assert f"{1 - upper_share(300):.0%}" in warning
    assert "missing-population" not in [text.code for text in xasquad.compute(lower_only, temperature=4).warnings]


def test_a_two_digit_dipole_is_scaled_to_the_printed_strength():
    rows = table("compute", field("excerpts/qchem_6.1_cl_k.out"), "--k", "z", "--polarization", "x")
    assert rows["f"][1] == pytest.approx(2.3147e-4, rel=1e-4)


def rounded_run(dipole):
    """One line whose dipole is printed with four decimals, and its strength with ten."""
    energy, dipole = np.array([100.0]), np.array([dipole])
    tensors = Tensors(np.zeros(3), length_dipole=dipole.round(4), resolution={"length_dipole": 1e-4})
    f = 2 * energy / 3 * (dipole**2).sum()
    strengths = (Strengths("dipole", "length", f.round(10), resolution=1e-10),)
    return MomentStore(Provenance("made up"), States(energy), tensors=tensors, strengths=strengths), f


def test_a_coarse_direction_is_warned_of_and_a_fine_one_is_not():
    def along_x(store):
        result = xasquad.compute(store, k="z", polarization="x")
        return result.f, "coarse-dipoles" in [text.code for text in result.warnings]

    store, f = rounded_run([0.00106, 0, 0])
    assert along_x(store) == (pytest.approx(3 * f, rel=1e-5), False)
    assert along_x(replace(store, strengths=()))[1]
    assert along_x(rounded_run([0.00024, 0.00016, 0])[0])[1]
    assert not along_x(rounded_run([0.024, 0.016, 0])[0])[1]
