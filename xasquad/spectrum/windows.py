"""Integrated intensity and centroid of an energy window: the numbers that pre-edge papers quote."""

import numpy as np

from xasquad.units import Array

CANCELLED = 0.1  # a sum that is less of its parts' sizes than this has no meaningful centroid


def _centroid(moment: float, total: float, size: float, window: tuple[float, float]) -> float:
    centroid = moment / total if abs(total) > CANCELLED * size else np.nan
    return centroid if window[0] - 1e-6 <= centroid <= window[1] + 1e-6 else np.nan


def stick_sum(energy: Array, f: Array, window: tuple[float, float]) -> tuple[int, float, float]:
    """The number of sticks in the window, their summed f, and their centroid (NaN if the strengths cancel)."""
    inside = (energy >= window[0]) & (energy <= window[1])
    total = float(f[inside].sum())
    return (
        int(inside.sum()),
        total,
        _centroid(float(energy[inside] @ f[inside]), total, float(np.abs(f[inside]).sum()), window),
    )


def curve_area(energy: Array, intensity: Array, window: tuple[float, float]) -> tuple[float, float]:
    """The area under a curve within the window and its centroid; NaN where the curve does not cover it."""
    if energy[0] > window[0] + 1e-6 or energy[-1] < window[1] - 1e-6:
        return np.nan, np.nan
    x = np.concatenate([[window[0]], energy[(energy > window[0]) & (energy < window[1])], [window[1]]])
    y = np.interp(x, energy, intensity)
    area = float(np.trapezoid(y, x))
    return area, _centroid(float(np.trapezoid(x * y, x)), area, float(np.trapezoid(np.abs(y), x)), window)
