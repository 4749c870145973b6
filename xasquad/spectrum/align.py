"""The shift, scale and width that lay a calculated spectrum over a measured one, with no first guess."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xasquad.errors import InputError
from xasquad.spectrum.broadening import broadened
from xasquad.spectrum.measurement import Measurement
from xasquad.spectrum.shapes import LineShape
from xasquad.spectrum.sticks import Sticks
from xasquad.units import Array

TRIAL_WIDTHS = (0.25, 0.5, 1.0, 2.0, 4.0)  # times the given width
WIDTH_BOUNDS = (0.02, 50.0)
CANDIDATES = 4
LARGEST_SHIFT = 0.15  # of the measured energy; non-relativistic DFT is up to 13 % low
SMALLEST_STEP = 0.15  # of the signal's span; a sulfite's white line is four times its step
MOST_TRIALS = 400_000
EDGE_WINDOW = (-20.0, 5.0)  # around the steepest rise, where no window is given for a whole edge


@dataclass(frozen=True)
class Alignment:
    """measured(E) ≈ scale × calculated(E − shift). `residual` is Σ(difference)² / Σ(measured)² in the window."""

    shift: float
    scale: float
    width_factor: float
    window: tuple[float, float]
    residual: float
    rms: float
    warnings: tuple[str, ...] = ()


def align(
    sticks: Sticks,
    shape_at: Callable[[float], LineShape],
    measured: Measurement,
    window: tuple[float, float] | None = None,
    fit_width: bool = False,
) -> Alignment:
    """`shape_at(factor)` is the line shape with the adjustable width multiplied by that factor."""
    from scipy.optimize import least_squares

    warnings: list[str] = []
    window = window or _default_window(measured, warnings)
    inside = (measured.energy_ev >= window[0]) & (measured.energy_ev <= window[1])
    x, y = measured.energy_ev[inside], measured.mu[inside]
    if len(x) < 5 or not y.any():
        span = f"{measured.energy_ev[0]:.1f}:{measured.energy_ev[-1]:.1f}"
        raise InputError(measured.label, f"the window holds too few points with a signal; choose one within {span}")
    unit = y / np.linalg.norm(y)

    def model(parameters: Array) -> Array:
        factor = float(np.exp(parameters[1])) if fit_width else 1.0
        return broadened(x, sticks.energy_ev + parameters[0], sticks.f, shape_at(factor))

    def misfit(parameters: Array) -> Array:
        curve = model(parameters)
        return np.asarray(unit - curve * max(curve @ unit, 0) / (curve @ curve + 1e-300))

    fits = []
    for factor in TRIAL_WIDTHS if fit_width else (1.0,):
        for shift in _promising_shifts(sticks, replace(shape_at(factor), growth=None), x, unit):
            # The parameters start at zero, so that the optimiser's steps suit a shift of any size.
            start = np.array([shift, np.log(factor)][: 1 + fit_width])
            reach = 2 * shape_at(factor).width
            bounds = np.array([(-reach, reach), np.log(WIDTH_BOUNDS) - np.log(factor)][: 1 + fit_width]).T
            fit = least_squares(lambda step, start=start: misfit(start + step), 0 * start, bounds=bounds, gtol=1e-12)
            fits.append((2 * float(fit.cost), start + fit.x))
    fits.sort(key=lambda fit: fit[0])
    if not fits or fits[0][0] > 1 - 1e-9:
        raise InputError(
            measured.label, "no shift makes the spectra alike; normalise it (--edge-step) or move the window"
        )
    residual, best = fits[0]
    factor, curve = float(np.exp(best[1])) if fit_width else 1.0, model(best)
    rivals = [
        other[0] for cost, other in fits if cost < 1.1 * residual and abs(other[0] - best[0]) > shape_at(factor).width
    ]
    if rivals:
        warnings.append(f"a shift of {rivals[0]:+.2f} eV fits almost as well; look at the figure, or widen the window")
    if residual > 0.1:
        warnings.append(f"the alignment leaves {residual:.0%} of the measured signal unexplained; look at the figure")
    if abs(best[0]) > LARGEST_SHIFT * abs(x.mean()):
        warnings.append(f"a shift of {best[0]:+.0f} eV is more than any method errs; are both spectra of one edge?")
    rms = float(np.sqrt(residual * (y @ y) / len(y)))
    return Alignment(float(best[0]), float(curve @ y / (curve @ curve)), factor, window, residual, rms, tuple(warnings))


def _default_window(measured: Measurement, warnings: list[str]) -> tuple[float, float]:
    """All of a spectrum of peaks. A calculation has no continuum, so of a whole edge only the onset."""
    x, y = measured.energy_ev, measured.mu
    edge = float(x[np.argmax(np.interp(x + 1, x, y) - np.interp(x - 1, x, y))])
    # Raw mu slopes so much that the step shows only above the line that leads up to it.
    offsets = np.linspace(-80, 80, 641)
    near = np.interp(edge + offsets, x, y)
    near -= np.polyval(np.polyfit(offsets[offsets < -20], near[offsets < -20], 1), offsets)
    if x[-1] - x[0] < 2 * np.ptp(EDGE_WINDOW) or np.median(near[offsets > 20]) < SMALLEST_STEP * np.ptp(near):
        return float(x[0]), float(x[-1])
    window = edge + EDGE_WINDOW[0], edge + EDGE_WINDOW[1]
    warnings.append(
        f"the measurement has an edge step, so the fit used {window[0]:.1f}:{window[1]:.1f} eV; "
        "give --align-window or --subtract-edge for the feature that was calculated"
    )
    return window


def _promising_shifts(sticks: Sticks, shape: LineShape, x: Array, unit: Array) -> list[float]:
    """The best local optima among all shifts that put a stick inside the window, by correlation."""
    from scipy.signal import correlate

    low, high = sticks.span
    step = max(shape.width / 8, (high - low + 2 * (x[-1] - x[0])) / MOST_TRIALS)
    cells = np.rint((x - x[0]) / step).astype(int)
    length = int(cells[-1]) + 1
    grid = low + step * np.arange(-length, int((high - low) / step) + length + 2)
    curve = broadened(grid, sticks.energy_ev, sticks.f, shape)
    overlap = correlate(curve, np.bincount(cells, unit), "valid")
    norm = correlate(curve**2, np.bincount(cells).astype(float), "valid")
    starts = grid[: len(norm)]
    # A bare tail, scaled up a millionfold, can imitate a rising edge.
    bright = np.sort(sticks.energy_ev[np.abs(sticks.f) > 1e-5 * np.abs(sticks.f).max()])
    holds_stick = np.searchsorted(bright, starts + x[-1] - x[0]) > np.searchsorted(bright, starts)
    usable = holds_stick & (norm > 1e-11 * norm.max()) & (overlap > 0)
    score = np.concatenate([[0], np.divide(overlap**2, norm, out=np.zeros(len(norm)), where=usable), [0]])
    peaks = np.flatnonzero((score[1:-1] > score[:-2]) & (score[1:-1] >= score[2:]))
    return [float(x[0] - starts[peak]) for peak in peaks[np.argsort(-score[peaks + 1])[:CANDIDATES]]]
