"""The quadrature of Slater functions against closed forms."""

import tracemalloc

import numpy as np
import pytest
from slater_closed_forms import derivative, integral, normalised, tensor

from xasquad.integrals import slater
from xasquad.integrals.grid import radial_rule
from xasquad.integrals.slater import SlaterBasis

S, PZ, DXY = (0, 0, 0), (0, 0, 1), (1, 1, 0)
METAL = np.array([0.3, -0.2, 0.5])
# Ligands cut space into cells, so that the metal's integrals have parts on every atom's grid.
POSITIONS = METAL + np.array([[0, 0, 0], [3.4, 0.3, 0], [-1.0, 3.2, 0.8], [0.2, -1.1, -2.7]])
LIGAND_FUNCTIONS = [normalised(S, 0, 5.7), normalised(S, 0, 16.5), normalised(S, 0, 1.2)]


def basis_of(functions, atoms, positions=POSITIONS):
    norms, powers, radial_powers, exponents = zip(*(function[0] for function in functions), strict=True)
    return SlaterBasis(positions, atoms, np.column_stack([powers, radial_powers]), exponents, norms)


def on_metal(functions):
    return basis_of(functions + LIGAND_FUNCTIONS, [0] * len(functions) + [1, 2, 3])


@pytest.mark.parametrize("exponent", [21.4, 25.4, 77.0], ids=["Ti", "Fe", "Pt"])
def test_moments_from_a_metal_1s(exponent):
    holes = [normalised(S, 0, exponent)]
    particles = [
        normalised(S, 3, 1.4),
        normalised(PZ, 0, 11.0),
        normalised((1, 0, 0), 2, 1.1),
        normalised(DXY, 0, 3.1),
        normalised((0, 0, 2), 0, 1.5),
        normalised((1, 1, 1), 0, 2.0),
    ]
    basis = on_metal(holes + particles)
    columns = np.eye(basis.size)
    pair = basis.pair_integrals(columns[:, :1], columns[:, 1:7], METAL)
    for rank, length, velocity in ((1, pair.r, pair.nabla), (2, pair.rr, pair.r_nabla), (3, pair.rrr, pair.rr_nabla)):
        for found, gradient in ((length, False), (velocity, True)):
            expected = tensor(holes, particles, rank, gradient)
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=5e-7 * np.abs(expected).max())


def test_moments_of_valence_functions_about_another_origin():
    functions = [normalised(DXY, 0, 2.0), normalised((1, 0, 0), 1, 1.1), normalised(S, 1, 0.8)]
    basis = on_metal(functions)
    columns, shift = np.eye(basis.size)[:, :3], np.array([1.0, -2.0, 0.5])
    pair = basis.pair_integrals(columns, columns, METAL + shift)
    overlap, r = (tensor(functions, functions, rank) for rank in (0, 1))
    nabla, r_nabla = (tensor(functions, functions, rank, gradient=True) for rank in (1, 2))
    np.testing.assert_allclose(pair.r, r - np.multiply.outer(shift, overlap), atol=2e-6)
    np.testing.assert_allclose(pair.r_nabla, r_nabla - np.multiply.outer(shift, nabla), atol=2e-6)


def two_centre_overlap(a, b, distance):
    """Of normalised 1s functions, from prolate spheroidal coordinates."""
    p, q = (a + b) * distance / 2, (a - b) * distance / 2
    a0, b0 = np.exp(-p) / p, 2 * np.sinh(q) / q
    a2, b2 = a0 * (1 + 2 / p + 2 / p**2), b0 * (1 + 2 / q**2) - 4 * np.cosh(q) / q**2
    return (a * b) ** 1.5 * distance**3 / 4 * (a2 * b0 - a0 * b2)


def test_overlaps_within_and_between_atoms():
    exponents = [25.4, 1.0, 5.7, 16.5, 1.2]
    basis = on_metal([normalised(S, 0, exponent) for exponent in exponents[:2]])
    overlap = basis.overlap_times(np.eye(5))
    np.testing.assert_allclose(np.diag(overlap), 1, atol=1e-7)
    assert overlap[0, 0] == pytest.approx(1, abs=1e-9)
    for row, column in ((0, 4), (1, 2), (1, 3), (1, 4), (2, 4)):
        distance = np.linalg.norm(np.subtract(*POSITIONS[basis.function_atoms[[row, column]]]))
        expected = two_centre_overlap(exponents[row], exponents[column], distance)
        assert overlap[row, column] == pytest.approx(expected, rel=1e-6)


def test_orbitals_that_are_orthonormal_in_closed_form_are_so_on_the_grid():
    functions = [normalised(S, n, exponent) for n, exponent in ((0, 32), (0, 23), (1, 9), (2, 5), (3, 2), (3, 0.9))]
    functions += [normalised(PZ, n, exponent) for n, exponent in ((0, 15), (0, 9), (1, 4), (2, 1.2))]
    functions += [normalised(DXY, 0, exponent) for exponent in (6.4, 3.0, 1.4)]
    orbitals = np.linalg.inv(np.linalg.cholesky(tensor(functions, functions, 0))).T
    orbitals = np.vstack([orbitals, np.zeros((3, len(functions)))])
    metric = orbitals.T @ on_metal(functions).overlap_times(orbitals)
    np.testing.assert_allclose(metric, np.eye(len(functions)), atol=3e-6)


def plane_wave_elements(hole, p, d, k):
    """−<∇1s| exp(ik·r) |2pz, 3dxy> as (K, 3, 2): derivatives of ∫ exp(−sr + ik·r)/r = 4π/(s² + k²)."""
    (norm, _, _, a), (p_norm, _, _, p_exponent), (d_norm, _, _, d_exponent) = hole[0], p[0], d[0]
    (x, y, z), delta = k.T[:, :, None], np.eye(3)
    u = 1 / ((a + p_exponent) ** 2 + (k**2).sum(axis=1, keepdims=True))
    to_p = p_norm * (2 * delta[2] * u**2 - 8 * k * z * u**3)
    u = 1 / ((a + d_exponent) ** 2 + (k**2).sum(axis=1, keepdims=True))
    to_d = d_norm * 1j * (8 * (delta[0] * y + delta[1] * x) * u**3 - 48 * k * x * y * u**4)
    return 4 * np.pi * a * norm * np.stack([to_p, to_d], axis=-1)


def wave_vectors(count, length):
    vectors = np.random.default_rng(1).normal(size=(count, 3))
    return length * vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.mark.parametrize(("exponent", "length"), [(25.4, 1.9), (25.4, 8.0), (5.7, 8.0), (1.5, 0.01), (1.5, 2.0)])
def test_plane_wave_matrix_elements(exponent, length):
    functions = [normalised(S, 0, exponent), normalised(PZ, 0, 2.0), normalised(DXY, 0, 3.1)]
    basis = on_metal(functions)
    columns, shift = np.eye(basis.size), np.array([100.0, 0, -40.0])
    waves = basis.plane_waves(columns[:, :1], columns[:, 1:3], METAL + shift)
    # The longer vectors of the second call need a new grid.
    for k in (wave_vectors(2, length / 10), wave_vectors(6, length)):
        expected = plane_wave_elements(*functions, k) * np.exp(-1j * k @ shift)[:, None, None]
        error = np.abs(waves(k)[:, :, 0] - expected).max(axis=(0, 1))
        assert (error < 2e-6 * np.abs(expected).max(axis=(0, 1)) + 1e-7 * (exponent < 2)).all()


def test_a_small_tail_of_the_hole_on_a_neighbour_is_kept():
    tail, p, d = normalised(S, 0, 2.0), normalised(PZ, 0, 2.0), normalised(DXY, 0, 3.1)
    basis = basis_of([normalised(S, 0, 25.4), tail, p, d], [0, 1, 1, 1], POSITIONS[:2] * 3)
    k = wave_vectors(6, 1.9)
    found = basis.plane_waves(np.array([[1.0], [1e-4], [0], [0]]), np.eye(4)[:, 2:], POSITIONS[1] * 3)(k)[:, :, 0]
    expected = 1e-4 * plane_wave_elements(tail, p, d, k)
    np.testing.assert_allclose(found, expected, atol=1e-4 * np.abs(expected).max())


def test_a_compact_hole_needs_few_points():
    basis = on_metal([normalised(S, 0, 25.4), normalised(PZ, 0, 1.0)])
    assert len(basis.make_grid(1.9, np.eye(basis.size)[:, :1])) < len(basis.grid) / 10


def test_plane_waves_keep_to_their_memory_budget(monkeypatch):
    functions = [normalised(S, 0, 5.7), normalised(PZ, 0, 2.0), normalised(DXY, 0, 3.1)]
    basis = on_metal(functions)
    columns, k = np.eye(basis.size), wave_vectors(200, 1.0)
    monkeypatch.setattr(slater, "KEPT_NUMBERS", 20_000)
    monkeypatch.setattr(slater, "BLOCK_NUMBERS", 2**16)
    waves = basis.plane_waves(columns[:, :1], columns[:, 1:3], METAL)
    waves(k[:1])
    tracemalloc.start()
    found = waves(k)[:, :, 0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
    np.testing.assert_allclose(found, plane_wave_elements(*functions, k), atol=1e-7)


@pytest.mark.parametrize("power", [0, 1, 4, 12])
def test_radial_norm_is_a_close_upper_bound(power):
    hole = normalised(S, 0, 25.4)
    basis = on_metal([hole])
    gradients = [derivative(hole, axis) for axis in range(3)]
    weighted = [[(factor, powers, n + power, exponent) for factor, powers, n, exponent in one] for one in gradients]
    norm = np.sqrt(sum(integral(one, one) for one in weighted))
    bound = basis.plane_waves(np.eye(4)[:, :1], np.eye(4)[:, 1:], METAL).radial_norm(power)
    assert norm <= bound <= 1.1 * norm


@pytest.mark.parametrize("exponent", [0.3, 3.0, 300.0])
def test_the_radial_rule_spans_all_exponents(exponent):
    radii, weights = radial_rule(5e-4 / 300, 22 / 0.3)
    assert weights @ np.exp(-2 * exponent * radii) == pytest.approx(1 / (4 * exponent**3), rel=1e-6)


@pytest.mark.parametrize(
    ("atom", "powers", "exponent"),
    [(1, [0, 0, 0, 0], 1.0), (0, [0, -1, 0, 0], 1.0), (0, [0, 0, 0, 99], 1.0), (0, [0, 0, 0, 0], 0.0)],
)
def test_impossible_functions_are_refused(atom, powers, exponent):
    with pytest.raises(ValueError, match="a basis function"):
        SlaterBasis(np.zeros((1, 3)), [atom], [powers], [exponent], [1.0])
