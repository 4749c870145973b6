"""The absorption edge of a measured spectrum: normalising to its step, and removing it from under a pre-edge."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from xasquad.errors import InputError, UsageError
from xasquad.spectrum.measurement import Measurement
from xasquad.units import Array

Range = tuple[float, float]

FEWEST_POINTS = 3  # in any range that is fitted
WHITE_LINE_EV = 25.0  # the post-edge range starts this far above e0, if the scan is long enough
# A post-edge range shorter than these cannot fix a slope, or a curvature.
LINEAR_FROM_EV, QUADRATIC_FROM_EV = 30.0, 300.0
SMALLEST_STEP_TO_NOISE = 3.0
# The baseline's flanks, in widths of the window. The upper one is short, since the edge soon gains structure.
FLANK_BELOW, FLANK_ABOVE = 1.5, 0.3
FEWEST_FLANK_POINTS = 4
LARGEST_FALL = 0.02  # of the peaks' height
FARTHEST_CENTRE_EV = 25.0
HALF_WIDTHS_EV = (0.05, 500.0)


def find_e0(measurement: Measurement) -> float:
    """The energy of the steepest rise, after removing one-point glitches and smoothing over 1e-4 of the energy."""
    energy, mu = measurement.energy_ev, measurement.mu
    margin = max(FEWEST_POINTS, len(energy) // 50)
    if len(energy) <= 2 * margin:
        raise _error(measurement, f"{len(energy)} points are too few to find an edge; leave out --edge-step")
    despiked = np.concatenate([mu[:1], np.median([mu[:-2], mu[1:-1], mu[2:]], axis=0), mu[-1:]])
    inner = energy[margin:-margin]
    reach = max(0.1, 1e-4 * float(np.median(inner)))
    slope = sum(
        np.interp(inner + offset, energy, despiked) - np.interp(inner - offset, energy, despiked)
        for offset in reach * np.linspace(0.1, 1, 10)
    )
    return float(inner[np.argmax(slope)])


def normalise_edge_step(
    measurement: Measurement, e0: float | None = None, pre_range: Range | None = None, post_range: Range | None = None
) -> Measurement:
    """(mu − pre-edge line) / step, where the step is the post-edge polynomial less that line at e0.

    The ranges are in eV from e0. The result is not flattened: this is Athena's and Larch's `norm`.
    """
    energy = measurement.energy_ev
    if e0 is None:
        e0 = find_e0(measurement)
    elif not energy[0] < e0 < energy[-1]:
        raise _error(measurement, f"--e0 {e0:g} lies outside the scan, {_span(energy)}; give it in absolute eV")
    if pre_range is not None and not pre_range[0] < pre_range[1] <= 0:
        raise UsageError("--pre-range is LO:HI in eV from e0 and below it, such as -150:-30")
    if post_range is not None and not 0 <= post_range[0] < post_range[1]:
        raise UsageError("--post-range is LO:HI in eV from e0 and above it, such as 50:300")
    relative = energy - e0
    # The first point is left out, as it is often taken before the monochromator has settled.
    sparse_end = relative[min(FEWEST_POINTS, len(relative) - 1)]
    default_pre = relative[1], min(max(relative[1] / 2, sparse_end), relative[1] / 10)
    below = _within(measurement, relative, pre_range or default_pre, "--pre-range")
    default_post = min(WHITE_LINE_EV, relative[-1] / 3), relative[-1]
    above = _within(measurement, relative, post_range or default_post, "--post-range")

    low, high = post_range or default_post
    length = min(high, relative[-1]) - low
    degree = min(int(length >= LINEAR_FROM_EV) + int(length >= QUADRATIC_FROM_EV), int(above.sum()) - 2)
    mu = measurement.mu - _polynomial(relative[below], measurement.mu[below], 1)(relative)
    step = float(_polynomial(relative[above], mu[above], degree)(0.0))
    if not step > max(SMALLEST_STEP_TO_NOISE * np.std(mu[below]), 1e-12 * np.abs(measurement.mu).max()):
        cause = f"there is no rising edge at {e0:g} eV (the step is {step:.3g})"
        raise _error(measurement, f"{cause}; check --columns, or set --e0, --pre-range and --post-range")
    note = (
        f"normalised to an edge step of {step:.5g} at e0 = {e0:.2f} eV, with a line from {_span(relative[below])} "
        f"and a {('constant', 'line', 'parabola')[degree]} from {_span(relative[above])}"
    )
    return replace(measurement, mu=mu / step, notes=(*measurement.notes, note), normalised=True)


def subtract_rising_edge(measurement: Measurement, window: Range) -> Measurement:
    """The pre-edge peaks in `window` (absolute eV), less a line and a Lorentzian's tail fitted on both sides of it.

    The result covers the window and those two flanks.
    """
    low, high = window
    if not low < high:
        raise UsageError("--subtract-edge is LO:HI in eV around the pre-edge peaks, such as 7108:7117")
    energy = measurement.energy_ev
    first, last = int(np.searchsorted(energy, low, "right")), int(np.searchsorted(energy, high, "left"))
    if min(first, len(energy) - last) < FEWEST_FLANK_POINTS or first == last:
        cause = f"--subtract-edge {low:g}:{high:g} needs points within it and {FEWEST_FLANK_POINTS} on each side"
        raise _error(measurement, f"{cause}; the scan covers {_span(energy)}")
    start = min(int(np.searchsorted(energy, low - FLANK_BELOW * (high - low))), first - FEWEST_FLANK_POINTS)
    stop = max(int(np.searchsorted(energy, high + FLANK_ABOVE * (high - low), "right")), last + FEWEST_FLANK_POINTS)
    energy, mu = energy[start:stop], measurement.mu[start:stop]
    flanks = (energy <= low) | (energy >= high)
    baseline = _baseline(energy - high, mu, flanks)
    peaks = mu - baseline
    note = (
        f"rising edge subtracted: a line and a Lorentzian fitted from {_span(energy)} without {low:g} to {high:g} eV, "
        f"rms residual {np.sqrt(np.mean(peaks[flanks] ** 2)):.2g}"
    )
    if baseline[energy >= high].max() - baseline[-1] > LARGEST_FALL * np.abs(peaks).max():
        note += "; the baseline falls above the window, which probably ends within a peak: move its upper end"
    return replace(measurement, energy_ev=energy, mu=peaks, notes=(*measurement.notes, note))


def _baseline(x: Array, mu: Array, fitted: Array) -> Array:
    """x is in eV above the window, where the Lorentzian's centre must lie lest it stand in for the peaks.

    Only its centre and width enter non-linearly, so a grid over those two finds the best fit without a first guess.
    """
    from scipy.optimize import least_squares

    scale = float(np.ptp(mu[fitted])) or 1.0
    target = mu[fitted] / scale

    def curve(shape: Array) -> Array:
        centre, log_half_width = shape
        lorentzian = 1 / (1 + ((x - centre) / np.exp(log_half_width)) ** 2)
        basis = np.column_stack([np.ones_like(x), x, lorentzian / lorentzian.max()])
        weights = np.linalg.lstsq(basis[fitted], target)[0]
        if weights[2] < 0:
            basis = basis[:, :2]
            weights = np.linalg.lstsq(basis[fitted], target)[0]
        return np.asarray(basis @ weights)

    def residual(shape: Array) -> Array:
        return np.asarray(curve(shape)[fitted] - target)

    lower, upper = (0.0, np.log(HALF_WIDTHS_EV[0])), (x[-1] + FARTHEST_CENTRE_EV, np.log(HALF_WIDTHS_EV[1]))
    centres, widths = upper[0] * np.linspace(0.02, 0.99, 24) ** 2, np.linspace(lower[1], upper[1], 16)[1:-1]
    guess = min((np.array([c, w]) for c in centres for w in widths), key=lambda shape: np.sum(residual(shape) ** 2))
    with np.errstate(all="ignore"):  # where a line alone fits, the residual does not depend on the shape
        best = least_squares(residual, guess, bounds=(lower, upper), ftol=1e-12, xtol=1e-12, gtol=1e-14)
    return scale * curve(best.x)


def _within(measurement: Measurement, relative: Array, bounds: Range, option: str) -> Array:
    inside: Array = (relative >= bounds[0] - 1e-9) & (relative <= bounds[1] + 1e-9)
    if inside.sum() < FEWEST_POINTS:
        cause = f"fewer than {FEWEST_POINTS} points lie {_span(np.array(bounds))} from e0"
        raise _error(measurement, f"{cause}, where the scan covers {_span(relative)}; set {option} or --e0")
    return inside


def _polynomial(x: Array, y: Array, degree: int) -> Polynomial:
    return Polynomial.fit(x, y, degree, full=True)[0]  # `full` keeps numpy from warning of close points


def _span(energy: Array) -> str:
    return f"{energy[0]:.1f} to {energy[-1]:.1f} eV"


def _error(measurement: Measurement, cause: str) -> InputError:
    return InputError(measurement.label or "the measurement", cause)
