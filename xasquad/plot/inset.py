"""The part of a spectrum that is shown enlarged: a pre-edge too weak to see beside the edge."""

from dataclasses import dataclass

import numpy as np

from xasquad.errors import UsageError
from xasquad.plot.style import Appearance
from xasquad.plot.traces import Scene, Trace
from xasquad.spectrum.curves import Curve, Spectrum

WEAK = 0.1  # of the axis' height: a feature below this is hard to see
DARK = 1e-4  # of the strongest line: a line below this is forbidden, and no feature
GAP_EV = 3.0  # lines further apart than this belong to different features
LEAST_DISTANCE_EV = 2.0  # a weak line closer than this to a strong one is part of its peak
MARGIN = 2.0  # line widths shown on each side
HEADROOM = 1.35


@dataclass(frozen=True)
class Inset:
    x_range: tuple[float, float]
    y_range: tuple[float, float]


def choose_inset(spectrum: Spectrum, scene: Scene, appearance: Appearance, stacked: bool) -> Inset | None:
    if not appearance.inset:
        return None
    if asked := appearance.inset_range:
        low, high = max(asked[0], scene.x_range[0]), min(asked[1], scene.x_range[1])
        if low >= high:
            shown = "{:.1f} to {:.1f} eV".format(*scene.x_range)
            raise UsageError(f"--inset-range lies outside the figure's {shown}; change it, or --range")
        return Inset((low, high), _y_range(scene.lines, low, high))
    if stacked and len(spectrum.curves) > 1:
        return None
    return _weak_pre_edge(spectrum, scene)


def _weak_pre_edge(spectrum: Spectrum, scene: Scene) -> Inset | None:
    limit = WEAK * scene.y_range[1]
    spans = [span for curve in spectrum.curves if (span := _first_feature(curve, spectrum, limit))]
    if not spans:
        return None
    first, last = min(low for low, _ in spans), max(high for _, high in spans)
    width = max(curve.shape.width for curve in spectrum.curves)
    low, high = max(first - MARGIN * width, scene.x_range[0]), min(last + MARGIN * width, scene.x_range[1])
    # The feature alone sets the height, and the rising edge may leave through the top.
    y_range = _y_range(scene.lines, low, last + width / 4)
    enlarges = y_range[1] < 0.4 * scene.y_range[1] and high - low < 0.7 * np.ptp(scene.x_range)
    return Inset((low, high), y_range) if enlarges else None


def _first_feature(curve: Curve, spectrum: Spectrum, limit: float) -> tuple[float, float] | None:
    """The energies of the first and last line of a curve's lowest feature, if that stays below `limit`."""
    sticks, grid = curve.sticks, spectrum.energy_ev
    shown = (sticks.energy_ev >= grid[0]) & (sticks.energy_ev <= grid[-1])
    strength = np.abs(sticks.f) * shown
    energies = np.sort(sticks.energy_ev[strength > DARK * strength.max(initial=0.0)])
    if sticks.emission or not len(energies):
        return None
    strong = energies[np.abs(np.interp(energies, grid, curve.intensity)) > limit]
    weak = energies[energies < strong.min(initial=np.inf) - max(LEAST_DISTANCE_EV, 1.5 * curve.shape.width)]
    if not len(weak):
        return None
    feature = np.split(weak, np.flatnonzero(np.diff(weak) > GAP_EV) + 1)[0]
    return float(feature[0]), float(feature[-1])


def _y_range(lines: list[Trace], low: float, high: float) -> tuple[float, float]:
    values = np.concatenate([[0.0], *(line.y[(line.x >= low) & (line.x <= high)] for line in lines)])
    return float(values.min()), float(values.min() + HEADROOM * (np.ptp(values) or 1.0))
