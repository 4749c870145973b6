"""The paper's formulas against invariances and closed forms, on random tensors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import lebedev_rule
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

import xasquad
from xasquad.intensity.beam import make_beam
from xasquad.intensity.multipole import isotropic_terms, oriented_terms
from xasquad.moments.store import MomentStore, Provenance, States
from xasquad.moments.tensors import from_gradients, shift_origin
from xasquad.units import C

SEEDS = st.integers(0, 2**32 - 1)
ZERO = np.zeros(3)


def random_gradients(seed, is_complex=False, count=3):
    random = np.random.default_rng(seed)

    def draw(rank):
        shape = (count, *[3] * rank)
        return random.normal(size=shape) + (1j * random.normal(size=shape) if is_complex else 0)

    r = draw(3)
    return random, random.uniform(20, 400, count), draw(1), draw(2), r + r.transpose(0, 2, 1, 3)


def moved(d, p, r, a):
    """D, P and R about the origin a, straight from their definitions."""
    cross = np.einsum("a,nbc->nabc", a, p)
    r = r - cross - cross.transpose(0, 2, 1, 3) + np.einsum("a,b,nc->nabc", a, a, d)
    return d, p - np.einsum("a,nc->nac", a, d), r


def store_of(energy, tensors):
    return MomentStore(Provenance("test"), States(energy), tensors=tensors)


def terms_of(energy, tensors, beam=None):
    moments = dict(tensors.items())
    return oriented_terms(energy, moments, "velocity", beam) if beam else isotropic_terms(energy, moments, "velocity")


@given(SEEDS)
def test_five_terms_add_up_to_the_closed_form(seed):
    _, energy, d, p, r = random_gradients(seed)
    second = 4 * np.einsum("nac,nac->n", p, p) - np.einsum("naa->n", p) ** 2 - np.einsum("nac,nca->n", p, p)
    second += 2 * np.einsum("nabb,na->n", r, d) - 4 * np.einsum("naac,nc->n", r, d)
    closed = 2 / energy * ((d * d).sum(axis=1) / 3 + (energy / C) ** 2 / 30 * second)
    assert_allclose(xasquad.compute(store_of(energy, from_gradients(energy, ZERO, d, p, r))).f, closed, atol=1e-13)


@given(SEEDS, st.booleans())
def test_shift_formulas_match_moved_operators(seed, is_complex):
    random, energy, *gradients = random_gradients(seed, is_complex)
    a = random.normal(size=3) * 10
    shifted = dict(shift_origin(from_gradients(energy, ZERO, *gradients), energy, a).items())
    direct = dict(from_gradients(energy, a, *moved(*gradients, a)).items())
    assert len(direct) == 5
    for name, tensor in direct.items():
        assert_allclose(shifted[name], tensor, atol=1e-12)


@given(SEEDS, st.booleans(), st.sampled_from([None, (0, 1, 0), "left", "left-right"]))
def test_total_survives_rotation_and_shift(seed, is_complex, polarization):
    random, energy, d, p, r = random_gradients(seed, is_complex)
    turn = Rotation.random(rng=random).as_matrix()
    turned = d @ turn.T, turn @ p @ turn.T, np.einsum("ia,jb,kc,nabc->nijk", turn, turn, turn, r)
    beam = turned_beam = None
    if polarization:
        beam = make_beam((1, 0, 0), polarization)
        turned_beam = make_beam(turn[:, 0], polarization if isinstance(polarization, str) else turn[:, 1])
    before = terms_of(energy, from_gradients(energy, ZERO, d, p, r), beam)
    far = shift_origin(from_gradients(energy, ZERO, *turned), energy, random.normal(size=3) * 100)
    after = terms_of(energy, far, turned_beam)
    assert_allclose(sum(after.values()), sum(before.values()), atol=1e-9)
    assert polarization == "left-right" or np.abs(after["Q2"] - before["Q2"]).max() > 1e-4


@given(SEEDS, st.booleans())
def test_oriented_terms_average_to_the_isotropic_ones(seed, is_complex):
    _, energy, *gradients = random_gradients(seed, is_complex)
    tensors = from_gradients(energy, ZERO, *gradients)
    points, weights = lebedev_rule(5)
    oriented = [terms_of(energy, tensors, make_beam(k, "unpolarized")) for k in points.T]
    for name, term in (terms_of(energy, tensors) | {"Qm": 0, "first": 0}).items():
        assert_allclose(np.average([terms[name] for terms in oriented], 0, weights), term, atol=1e-13)


def test_oriented_terms_are_the_papers():
    _, energy, *gradients = random_gradients(1)
    t = from_gradients(energy, ZERO, *gradients)
    mu, q, m = t.velocity_dipole[:, 1], t.velocity_quadrupole[:, 0, 1], t.magnetic_dipole[:, 2]
    papers = {
        "mu2": 2 * energy * mu**2,
        "Q2": energy**3 / (2 * C**2) * q**2,
        "m2": 2 * energy * m**2,
        "Qm": -2 * energy**2 / C * q * m,
        "muO": -2 * energy**3 / (3 * C**2) * mu * t.velocity_octupole[:, 0, 0, 1],
        "muM": 2 * energy**2 / C * mu * t.magnetic_quadrupole[:, 2, 0],
        "first": 0,
    }
    found = terms_of(energy, t, make_beam("x", "y"))
    for name, term in papers.items():
        assert_allclose(found[name], term, atol=1e-14)


def test_left_light_along_z_raises_the_angular_momentum():
    # <s|∇|p₊₁> is along x + iy, for p₊₁ ∝ x + iy.
    energy = np.array([10.0])
    store = store_of(energy, from_gradients(energy, ZERO, np.array([[1, 1j, 0]])))
    f = {sense: xasquad.compute(store, k="z", polarization=sense).f[0] for sense in ("left", "right", "left-right")}
    assert f == pytest.approx({"left": 0.4, "right": 0, "left-right": 0.4})
    assert xasquad.compute(store, k=(0, 0, -1), polarization="right").f[0] == pytest.approx(0.4)


def test_circular_difference_averages_to_the_rotatory_strength():
    # Rosenfeld: R = Im <0|mu|n>·<n|m|0> with m = −i r×∇/(2c), and (f_L − f_R)/f = 4R/|mu|².
    _, energy, d, p, r = random_gradients(5)
    curl = np.stack([p[:, 1, 2] - p[:, 2, 1], p[:, 2, 0] - p[:, 0, 2], p[:, 0, 1] - p[:, 1, 0]], axis=1)
    rotatory = (d / energy[:, None] * curl).sum(axis=1) / (2 * C)
    store = store_of(energy, from_gradients(energy, ZERO, d, p, r))
    points, weights = lebedev_rule(5)
    differences = [xasquad.compute(store, k=k, polarization="left-right").f for k in points.T]
    assert_allclose(np.average(differences, 0, weights), 8 / 3 * energy * rotatory, atol=1e-13)


def test_average_about_an_axis():
    _, energy, *gradients = random_gradients(2, is_complex=True)
    store = store_of(energy, from_gradients(energy, ZERO, *gradients))
    turns = Rotation.from_rotvec(np.outer(np.arange(36) * np.pi / 18, [0, 0.6, 0.8]))
    each = [xasquad.compute(store, k=turn.apply([1, 0, 0]), polarization=turn.apply([0, 1, 0])).f for turn in turns]
    averaged = xasquad.compute(store, k="x", polarization="y", average_about="0,3,4").f
    assert_allclose(averaged, np.mean(each, axis=0), atol=1e-13)


@pytest.mark.parametrize("is_complex", [False, True])
def test_adjusted_origin_is_the_minimum_of_the_truncated_sum(is_complex):
    _, energy, *gradients = random_gradients(3, is_complex, count=1)
    store = store_of(energy, from_gradients(energy, ZERO, *gradients))
    lowest = minimize(lambda point: xasquad.compute(store, "truncated", origin=point).f[0], ZERO, tol=1e-12).fun
    assert xasquad.compute(store, "origin-adjusted").f[0] == pytest.approx(lowest, rel=1e-8)


def test_a_dipole_of_rounding_noise_does_not_move_the_adjusted_origin():
    _, energy, d, p, r = random_gradients(4)
    store = store_of(energy, from_gradients(energy, ZERO, 1e-13 * d, p, r))
    assert_allclose(xasquad.compute(store, "origin-adjusted").f, xasquad.compute(store, "truncated").f)
