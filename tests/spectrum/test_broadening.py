"""Line shapes against closed forms, and the fast sum against the direct one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from running import TIF4, parse, refusal, run, sticks_file, table
from scipy.special import erfcx

from xasquad.spectrum.broadening import broadened, direct_sum
from xasquad.spectrum.shapes import Growth, LineShape

CENTRE, STRENGTH = 100.00337, 0.25


@pytest.fixture
def stick(tmp_path):
    return sticks_file(tmp_path / "stick.csv", [CENTRE], [STRENGTH])


def half_points(curve):
    x, y = curve["energy_ev"], curve["intensity"]
    top = y.argmax()
    return np.interp(y[top] / 2, y[:top], x[:top]), np.interp(-y[top] / 2, -y[top:], x[top:])


def voigt_height(gaussian, lorentzian):
    sigma = gaussian / np.sqrt(8 * np.log(2))
    return erfcx(lorentzian / 2 / (sigma * np.sqrt(2))) / (sigma * np.sqrt(2 * np.pi))


@pytest.mark.parametrize(
    ("shape", "height", "lorentzian"),
    [
        ("gaussian", np.sqrt(4 * np.log(2) / np.pi) / 0.8, 0),
        ("lorentzian", 2 / np.pi / 0.8, 0.8),
        ("voigt", voigt_height(0.8 / 1.6376, 0.8 / 1.6376), 0.8 / 1.6376),
    ],
)
def test_one_stick_between_grid_points(stick, shape, height, lorentzian):
    curve = table("spectrum", stick, "--shape", shape, "--broaden", "0.8eV", "--range", "50:150", "--step", "0.002")
    left, right = half_points(curve)
    assert right - left == pytest.approx(0.8, rel=2e-5)
    assert (left + right) / 2 == pytest.approx(CENTRE, abs=1e-5)
    assert curve["intensity"].max() == pytest.approx(STRENGTH * height, rel=2e-5)
    inside = 1 - 2 / np.pi * np.arctan(lorentzian / 2 / 50)
    assert np.trapezoid(curve["intensity"], curve["energy_ev"]) == pytest.approx(STRENGTH * inside, rel=1e-5)


@pytest.mark.parametrize("width", ["0.5", "0.5eV", "500meV", "4032.772cm-1", "0.018374661hartree", "5e-1 EV"])
def test_widths_in_any_unit(stick, width):
    left, right = half_points(table("spectrum", stick, "--broaden", width, "--step", "0.001"))
    assert right - left == pytest.approx(0.5, rel=1e-4)


def test_lifetime(stick):
    curve = table("spectrum", stick, "--broaden", "0.6", "--lifetime", "1.3", "--step", "0.002")
    assert curve["intensity"].max() == pytest.approx(STRENGTH * voigt_height(0.6, 1.3), rel=1e-5)
    left, right = half_points(table("spectrum", stick, "--lifetime", "1.3", "--step", "0.002"))
    assert right - left == pytest.approx(1.3, rel=1e-4)
    piped = run("compute", TIF4).stdout  # Krause and Oliver give 0.94 eV for the Ti K level
    assert_allclose(
        table("spectrum", "--lifetime", "auto", stdin=piped)["intensity"],
        table("spectrum", TIF4, "--lifetime", "0.94")["intensity"],
        rtol=1e-5,
    )
    assert "--lifetime 1.25eV" in refusal("spectrum", stick, "--lifetime", "auto")


@pytest.mark.parametrize(
    ("law", "width"), [("linear:0.1:90", 2.000337), ("linear:0.1", 1.0), ("arctan:4:95.00337:5", 4.0)]
)
def test_growing_widths(stick, law, width):
    left, right = half_points(table("spectrum", stick, "--grow", law, "--step", "0.002"))
    assert right - left == pytest.approx(width, rel=1e-4)


def test_units_and_normalisation(stick):
    def area(*options):
        curve = table("spectrum", stick, *options)
        return np.trapezoid(curve["intensity"], curve["energy_ev"])

    assert area("--unit", "Mb") == pytest.approx(109.76 * STRENGTH, rel=1e-4)
    # The textbook relation: f = 4.319e-9 ∫ ε dν, with ν in cm-1.
    assert 4.319e-9 * 8065.544 * area("--unit", "molar") == pytest.approx(STRENGTH, rel=2e-4)
    assert area("--normalize", "area") == pytest.approx(1)
    assert table("spectrum", stick, "--normalize", "max")["intensity"].max() == pytest.approx(1)


def test_grid(stick):
    curve = table("spectrum", stick, "--shift", "23.4eV", "--range", "120:125", "--step", "0.01")
    assert_allclose(curve["energy_ev"], np.linspace(120, 125, 501))
    assert curve["energy_ev"][curve["intensity"].argmax()] == pytest.approx(123.40)
    assert np.diff(table("spectrum", stick, "--broaden", "2meV")["energy_ev"]).max() < 2e-4
    assert "too coarse" in run("spectrum", stick, "--broaden", "0.1", "--step", "0.1").stderr
    assert "outside the range" in run("spectrum", stick, "--range", "7105:7125").stderr
    assert "limits" in refusal("spectrum", stick, "--range", "0:100000", "--step", "1e-6", status=2)


def test_tails_from_outside_and_negative_sticks(tmp_path):
    path = sticks_file(tmp_path / "two.csv", [90, 101], [1.0, -0.01])
    curve = parse(run("spectrum", path, "--shape", "lorentzian", "--range", "100:102", "--format", "csv").stdout)
    x = curve["energy_ev"]
    assert_allclose(curve["intensity"], (1 / ((x - 90) ** 2 + 0.25) - 0.01 / ((x - 101) ** 2 + 0.25)) / (2 * np.pi))
    assert curve["intensity"].min() < 0


@pytest.mark.parametrize(
    "options",
    [
        ("--broaden", "0"),
        ("--broaden", "-1eV"),
        ("--broaden", "nan"),
        ("--broaden", "1nm"),
        ("--step", "0"),
        ("--range", "5:1"),
    ],
)
def test_impossible_options(stick, options):
    assert options[0] in refusal("spectrum", stick, *options, status=2)


@settings(max_examples=25)
@given(
    st.integers(0, 2**32 - 1),
    st.sampled_from([(1, 0), (0, 1), (1, 0.02), (0.3, 1)]),
    st.sampled_from([0.05, 0.7, 30]),
    st.sampled_from([None, Growth("linear", 0.05, 7105), Growth("arctan", 3, 7115, 2)]),
    st.sampled_from([5, 100, 3000]),
)
def test_fast_sum_is_the_direct_sum(seed, mixture, width, growth, spread):
    random = np.random.default_rng(seed)
    energy = np.concatenate([random.normal(7115, spread, 1200), random.uniform(7105, 7125, 5)])
    f, grid = random.normal(1, 1, len(energy)), np.sort(random.uniform(7105, 7125, 1000))
    shape = LineShape(width * mixture[0], width * mixture[1], growth)
    direct = direct_sum(grid, energy, f, *shape.widened(growth.added(energy) if growth else 0.0))
    assert np.abs(broadened(grid, energy, f, shape) - direct).max() < 1e-5 * np.abs(direct).max()
