"""A calibration: the stacked overlays, beside measured against calculated centroids and areas."""

from typing import TYPE_CHECKING, Any

import numpy as np

from xasquad.plot.labels import shortened, typed
from xasquad.plot.style import (
    COLOURS,
    FILL_OPACITY,
    MEASURED_COLOUR,
    ROUND_STEPS,
    Appearance,
    add_caption,
    label_values,
    new_figure,
    plain_numbers,
)
from xasquad.spectrum.calibration import Calibration
from xasquad.spectrum.peaks.subtraction import without_baseline
from xasquad.units import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SPACING = 1.1  # of the tallest measured peak
ROWS_IN_USUAL_HEIGHT = 10
LABEL_OFFSETS_PT = ((6, -3), (-6, 1), (2, 7))  # in turn, since like compounds follow each other and lie close
_LINE: dict[str, Any] = {"color": MEASURED_COLOUR, "linewidth": 0.7, "zorder": 1}


def draw_series(calibration: Calibration, appearance: Appearance) -> "Figure":
    """The figure's axes are the overlays, the centroids and the areas."""
    pairs = calibration.pairs
    with new_figure(appearance, 0.7 * max(1.0, len(pairs) / ROWS_IN_USUAL_HEIGHT) ** 0.5) as figure:
        panels = figure.subplot_mosaic("oe;oa", width_ratios=(3, 2))
        _draw_overlays(panels["o"], calibration)
        add_caption(panels["o"], calibration.description(), appearance, share=0.6)

        totals = [pair.measured.total for pair in pairs]
        calculated = np.array([pair.calculated_centroid_ev for pair in pairs])
        measured = np.array([(total.centroid_ev, total.centroid_error_ev) for total in totals])
        _draw_correlation(panels["e"], calculated, *measured.T)
        panels["e"].axline((calculated[0], calculated[0] + calibration.shift_ev), slope=1, **_LINE)
        panels["e"].set(xlabel="Calculated centroid (eV)", ylabel="Measured centroid (eV)")

        calculated = np.array([pair.calculated_area for pair in pairs])
        _draw_correlation(panels["a"], calculated, *np.array([(total.area, total.area_error) for total in totals]).T)
        panels["a"].axline((0, 0), slope=calibration.scale, **_LINE)
        panels["a"].set(xlim=(0, 1.15 * calculated.max()), ylim=(0, None))
        label_values(panels["a"].xaxis, "Calculated area (eV)")
        label_values(panels["a"].yaxis, "Measured area (eV)")
    return figure


def _draw_overlays(axes: "Axes", calibration: Calibration) -> None:
    """The measured peaks without their rising edge, and the lines that were counted, with the common values."""
    spectrum, pairs = calibration.spectra(), calibration.pairs
    scans = [without_baseline(pair.measured) for pair in pairs]
    grid, curves = spectrum.energy_ev, []
    for pair, curve in zip(pairs, spectrum.curves, strict=True):
        energy = pair.sticks.energy_ev
        curves.append(
            curve.evaluated(grid, curve.sticks.f * (energy >= pair.lines_ev[0]) * (energy <= pair.lines_ev[1]))
        )
    spacing = SPACING * max(values.max() for values in (*curves, *(scan.mu for scan in scans)))
    for row, (pair, scan, calibrated) in enumerate(zip(pairs, scans, curves, strict=True)):
        base, first = row * spacing, row == 0
        axes.plot(scan.energy_ev, base + scan.mu, color="black", linewidth=1, label="measured" if first else None)
        axes.plot(grid, base + calibrated, color=COLOURS[0], linewidth=1, label="calibrated" if first else None)
        axes.fill_between(grid, base, base + calibrated, color=COLOURS[0], alpha=FILL_OPACITY, linewidth=0)
        on_left = pair.measured.total.centroid_ev > grid.mean()
        axes.annotate(
            f"{row + 1}  {shortened(typed(pair.name))}",
            (0.02 if on_left else 0.98, base + 0.15 * spacing),
            xycoords=("axes fraction", "data"),
            ha="left" if on_left else "right",
            fontsize=7,
            parse_math=True,
        )
    axes.set(xlim=(grid[0], grid[-1]), ylim=(-0.1 * spacing, (len(pairs) + 0.35) * spacing), xlabel="Energy (eV)")
    axes.locator_params(axis="x", nbins=6, steps=ROUND_STEPS)
    plain_numbers(axes.xaxis)
    label_values(axes.yaxis, "Normalised absorption less the rising edge (offset)")
    axes.legend(loc="upper center", ncols=2)


def _draw_correlation(axes: "Axes", calculated: Array, measured: Array, errors: Array) -> None:
    axes.errorbar(calculated, measured, errors, fmt="o", color=COLOURS[0], markersize=3, elinewidth=0.7)
    for number, point in enumerate(zip(calculated, measured, strict=True), 1):
        offset = LABEL_OFFSETS_PT[number % len(LABEL_OFFSETS_PT)]
        axes.annotate(str(number), point, offset, textcoords="offset points", ha="center", va="center", fontsize=6.5)
    axes.margins(0.15)
    axes.locator_params(nbins=4, steps=ROUND_STEPS)
    for axis in (axes.xaxis, axes.yaxis):
        plain_numbers(axis)
