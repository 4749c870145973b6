"""When a fit of the first peaks should not be quoted as it stands."""

from collections.abc import Iterator

import numpy as np

from xasquad.messages import Message
from xasquad.spectrum.measurement import span
from xasquad.spectrum.peaks.model import Solution
from xasquad.spectrum.peaks.window import Region
from xasquad.units import Array

LARGEST_AREA_ERROR = 0.3  # of the total area
LARGEST_CENTROID_ERROR = 0.25  # in line widths
LARGEST_MISFIT = 0.05  # rms, of the peaks' height, beyond the noise
LARGEST_SPACING = 0.5  # in line widths
LEAST_ROOM = 1.0  # in line widths, between the outer features and the scan's ends


def doubts(region: Region, fit: Solution, errors: Array) -> Iterator[Message]:
    """`errors` are those of the fit's summary."""
    (area, centroid, _), (area_error, centroid_error, _) = fit.summary[-1], errors[-1]
    width, window = region.line_width, span(np.array(region.window))
    if not region.is_seen:
        yield Message("no-peak", f"no peak or shoulder stands out of the noise in {window}; check the window")
    elif region.expects_pre_edge and not region.is_pre_edge:
        cause = f"no pre-edge is resolved below the main edge, so the feature at {centroid:.1f} eV on it was fitted"
        yield Message("no-pre-edge", f"{cause}; give --window if another is meant")
    elif (
        not region.window[0] - width / 10 < region.features[0].low_ev
        or region.features[-1].high_ev > region.window[1] + width / 10
    ):
        yield Message("cut-peak", f"the window ends within a peak, which reaches beyond {window}; widen it")
    if not (area_error < LARGEST_AREA_ERROR * area and centroid_error < LARGEST_CENTROID_ERROR * width):
        cause = (
            f"the fit is unstable: with the noise, and other ranges and rising edges, the area varies by "
            f"{100 * area_error / area:.0f} % and the centroid by {centroid_error:.2f} eV"
        )
        yield Message("unstable-fit", f"{cause}; look at the figure, and quote the errors with the values")

    inside = (region.energy_ev >= fit.model.span[0]) & (region.energy_ev <= fit.model.span[1])
    energy, mu = region.energy_ev[inside], region.mu[inside]
    height = fit.model.peaks(fit.values, energy).sum(axis=0).max()
    misfit = np.sqrt(np.mean((mu - fit.model.curve(fit.values, energy)) ** 2))
    if misfit > np.hypot(LARGEST_MISFIT * height, 2 * region.noise):
        cause = f"the fit misses the data by {100 * misfit / height:.0f} % of the peaks' height (rms)"
        yield Message("poor-fit", f"{cause}; look at the figure, and set --window, --peaks or --baseline-range")
    spacing = np.interp(centroid, region.energy_ev, np.gradient(region.energy_ev))
    if spacing > LARGEST_SPACING * width:
        cause = f"the points lie {spacing:.2g} eV apart, and lines at this edge are about {width:.2g} eV wide"
        yield Message("coarse-scan", f"{cause}; single peaks are not resolved")
    room = min(region.features[0].low_ev - region.energy_ev[0], region.energy_ev[-1] - region.features[-1].high_ev)
    if region.is_seen and room < LEAST_ROOM * width:
        yield Message("short-scan", f"the scan ends close to the peaks in {window}, so their baseline is a guess")
