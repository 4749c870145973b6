"""Removing the rising edge from under a measured pre-edge."""

from dataclasses import replace

import numpy as np

from xasquad.errors import UsageError
from xasquad.spectrum.measurement import Measurement, Range, span
from xasquad.units import Array

# The baseline's flanks, in widths of the window. The upper one is short, since the edge soon gains structure.
FLANK_BELOW, FLANK_ABOVE = 1.5, 0.3
FEWEST_FLANK_POINTS = 4
LARGEST_FALL = 0.02  # of the peaks' height
FARTHEST_CENTRE_EV = 25.0
HALF_WIDTHS_EV = (0.05, 500.0)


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
        raise measurement.error(f"{cause}; the scan covers {span(energy)}")
    start = min(int(np.searchsorted(energy, low - FLANK_BELOW * (high - low))), first - FEWEST_FLANK_POINTS)
    stop = max(int(np.searchsorted(energy, high + FLANK_ABOVE * (high - low), "right")), last + FEWEST_FLANK_POINTS)
    energy, mu = energy[start:stop], measurement.mu[start:stop]
    flanks = (energy <= low) | (energy >= high)
    baseline = _baseline(energy - high, mu, flanks)
    peaks = mu - baseline
    note = (
        f"rising edge subtracted: a line and a Lorentzian fitted from {span(energy)} without {low:g} to {high:g} eV, "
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
