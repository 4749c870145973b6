"""The untruncated operator: a closed form, its limit, and the bounds on its approximations."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from running import CUCL4, H2S, TIF4, refusal, run, table

import xasquad
from xasquad.integrals import screening
from xasquad.integrals.fourier import GaussianPlaneWaves
from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.libcint import ShellTable
from xasquad.integrals.recompute import transition_tensors
from xasquad.integrals.shells import Shell
from xasquad.intensity.exact import ExactOperator
from xasquad.moments.wavefunction import Channel, Wavefunction
from xasquad.units import C

pytest.importorskip("pyscf")
DIRECTIONS = np.array([[0.6, 0.0, 0.8], [0.0, -1.0, 0.0], [2 / 3, 1 / 3, -2 / 3]])


@cache
def sample(path):
    return xasquad.read(path)


def test_harmonic_oscillator_in_closed_form():
    # For exp(−ar²) and its p partner, <f> = (2a/3E) exp(−k²/4a) at any k.
    a, energy = 1.7, np.array([30.0, 300.0, 700.0])
    basis = GaussianBasis([Shell(0, 0, [a], [1]), Shell(0, 1, [a], [1])], [[1.0, 2.0, 3.0]])
    amplitudes = np.eye(3)[:, None]
    channel = Channel(np.eye(4)[:, :1], np.eye(4)[:, 1:], amplitudes, amplitudes)
    found = ExactOperator(Wavefunction(basis, (channel,)), energy, np.zeros(3)).strengths()
    assert_allclose(found, 2 * a / (3 * energy) * np.exp(-((energy / C) ** 2) / (4 * a)), rtol=1e-9)


def test_second_order_is_the_limit_with_an_error_of_fourth_order():
    store = sample(H2S)
    errors = []
    for scale in (0.5, 0.25):
        energy = store.states.energy * scale
        tensors = transition_tensors(store.wavefunction, energy, store.tensors.origin)
        slower = replace(store, states=replace(store.states, energy=energy), tensors=tensors)
        result = xasquad.compute(slower, compare_exact=True)
        errors.append(result.extras["truncation_error"] / result.f)
    assert_allclose(errors[0] / errors[1], 16, rtol=0.06)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-9])
def test_interpolation_in_k_keeps_its_bound(tolerance):
    store = sample(TIF4)
    (channel,) = store.wavefunction.channels
    repeated = replace(channel, minus=np.tile(channel.minus, (4, 1, 1)))
    wavefunction = replace(store.wavefunction, channels=(repeated,))
    energy, origin = np.linspace(178, 181, 20), store.tensors.origin
    interpolated, direct = (ExactOperator(wavefunction, energy, origin, bound) for bound in (tolerance, 0.0))
    assert len(interpolated.nodes) < 10 and len(direct.nodes) == 20
    error = np.abs(interpolated.along(DIRECTIONS) - direct.along(DIRECTIONS)).max()
    assert 0 < error <= interpolated.error_bound <= tolerance


@pytest.mark.parametrize("threshold", [1e-3, 1e-6])
def test_screening_errs_by_less_than_its_threshold(threshold):
    wavefunction = sample(CUCL4).wavefunction
    basis, channel = wavefunction.basis, wavefunction.channels[0]
    shells = ShellTable.from_shells(basis.shells, basis.positions, cartesian=True)
    orbitals = basis.to_cartesian(channel.holes), basis.to_cartesian(channel.particles)
    screened, full = (GaussianPlaneWaves(shells, *orbitals, cut)(2.4 * DIRECTIONS) for cut in (threshold, 1e-300))
    assert 0 < np.abs(screened - full).max() < threshold


def test_screening_leaves_second_order_unchanged(monkeypatch):
    screened = xasquad.compute(xasquad.read(CUCL4)).f
    monkeypatch.setattr(screening.pair_mask, "__defaults__", (1e-300,))
    assert_allclose(screened, xasquad.compute(xasquad.read(CUCL4)).f, rtol=1e-7, atol=1e-16)


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.booleans())
def test_plane_waves_expand_into_the_multipole_integrals(seed, spherical):
    # Two routes through different libraries, for every angular momentum up to h.
    random = np.random.default_rng(seed)
    shells = [Shell(momentum % 2, momentum, random.uniform(1, 3, 2), [1, 0.5], spherical) for momentum in range(6)]
    basis = GaussianBasis(shells, random.normal(size=(2, 3)) / 2)
    assert_allclose(np.diag(basis.overlap_times(np.eye(basis.size))), 1)
    holes, particles = random.normal(size=(2, basis.size, 2))
    origin, k, field = random.normal(size=3), 1e-3 * DIRECTIONS[0], DIRECTIONS[1]
    pair = basis.pair_integrals(holes, particles, origin)
    series = pair.nabla + 1j * np.tensordot(k, pair.r_nabla, 1) - np.tensordot(np.outer(k, k), pair.rr_nabla, 2) / 2
    waves = basis.plane_waves(holes, particles, origin)(k[None])[0]
    assert_allclose(np.tensordot(field, waves - series, 1), 0, atol=2e-7)


@pytest.mark.parametrize("beam", [("--polarization", "left"), ("--polarization", "z", "--average-about", "1,1,1")])
def test_exact_and_second_order_agree_for_any_beam(beam):
    rows = table("compute", TIF4, "--k", "1,2,0", *beam, "--compare-exact")
    assert_allclose(rows["f_exact"], rows["f_second_order"], rtol=0.02)


def test_circular_difference_has_the_same_sign_at_both_levels():
    rows = table("compute", TIF4, "--k", "1,2,3", "--polarization", "left-right", "--compare-exact")
    assert_allclose(rows["f_exact"], rows["f_second_order"], atol=0.03 * np.abs(rows["f"]).max())


def test_extract_keeps_exact_strengths(tmp_path):
    beam = ("--k", "x", "--polarization", "0,1,1")
    run("extract", H2S, "-o", tmp_path / "kept.json", "--level", "exact", *beam)
    for options in ((), beam):
        kept, direct = (table("compute", path, "--level", "exact", *options) for path in (tmp_path / "kept.json", H2S))
        assert_allclose(kept["f"], direct["f"], rtol=1e-12)
    assert "oriented" in refusal(
        "compute", tmp_path / "kept.json", "--level", "exact", "--k", "x", "--polarization", "y"
    )


@pytest.mark.parametrize("level", ["second-order", "exact"])
def test_square_planar_pre_edge_has_a_period_of_90_degrees(level):
    options = ("--k", "Cu1-Cl2", "--polarization", "Cu1-Cl3", "--axis", "Cu1-Cl2^Cu1-Cl3", "--angles", "0:180:15")
    rows = table("scan", CUCL4, *options, "--states", "1", "--level", level)
    # d(x²−y²) is dark with the field along a bond, and brightest between two.
    assert_allclose(rows["f"] / rows["f"].max(), np.sin(np.radians(2 * rows["angle_deg"])) ** 2, atol=1e-3)
    assert rows["f"].max() > 1e-6


def test_a_dipole_line_has_a_period_of_180_degrees_and_the_sample_turns_anticlockwise():
    rows = table("scan", H2S, "--k", "z", "--polarization", "x", "--axis", "z", "--states", "1", "--angles", "0:360:30")
    x, y, _ = sample(H2S).tensors.velocity_dipole[0]
    shape = np.cos(np.radians(rows["angle_deg"]) + np.arctan2(y, x)) ** 2
    assert_allclose(rows["f"] / rows["f"].max(), shape / shape.max(), atol=5e-3)


def test_a_polarization_must_be_perpendicular():
    assert "45.0°" in refusal("compute", TIF4, "--k", "x", "--polarization", "1,1,0", status=2)
    assert "180.0°" in refusal("compute", CUCL4, "--k", "Cu1-Cl2", "--polarization", "Cu1-Cl4")
    assert "both" in refusal("compute", TIF4, "--k", "x", status=2)
    assert "no length" in refusal("compute", TIF4, "--k", "0,0,0", "--polarization", "x", status=2)
