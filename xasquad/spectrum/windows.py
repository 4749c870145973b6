"""Integrated intensity and centroid of an energy window: the numbers that pre-edge papers quote."""

import numpy as np

from xasquad.units import Array


def stick_sum(energy: Array, f: Array, window: tuple[float, float]) -> tuple[int, float, float]:
    """The number of sticks in the window, their summed f, and their centroid (NaN if the sum is zero)."""
    inside = (energy >= window[0]) & (energy <= window[1])
    total = float(f[inside].sum())
    return int(inside.sum()), total, float(energy[inside] @ f[inside]) / total if total else np.nan


def curve_area(energy: Array, intensity: Array, window: tuple[float, float]) -> tuple[float, float]:
    """The area under a curve within the window and its centroid; NaN where the curve does not cover it."""
    if energy[0] > window[0] + 1e-6 or energy[-1] < window[1] - 1e-6:
        return np.nan, np.nan
    x = np.concatenate([[window[0]], energy[(energy > window[0]) & (energy < window[1])], [window[1]]])
    y = np.interp(x, energy, intensity)
    area = float(np.trapezoid(y, x))
    return area, float(np.trapezoid(x * y, x)) / area if area else np.nan
