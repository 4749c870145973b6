"""Normalising a measured spectrum to its edge step."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from xasquad.errors import UsageError
from xasquad.spectrum.edge_names import edge_fits, likeliest_edge
from xasquad.spectrum.measurement import Measurement, Range, span
from xasquad.spectrum.rising_edge import subtract_rising_edge
from xasquad.units import Array

__all__ = ["find_e0", "locate_edge", "normalise_edge_step", "subtract_rising_edge"]

FEWEST_POINTS = 3  # in any range that is fitted
WHITE_LINE_EV = 25.0  # the post-edge range starts this far above e0, if the scan is long enough
# A post-edge range shorter than these cannot fix a slope, or a curvature.
LINEAR_FROM_EV, QUADRATIC_FROM_EV = 30.0, 300.0
SMALLEST_STEP_TO_NOISE = 3.0


def find_e0(measurement: Measurement) -> float:
    """The energy of the steepest rise, after removing one-point glitches and smoothing over 1e-4 of the energy."""
    energy, mu = measurement.energy_ev, measurement.mu
    margin = max(FEWEST_POINTS, len(energy) // 50)
    if len(energy) <= 2 * margin:
        raise measurement.error(f"{len(energy)} points are too few to find an edge; leave out --edge-step")
    despiked = np.concatenate([mu[:1], np.median([mu[:-2], mu[1:-1], mu[2:]], axis=0), mu[-1:]])
    inner = energy[margin:-margin]
    reach = max(0.1, 1e-4 * float(np.median(inner)))
    slope = sum(
        np.interp(inner + offset, energy, despiked) - np.interp(inner - offset, energy, despiked)
        for offset in reach * np.linspace(0.1, 1, 10)
    )
    return float(inner[np.argmax(slope)])


def locate_edge(measurement: Measurement, edge: str | None = None, e0: float | None = None) -> Measurement:
    """The measurement with its `edge` and `e0`. One of another edge than `edge`, such as `Cr-K`, is refused."""
    energy = measurement.energy_ev
    if e0 is None:
        e0 = find_e0(measurement)
    elif not energy[0] < e0 < energy[-1]:
        raise measurement.error(f"--e0 {e0:g} lies outside the scan, {span(energy)}; give it in absolute eV")
    own = measurement.stated.edge or likeliest_edge(e0)
    if edge and not edge_fits(edge, e0):
        raise measurement.error(f"this is the {own} edge, but the calculation is of {edge}; check the files")
    return replace(measurement, edge=edge or own, e0=e0)


def normalise_edge_step(
    measurement: Measurement,
    e0: float | None = None,
    pre_range: Range | None = None,
    post_range: Range | None = None,
    edge: str | None = None,
) -> Measurement:
    """(mu − pre-edge line) / step, where the step is the post-edge polynomial less that line at e0.

    The ranges are in eV from e0. The result is not flattened: this is Athena's and Larch's `norm`.
    """
    measurement = locate_edge(measurement, edge, e0)
    energy, e0 = measurement.energy_ev, measurement.e0
    assert e0 is not None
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
        raise measurement.error(f"{cause}; check --columns, or set --e0, --pre-range and --post-range")
    note = (
        f"normalised to an edge step of {step:.5g} at e0 = {e0:.2f} eV, with a line from {span(relative[below])} "
        f"and a {('constant', 'line', 'parabola')[degree]} from {span(relative[above])}"
    )
    return replace(measurement, mu=mu / step, notes=(*measurement.notes, note), normalised=True)


def _within(measurement: Measurement, relative: Array, bounds: Range, option: str) -> Array:
    inside: Array = (relative >= bounds[0] - 1e-9) & (relative <= bounds[1] + 1e-9)
    if inside.sum() < FEWEST_POINTS:
        cause = f"fewer than {FEWEST_POINTS} points lie {span(np.array(bounds))} from e0"
        raise measurement.error(f"{cause}, where the scan covers {span(relative)}; set {option} or --e0")
    return inside


def _polynomial(x: Array, y: Array, degree: int) -> Polynomial:
    return Polynomial.fit(x, y, degree, full=True)[0]  # `full` keeps numpy from warning of close points
