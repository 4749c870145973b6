"""Fitted pre-edges: data, baseline, peaks and residual."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from xasquad.errors import UsageError
from xasquad.plot.labels import literal, typed
from xasquad.plot.style import COLOURS, MEASURED_COLOUR, Appearance, add_caption, new_figure, plain_numbers
from xasquad.spectrum.peaks import PeakFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIT_COLOUR, BASELINE_COLOUR, PEAK_COLOUR = COLOURS[:3]
MOST_PANELS = 48
NARROWEST_PANEL_MM = 55
PANEL_ASPECT = 0.85
SHOWN_BEYOND = 0.08  # of the fitted range: the data above it, to show where the edge goes
HEADROOM = 2.6  # the axis ends this many times higher than the peaks' top, so that a weak pre-edge stays legible


def draw_peak_fits(fits: Sequence[PeakFit], appearance: Appearance) -> "Figure":
    """A panel for each fit, over one for its residual."""
    if not 0 < len(fits) <= MOST_PANELS:
        raise UsageError(f"a figure holds 1 to {MOST_PANELS} fits, not {len(fits)}; draw them in several calls")
    if appearance.labels and len(appearance.labels) != len(fits):
        raise UsageError(f"give --label once for each of the {len(fits)} fits, or not at all")
    names = [*map(typed, appearance.labels)] or [literal(fit.measurement.label) for fit in fits]
    columns = max(1, min(len(fits), int(appearance.width_mm // NARROWEST_PANEL_MM)))
    rows = math.ceil(len(fits) / columns)
    with new_figure(appearance, (PANEL_ASPECT + 0.15 * (columns > 1)) * rows / columns) as figure:
        cells = figure.add_gridspec(rows, columns)
        for index, (fit, name) in enumerate(zip(fits, names, strict=True)):
            pair = cells[index].subgridspec(2, 1, height_ratios=(4, 1), hspace=0)
            axes = figure.add_subplot(pair[0])
            below = figure.add_subplot(pair[1], sharex=axes)
            axes.tick_params(labelbottom=False)
            _draw_fit(axes, below, fit)
            _add_result(axes, fit, name, 8 if columns == 1 else 6.5)
            below.locator_params(axis="x", nbins=int(appearance.width_mm / columns / 17))
            if index % columns == 0:
                axes.set_ylabel("Normalised absorption" if fit.measurement.normalised else "Absorption")
                below.set_ylabel("Residual")
            if index >= len(fits) - columns:
                below.set_xlabel("Energy (eV)")
            if index == 0:
                figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, columnspacing=1)
            if len(fits) == 1:
                add_caption(axes, fit.description(), appearance)
    return figure


def _draw_fit(axes: "Axes", below: "Axes", fit: PeakFit) -> None:
    (low, high), scan = fit.baseline_range, fit.measurement
    end = high + SHOWN_BEYOND * (high - low)
    shown = (scan.energy_ev >= low) & (scan.energy_ev <= end)
    grid = np.linspace(low, high, 400)
    baseline, peaks = fit.baseline(grid), fit.components(grid)
    curve = baseline + peaks.sum(axis=0)
    floor = min(0.0, curve.min(), scan.mu[shown].min())
    axes.plot(scan.energy_ev[shown], scan.mu[shown], "o", color=MEASURED_COLOUR, markersize=2, label="measured")
    axes.plot(grid, curve, color=FIT_COLOUR, linewidth=1.0, label="fit")
    axes.plot(grid, baseline, color=BASELINE_COLOUR, linewidth=1.0, linestyle="dashed", label="baseline")
    for number, peak in enumerate(peaks):
        axes.plot(grid, floor + peak, color=PEAK_COLOUR, linewidth=0.8, label=None if number else "peaks")
        axes.fill_between(grid, floor, floor + peak, color=PEAK_COLOUR, alpha=0.15, linewidth=0)
    peaks_top = curve[grid <= fit.window[1]].max() - floor
    top = max(min(HEADROOM * peaks_top, 1.05 * (scan.mu[shown].max() - floor)), 1.6 * peaks_top)
    axes.set(xlim=(low, end), ylim=(floor, floor + top))

    energy, mu = fit.points()
    residual = mu - fit.baseline(energy) - fit.components(energy).sum(axis=0)
    below.axhline(0, color="black", linewidth=0.5)
    below.plot(energy, residual, color=MEASURED_COLOUR, linewidth=0.8)
    reach = 1.4 * np.abs(residual).max() or 1.0
    below.set_ylim(-reach, reach)
    below.locator_params(axis="y", nbins=3)
    for axis in (axes.yaxis, below.yaxis):
        plain_numbers(axis)


def _add_result(axes: "Axes", fit: PeakFit, name: str, size: float) -> None:
    total = fit.total
    lines = [
        name,
        f"area {with_error(total.area, total.area_error)}",
        f"centroid {with_error(total.centroid_ev, total.centroid_error_ev)} eV",
        *dict.fromkeys(warning.code.replace("-", " ") for warning in fit.warnings),
    ]
    style: dict[str, Any] = {"fontsize": size, "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}}
    axes.text(0.04, 0.96, "\n".join(lines), transform=axes.transAxes, va="top", parse_math=True, **style)


def with_error(value: float, error: float) -> str:
    """`0.087 ± 0.009`, with the digits that the error allows."""
    digits = int(np.clip(-np.floor(np.log10(max(error, 1e-9) / 2.5)), 0, 9))
    return f"{value:.{digits}f} ± {error:.{digits}f}"
