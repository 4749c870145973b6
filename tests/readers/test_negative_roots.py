"""Negative roots of a core-hole reference, as emission lines."""

from dataclasses import replace

import numpy as np
import pytest
from described_fchk import described_qchem_log
from k_edge_runs import EV, k_edge, write
from numpy.testing import assert_allclose
from running import refusal, table
from support import SAMPLES, expected, field

import xasquad
from xasquad.integrals.recompute import transition_tensors
from xasquad.moments.tensors import shift_origin

SAMPLE = SAMPLES / "h2s_emission_nwchem" / "h2s_xes.out"
PYSCF = expected("h2s_emission.json")


@pytest.mark.parametrize("options", [{}, {"emission": True}, {"absorber": "S"}], ids=str)
def test_nwchem_lines_are_those_of_an_independent_pyscf_run(options):
    store = xasquad.read(SAMPLE, **options)
    result = xasquad.compute(store)
    assert (store.emission, result.level, store.absorbers, result.warnings) == (True, "second-order", (0,), ())
    assert set(store.states.edges) == {"S-K"}
    assert_allclose(result.energy_ev, PYSCF["energy_ev"], atol=1e-3)
    assert_allclose(result.f, PYSCF["f_second_order"], rtol=3e-4)
    # The higher terms are a three-hundredth of the total, so they are compared on their own.
    beyond = np.divide(PYSCF["f_second_order"], PYSCF["f_dipole_velocity"]) - 1
    assert_allclose(result.f / result.terms["mu2"] - 1, beyond, rtol=2e-3)
    assert_allclose(xasquad.compute(store, "exact").f, result.f, rtol=1e-4)


def test_reversed_moments_are_those_of_the_reversed_transitions():
    store, printed = xasquad.read(SAMPLE), xasquad.read(SAMPLE, printed=True).tensors
    direct = transition_tensors(store.wavefunction, store.states.energy, store.tensors.origin)
    for name, tensor in store.tensors.items():
        # The printed basis leaves the orbitals orthogonal to 1e-6 only, which the traces feel.
        assert_allclose(tensor, getattr(direct, name), atol=1e-7, err_msg=name)
    moved = shift_origin(direct, store.states.energy, printed.origin)
    phase = np.sign(np.sum(moved.length_dipole * printed.length_dipole, axis=1))[:, None]
    assert_allclose(phase * moved.magnetic_dipole, printed.magnetic_dipole, atol=2e-6)


def test_a_real_run_without_amplitudes():
    path = field("nwchem/aminothiazole_emission_6.8.out.xz")
    rows = table("compute", path)
    assert len(rows["f"]) == 25 and rows["f"].min() >= 0 and set(rows["edge"]) == {"S-K"}
    assert (rows["energy_ev"][0], rows["f"][0]) == (pytest.approx(2488.008, abs=2e-3), 0.0014299334)
    assert "emission" in refusal("spectrum", path, "--unit", "Mb", status=2)


@pytest.mark.parametrize("sign", [1, -1])
def test_qchem_strengths_of_either_sign(tmp_path, sign):
    run = k_edge(spin=1)
    text = described_qchem_log(replace(run, energy=-run.energy))
    text = text if sign < 0 else text.replace("-0.0", " 0.0")
    store = xasquad.read(write(tmp_path, {"run.out": text}))
    assert store.emission
    assert_allclose(xasquad.compute(store).energy_ev, run.energy * EV, atol=1e-4)
    assert_allclose(xasquad.compute(store).f, run.f_length, atol=1e-10)


def test_a_run_that_also_absorbs_gives_one_direction_at_a_time(tmp_path):
    run = k_edge(spin=1)
    signs = np.where(np.arange(len(run.energy)) < 1, -1, 1)
    path = write(tmp_path, {"run.out": described_qchem_log(replace(run, energy=signs * run.energy))})
    upward, downward = xasquad.read(path), xasquad.read(path, emission=True)
    assert (upward.emission, upward.states.numbers[0], upward.notes[-1].code) == (False, 2, "emission-left-out")
    assert (downward.emission, downward.states.numbers.tolist()) == (True, [1])
