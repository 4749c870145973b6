"""What a figure of a spectrum shows, whichever library draws it."""

from dataclasses import dataclass, replace
from os.path import basename

import numpy as np

from xasquad.errors import UsageError
from xasquad.plot.labels import literal, typed
from xasquad.plot.style import COLOURS, MEASURED_COLOUR, PART_DASHES, TERM_NAMES, Appearance, line_style
from xasquad.spectrum.curves import Curve, Spectrum
from xasquad.units import Array

SMALLEST_PART = 0.01  # of the peak; smaller parts are drawn as one, to keep the legend short
STICK_HEIGHT = 0.8  # the tallest stick, over the curves' peak
STACK_SPACING = 1.1  # of the peak
HEADROOM = 1.08
# States far above the edge can be ten times brighter than anything measured, and would flatten all else.
MOST_OVERSHOOT = 2.0
BLACK = "#000000"


@dataclass(frozen=True, eq=False)
class Trace:
    """A line or, with `base`, sticks that rise from it. Sticks are in the curves' units. `label` is markup."""

    label: str
    x: Array
    y: Array
    colour: str
    dash: str = "solid"
    thin: bool = False
    base: float | None = None
    details: tuple[str, ...] | None = None
    part: str | None = None  # set where several curves share a legend entry for each of their parts
    filled: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """`f_per_unit` turns a stick's height into its f, where one scale holds for all sticks."""

    lines: list[Trace]
    sticks: list[Trace]
    residual: Trace | None
    y_label: str
    f_per_unit: float | None
    x_range: tuple[float, float]
    y_range: tuple[float, float]


def build_scene(spectrum: Spectrum, appearance: Appearance, stacked: bool) -> Scene:
    curves, grid = spectrum.curves, spectrum.energy_ev
    peak = max(float(np.abs(curve.intensity).max()) for curve in curves) or 1.0
    measured = _measured_lines(spectrum, appearance, peak)
    measured_peak = max((float(trace.y.max(initial=0.0)) for trace in measured), default=0.0)
    ceiling = np.inf
    if spectrum.alignment and measured_peak > 0 and not stacked:
        ceiling = MOST_OVERSHOOT * measured_peak
    spacing = STACK_SPACING * max(peak, measured_peak) * stacked
    bases = [spacing * index for index in range(len(curves))]
    residual = _residual(spectrum, measured) if appearance.residual else None
    if len(measured) == len(curves):  # in a stack, each lies with its own curve
        measured = [replace(trace, y=trace.y + base) for trace, base in zip(measured, bases, strict=True)]

    labels = _curve_labels(spectrum, appearance)
    lines = [trace for trace in measured if len(trace.x) > 1] + _calculated_lines(spectrum, labels, bases)
    sticks, height = _sticks(spectrum, labels, bases, peak)
    sticks = sticks if appearance.sticks else []
    one_scale = sticks and not stacked and len({curve.factor for curve in curves}) == 1
    return Scene(
        lines,
        sticks,
        residual,
        _y_label(spectrum, stacked),
        1 / (height * curves[0].factor) if one_scale else None,
        (float(grid[0]), float(grid[-1])),
        _y_range([*lines, *sticks], ceiling),
    )


def _curve_labels(spectrum: Spectrum, appearance: Appearance) -> list[str]:
    curves = spectrum.curves
    labels = _labels([curve.sticks.label for curve in curves], appearance.labels, "--label", "curve")
    if len({curve.sticks.levels for curve in curves}) == 1:
        return labels
    return [f"{label} ({literal(', '.join(c.sticks.levels))})" for label, c in zip(labels, curves, strict=True)]


def _labels(names: list[str], given: tuple[str, ...], option: str, thing: str, prefix: str = "") -> list[str]:
    """Those given, or else the files' names, without their folders where that tells them apart."""
    if given and len(given) != len(names):
        raise UsageError(f"give one {option} for each {thing}; the figure has {len(names)}, not {len(given)}")
    if given:
        return [typed(label) for label in given]
    short = [basename(name) if " − " not in name else name for name in names]
    return [prefix + literal(name) for name in (short if len(set(short)) == len(short) else names)]


def _calculated_lines(spectrum: Spectrum, labels: list[str], bases: list[float]) -> list[Trace]:
    """One curve's parts get colours. Several curves need the colours for themselves, so their parts get dashes."""
    curves, grid = spectrum.curves, spectrum.energy_ev
    if len(curves) == 1 and curves[0].parts:
        parts = enumerate(_visible_parts(curves[0]).items())
        return [
            Trace(labels[0], grid, curves[0].intensity, BLACK),
            *(Trace(name, grid, part, *line_style(index), thin=True) for index, (name, part) in parts),
        ]
    lines = []
    part_dashes: dict[str, str] = {}
    for index, (curve, label, base) in enumerate(zip(curves, labels, bases, strict=True)):
        colour, dash = line_style(index)
        lines.append(Trace(label, grid, base + curve.intensity, colour, dash, filled=len(curves) == 1))
        for name, part in _visible_parts(curve).items():
            pattern = part_dashes.setdefault(name, PART_DASHES[len(part_dashes) % len(PART_DASHES)])
            lines.append(Trace(f"{label}: {name}", grid, base + part, colour, pattern, thin=True, part=name))
    return lines


def _sticks(spectrum: Spectrum, labels: list[str], bases: list[float], peak: float) -> tuple[list[Trace], float]:
    """The sticks within the range, and their height for a unit of f × the curve's factor."""
    curves, grid = spectrum.curves, spectrum.energy_ev
    visible = [np.flatnonzero((c.sticks.energy_ev >= grid[0]) & (c.sticks.energy_ev <= grid[-1])) for c in curves]
    strengths = [curve.sticks.f[rows] * curve.factor for curve, rows in zip(curves, visible, strict=True)]
    tallest = max(np.abs(each).max(initial=0.0) for each in strengths)
    height = STICK_HEIGHT * peak / tallest if tallest else 1.0
    traces = []
    for index, (curve, rows, base) in enumerate(zip(curves, visible, bases, strict=True)):
        if curve.sticks.lattice is None:
            colour = line_style(index)[0] if len(curves) > 1 else BLACK if curve.parts else COLOURS[1]
            details = curve.sticks.details and tuple(curve.sticks.details[row] for row in rows.tolist())
            tops = base + strengths[index] * height
            traces.append(Trace(labels[index], curve.sticks.energy_ev[rows], tops, colour, base=base, details=details))
    return traces, height


def _measured_lines(spectrum: Spectrum, appearance: Appearance, peak: float) -> list[Trace]:
    """One for each measurement, cut to the range. Those on a scale of their own are stretched to `peak`."""
    measurements, grid = spectrum.measurements, spectrum.energy_ev
    names = [measurement.label for measurement in measurements]
    labels = _labels(names, appearance.measured_labels, "--measured-label", "measurement", "measured: ")
    traces = []
    for index, (measurement, label) in enumerate(zip(measurements, labels, strict=True)):
        rows = (measurement.energy_ev >= grid[0]) & (measurement.energy_ev <= grid[-1])
        x, y = measurement.energy_ev[rows], measurement.mu[rows]
        if len(x) > 1 and not spectrum.comparable and np.ptp(y) > 0:
            y, label = (y - y.min()) / np.ptp(y) * peak, f"{label} (rescaled)"
        traces.append(Trace(label, x, y, *_measured_style(spectrum, index)))
    return traces


def _measured_style(spectrum: Spectrum, index: int) -> tuple[str, str]:
    """Colour and dash. With one measurement for each of several curves, a pair shares its colour."""
    curves = spectrum.curves
    if len(spectrum.measurements) == len(curves) > 1:
        return line_style(index)[0], "dotted"
    if len(curves) == 1 and curves[0].parts:  # black is the sum of the parts
        return MEASURED_COLOUR, PART_DASHES[(index + 1) % len(PART_DASHES)]
    # The curves have the first colours, and a single curve's sticks the second.
    return line_style(max(len(curves), 2) + index - 1) if index else (BLACK, "solid")


def _residual(spectrum: Spectrum, measured: list[Trace]) -> Trace:
    if not (measured and spectrum.comparable):
        raise UsageError("a residual needs one scale for both spectra; give --measured with --align or --normalize")
    x, y = measured[0].x, measured[0].y
    calculated = np.interp(x, spectrum.energy_ev, spectrum.curves[0].intensity)
    return Trace("measured − calculated", x, y - calculated, MEASURED_COLOUR, thin=True)


def _y_label(spectrum: Spectrum, stacked: bool) -> str:
    offset = ["offset"] * (stacked and len(spectrum.curves) > 1)
    emission = all(curve.sticks.emission for curve in spectrum.curves)
    if spectrum.in_edge_steps:
        return "Normalised absorption" + " (offset)" * bool(offset)
    quantity = {"Mb": "Cross-section", "L/(mol cm)": "Molar absorptivity"}.get(spectrum.unit, "Intensity")
    return f"{'Emission' if emission else quantity} ({', '.join([spectrum.unit, *offset])})"


def _y_range(traces: list[Trace], ceiling: float) -> tuple[float, float]:
    """From zero, unless something lies visibly below it."""
    low = min(float(trace.y.min(initial=0.0)) for trace in traces)
    high = min(max(float(trace.y.max(initial=0.0)) for trace in traces), ceiling)
    span = (high - low) or 1.0
    return low - 0.03 * span if low < -1e-3 * span else 0.0, low + HEADROOM * span


def _visible_parts(curve: Curve) -> dict[str, Array]:
    floor = SMALLEST_PART * np.abs(curve.intensity).max()
    small = [name for name, part in curve.parts.items() if np.abs(part).max() < floor and name not in TERM_NAMES]
    parts = {
        literal(TERM_NAMES.get(name, name.replace("_", " "))): part
        for name, part in curve.parts.items()
        if name not in small
    }
    if small:
        parts["others"] = np.sum([curve.parts[name] for name in small], axis=0)
    return parts
