"""Where a scan's first peaks lie, and which stretch of it is fitted with them."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from xasquad.elements import atomic_number
from xasquad.spectrum.edge_names import likeliest_edge, tabulated_ev
from xasquad.spectrum.measurement import Measurement, Range
from xasquad.spectrum.peaks.features import SMOOTHING, Feature, find_features, noise_of, smoothed, tidied
from xasquad.spectrum.shapes import core_hole_width, total_width
from xasquad.units import Array

# Elements whose K-edge has a 1s → d pre-edge. Other edges begin with strong lines.
D_BLOCK = frozenset([*range(20, 30), *range(39, 48), *range(72, 80)])
RESOLUTION, LEAST_BLUR_EV = 1.4e-4, 0.6  # of a Si(111) monochromator, and from vibrations

# Heights, in edge steps.
SMALLEST_PRE_EDGE, SMALLEST_LINE = 0.002, 0.05
MAIN_EDGE = 0.3  # a feature from which the absorption never falls below this lies on the main edge
EDGE_TOP = 0.8
FITTED_RISE = 0.2  # how far up the edge a fit goes
FAINT = 0.06  # of the highest feature of a group: a fainter one neither starts nor extends it
DISTINCT = 0.3  # of the same: what a feature needs that lies apart from the group
LEVEL = 0.15  # of the slope before it: where a shoulder counts as level
VALLEY = 0.85  # of the height before it: a dip that ends the first lines

# Distances, in line widths.
SEARCHED_BELOW, SEARCHED_ABOVE = 16.0, 10.0  # from the top of the edge
CLOSE, LARGEST_GAP = 1.5, 2.8  # between neighbours in a group
FITTED_BELOW, FITTED_ABOVE = 4.0, 2.5


@dataclass(frozen=True, eq=False)
class Region:
    """The first peaks of a scan, before any fit."""

    energy_ev: Array  # the scan around them, without glitches
    mu: Array
    noise: float
    line_width: float  # eV: the usual full width of one line at this edge
    features: tuple[Feature, ...]
    neighbours: tuple[Feature, ...]  # structure just above them, which is fitted as part of the baseline
    window: Range  # holds the peaks' centres
    span: Range  # the stretch to fit
    height: float  # of the peaks, roughly
    is_pre_edge: bool  # whether they lie below the main edge
    expects_pre_edge: bool  # whether that is what the edge should have, and no window said otherwise
    is_seen: bool  # False where the features are a mere guess within a given window

    def fitted_over(self, low: float, high: float) -> "Region":
        neighbours = tuple(feature for feature in self.neighbours if feature.energy_ev < high)
        window = max(self.window[0], low), min(self.window[1], high)
        return replace(self, span=(low, high), window=window, neighbours=neighbours)


def usual_width(edge: str, energy: float) -> float:
    """The core hole's width with a usual resolution, in eV. All distances here scale with it."""
    return float(total_width(max(RESOLUTION * energy, LEAST_BLUR_EV), core_hole_width(edge) or 0.0))


def find_region(measurement: Measurement, window: Range | None = None, insist: bool = False) -> Region | None:
    """The pre-edge, or where there is none the first lines; None if the scan shows no peak or shoulder.

    Without a window, the measurement must be normalised. With one, every feature in it counts, and
    `insist` makes do without any.
    """
    low, high = window or (_edge_top(measurement),) * 2
    edge = measurement.edge or likeliest_edge(high) or ""
    width = usual_width(edge, high)
    near = np.flatnonzero(
        (measurement.energy_ev > low - (SEARCHED_BELOW + 2 * FITTED_BELOW) * width)
        & (measurement.energy_ev < high + (SEARCHED_ABOVE + FITTED_ABOVE) * width)
    )
    if len(near) < 7:
        return None
    energy, mu = tidied(measurement.energy_ev[near], measurement.mu[near], width)
    below = energy < high + 2 * width
    noise = noise_of(energy[below], mu[below])
    grid, smooth = smoothed(energy, mu, SMOOTHING[0] * width)
    floor = float(smooth[grid <= max(high, grid[0])].min())
    step = min(1.0, np.ptp(mu)) if measurement.normalised else np.ptp(mu)
    if not step > 0:
        return None
    outline = _Outline(grid, (smooth - floor) / step, width)

    element, _, shell = edge.partition("-")
    has_d_shell = shell == "K" and atomic_number(element) in D_BLOCK
    smallest = SMALLEST_PRE_EDGE if has_d_shell or window else SMALLEST_LINE
    features = find_features(energy, mu, width, noise, smallest * step)
    if window:
        group = _without_faint([feature for feature in features if low < feature.energy_ev < high])
        group = group[:1] + [feature for feature in group[1:] if feature.high_ev < high]
    else:
        searched = [f for f in features if -SEARCHED_BELOW < (f.energy_ev - high) / width < SEARCHED_ABOVE]
        group = (
            outline.pre_edge(searched, (tabulated_ev(edge) or low) - 2 * width)
            if has_d_shell
            else outline.first_lines(searched)
        )
    is_seen = bool(group)
    if not group and not insist:
        return None
    if not group:
        low, high = max(low, energy[0]), min(high, energy[-1])
        quarter = (high - low) / 4
        group = [Feature(low + 2 * quarter, low + quarter, high - quarter, max(noise, smallest * step), False)]

    height = max(feature.height for feature in group)
    later = [f for f in features if f.energy_ev > group[-1].energy_ev and f.height > FAINT * height and f.is_concave]
    below_edge = outline.lies_below_edge(group[-1])
    neighbours = outline.neighbours(group[-1], later) if below_edge else []
    parting = [f.low_ev for f in later[:1]]
    onset = min(outline.onset(group[0]), group[0].low_ev - 0.25 * width)
    centres = onset, min([group[-1].high_ev + 0.7 * width, *parting])
    if window:
        centres = max(centres[0], low), min(centres[1], high)
    end = outline.end_of_fit([*group, *neighbours][-1], later[len(neighbours) :][:1])
    span = max(onset - FITTED_BELOW * max(width, group[0].energy_ev - onset), energy[0]), end
    centres = centres[0], min(centres[1], end - 0.5 * width)
    return Region(
        energy,
        mu,
        noise,
        width,
        tuple(group),
        tuple(neighbours),
        centres,
        span,
        height,
        below_edge,
        has_d_shell and not window,
        is_seen,
    )


def _edge_top(measurement: Measurement) -> float:
    """Where a normalised scan first comes near its full step, for more than a glitch."""
    energy, mu = measurement.energy_ev, measurement.mu
    lasting = np.minimum(mu, np.minimum(np.roll(mu, -1), np.roll(mu, -2)))
    e0 = measurement.e0
    searched = energy > (e0 - 20 - 2e-3 * e0 if e0 else -np.inf)
    risen = np.flatnonzero(searched & (lasting > EDGE_TOP))
    return float(energy[risen[0] if len(risen) else np.argmax(lasting)])


def _without_faint(features: list[Feature]) -> list[Feature]:
    highest = max((feature.height for feature in features), default=0.0)
    return [feature for feature in features if feature.height > FAINT * highest]


@dataclass(frozen=True, eq=False)
class _Outline:
    """The smoothed scan, in edge steps above its floor."""

    energy: Array
    level: Array
    width: float

    def between(self, low: float, high: float) -> Array:
        return np.interp(np.linspace(low, high, 50), self.energy, self.level)

    def lies_below_edge(self, feature: Feature) -> bool:
        return bool(self.between(feature.high_ev, feature.high_ev + 3 * self.width).min() < MAIN_EDGE)

    def pre_edge(self, features: list[Feature], earliest: float) -> list[Feature]:
        """The first run of close features below the main edge; failing that, the first one on it."""
        below = []
        for feature in features:
            if not self.lies_below_edge(feature):
                break
            below.append(feature)
        highest = max((feature.height for feature in below), default=0.0)
        # Glitches are many, and no true pre-edge lies far below the element's edge unless the energies are off.
        while below and below[0].height < (FAINT if below[0].energy_ev > earliest else 0.5) * highest:
            below.pop(0)
        for count, (last, feature) in enumerate(pairwise(below), 1):
            if not self._continues(last, feature, max(earlier.height for earlier in below[:count])):
                return below[:count]
        return below or features[:1]

    def _continues(self, last: Feature, feature: Feature, highest: float) -> bool:
        """Close by, a shoulder will do. Farther off, it takes a peak of some size that levels off."""
        gap = (feature.energy_ev - last.energy_ev) / self.width
        if gap < CLOSE:
            return feature.height > FAINT * highest
        slopes = np.diff(self.between(feature.low_ev - self.width / 2, feature.high_ev + self.width / 2))
        levels_off = slopes.min() < LEVEL * slopes[: np.argmin(slopes) + 1].max()
        return gap < LARGEST_GAP and feature.height > DISTINCT * highest and bool(levels_off)

    def first_lines(self, features: list[Feature]) -> list[Feature]:
        """The first maximum with its shoulders, up to a valley or a gap."""
        features = _without_faint([feature for feature in features if feature.is_concave])
        for count, (last, feature) in enumerate(pairwise(features), 1):
            level = self.between(features[0].energy_ev, feature.energy_ev)
            has_valley = (level < VALLEY * np.maximum.accumulate(level)).any()
            if has_valley or feature.energy_ev - last.energy_ev > LARGEST_GAP * self.width:
                return features[:count]
        return features

    def onset(self, first: Feature) -> float:
        """Where the rise to the first feature is half done. On a broad line, that is well below its cap."""
        start = first.energy_ev - FITTED_BELOW * self.width
        level = self.between(start, first.energy_ev)
        last_low = np.flatnonzero(level <= (level.min() + level[-1]) / 2)[-1]
        return float(np.linspace(start, first.energy_ev, len(level))[last_low])

    def neighbours(self, last: Feature, later: list[Feature]) -> list[Feature]:
        """The next feature, if it is near and still below the main edge."""
        is_near = [feature.energy_ev - last.energy_ev < LARGEST_GAP * self.width for feature in later[:1]]
        return later[:1] if any(is_near) and self.lies_below_edge(later[0]) else []

    def end_of_fit(self, last: Feature, following: list[Feature]) -> float:
        """Part of the way up the edge, and short of the next feature, which one step could not follow."""
        reach = last.high_ev + FITTED_ABOVE * max(self.width, last.high_ev - last.low_ev)
        end = min(reach, self.energy[-1], *(feature.low_ev for feature in following))
        level = self.between(last.high_ev, end)
        risen = np.flatnonzero(level > np.minimum.accumulate(level) + FITTED_RISE)
        end = np.linspace(last.high_ev, end, len(level))[risen[0] if len(risen) else -1]
        return float(min(max(end, last.high_ev + 0.75 * self.width), self.energy[-1]))
