"""The intensity and centroid within energy windows."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from xasquad.errors import UsageError
from xasquad.files import limits
from xasquad.spectrum.curves import Curve, Spectrum
from xasquad.spectrum.measurement import Range
from xasquad.spectrum.windows import curve_area, stick_sum

POINTS_PER_WIDTH = 100


class WindowSum(NamedTuple):
    """A row of `xasquad integrate`. What is not known is NaN or None.

    `count`, `f` and `centroid_ev` are those of the sticks in the window. `area` and `area_centroid_ev` are those of
    the broadened curve, in eV times the spectrum's unit. `part` is `total`, or a part of a split.
    """

    source: str
    low_ev: float
    high_ev: float
    count: float  # type: ignore[assignment]
    f: float
    centroid_ev: float
    area: float
    area_centroid_ev: float
    level: str
    part: str
    form: str | None


def integrate(spectrum: Spectrum, windows: Iterable[Range] = (), step: float | None = None) -> list[WindowSum]:
    """A row for each window and each curve, part and measurement.

    Args:
        windows: (low, high) in eV, after the shift. The default is the spectrum's range.
        step: the spacing (eV) of the points for the area. The default is a hundredth of the lines' width.
    """
    rows: list[WindowSum] = []
    for window in list(windows) or [(float(spectrum.energy_ev[0]), float(spectrum.energy_ev[-1]))]:
        if np.shape(window) != (2,) or not window[0] < window[1]:
            raise UsageError(f"{window!r} is no window; give a list of (low, high) in eV")
        for curve in spectrum.curves:
            rows += _calculated(curve, window, step)
        for measured in spectrum.measurements:
            area = curve_area(measured.energy_ev, measured.mu, window)
            rows.append(WindowSum(measured.label, *window, np.nan, np.nan, np.nan, *area, "measured", "total", None))
    return rows


def _calculated(curve: Curve, window: Range, step: float | None) -> Iterator[WindowSum]:
    sticks = curve.sticks
    step = step or min(shape.width for shape in curve.shapes) / POINTS_PER_WIDTH
    grid = np.linspace(*window, min(int(np.ceil((window[1] - window[0]) / step)) + 1, limits.GRID_POINTS))
    level, form = "+".join(sticks.levels), "+".join(sticks.forms) or None
    for part, f in {"total": sticks.f, **sticks.parts}.items():
        area = curve_area(grid, curve.evaluated(grid, f), window)
        yield WindowSum(sticks.label, *window, *stick_sum(sticks.energy_ev, f, window), *area, level, part, form)
