"""What a figure of a spectrum shows, whichever library draws it."""

from dataclasses import dataclass
from os.path import basename

import numpy as np

from xasquad.errors import UsageError
from xasquad.plot.labels import printable
from xasquad.plot.style import COLOURS, MEASURED_COLOUR, PART_DASHES, TERM_NAMES, Appearance, line_style
from xasquad.spectrum.curves import Curve, Spectrum
from xasquad.units import Array

SMALLEST_PART = 0.01  # of the peak; smaller parts are drawn as one, to keep the legend short


@dataclass(frozen=True, eq=False)
class Trace:
    """A line or, with `base`, sticks that rise from it. Sticks are in the curves' units, like all else."""

    label: str
    x: Array
    y: Array
    colour: str
    dash: str = "solid"
    thin: bool = False
    base: float | None = None
    details: tuple[str, ...] | None = None
    part: str | None = None  # set where several curves share a legend entry for each of their parts


@dataclass(frozen=True, eq=False)
class Scene:
    """`f_per_unit` turns a stick's height into its f, where one scale holds for all sticks."""

    lines: list[Trace]
    sticks: list[Trace]
    residual: Trace | None
    y_label: str
    f_per_unit: float | None


def build_scene(spectrum: Spectrum, appearance: Appearance, stacked: bool) -> Scene:
    curves, grid = spectrum.curves, spectrum.energy_ev
    if appearance.labels and len(appearance.labels) != len(curves):
        raise UsageError(f"give one --label for each curve; the figure has {len(curves)}, not {len(appearance.labels)}")
    names = [curve.sticks.label for curve in curves]
    short = [basename(name) if " − " not in name else name for name in names]
    labels = list(appearance.labels) or (short if len(set(short)) == len(short) else names)
    if len({curve.sticks.levels for curve in curves}) > 1:
        labels = [f"{label} ({', '.join(c.sticks.levels)})" for label, c in zip(labels, curves, strict=True)]
    peak = max(float(np.abs(curve.intensity).max()) for curve in curves) or 1.0
    visible = [(c.sticks.energy_ev >= grid[0]) & (c.sticks.energy_ev <= grid[-1]) for c in curves]
    tallest = max(np.abs(c.sticks.f[rows] * c.factor).max(initial=0.0) for c, rows in zip(curves, visible, strict=True))
    height = 0.8 * peak / tallest if tallest else 1.0

    lines, sticks = [], []
    part_dashes: dict[str, str] = {}
    for index, (curve, label, rows) in enumerate(zip(curves, map(printable, labels), visible, strict=True)):
        base = 1.1 * peak * index if stacked else 0.0
        alone = len(curves) == 1 and bool(curve.parts)
        colour, dash = ("#000000", "solid") if alone else line_style(index)
        lines.append(Trace(label, grid, base + curve.intensity, colour, dash))
        for number, (name, part) in enumerate(_visible_parts(curve).items()):
            if alone:
                lines.append(Trace(name, grid, part, *line_style(number), thin=True))
            else:
                pattern = part_dashes.setdefault(name, PART_DASHES[len(part_dashes) % len(PART_DASHES)])
                lines.append(Trace(f"{label}: {name}", grid, base + part, colour, pattern, thin=True, part=name))
        if appearance.sticks and curve.sticks.lattice is None:
            details = curve.sticks.details and tuple(curve.sticks.details[row] for row in np.flatnonzero(rows).tolist())
            tops = base + curve.sticks.f[rows] * curve.factor * height
            colour = COLOURS[1] if len(curves) == 1 and not alone else colour
            sticks.append(Trace(label, curve.sticks.energy_ev[rows], tops, colour, base=base, details=details))

    residual = None
    if (measured := spectrum.measured) is not None:
        rows = (measured.energy_ev >= grid[0]) & (measured.energy_ev <= grid[-1])
        x, y, label = measured.energy_ev[rows], measured.mu[rows], printable(f"measured: {basename(measured.label)}")
        if len(x) > 1 and not spectrum.comparable and np.ptp(y) > 0:
            y, label = (y - y.min()) / np.ptp(y) * peak, f"{label} (rescaled)"
        if len(x) > 1:
            lines.insert(0, Trace(label, x, y, MEASURED_COLOUR, "dotted"))
        if appearance.residual:
            residual = Trace("measured − calculated", x, y - np.interp(x, grid, curves[0].intensity), MEASURED_COLOUR)
    one_scale = sticks and not stacked and len({curve.factor for curve in curves}) == 1
    quantity = {"Mb": "Cross-section", "L/(mol cm)": "Molar absorptivity"}.get(spectrum.unit, "Intensity")
    if all(curve.sticks.emission for curve in curves):
        quantity = "Emission"
    y_label = f"{quantity} ({spectrum.unit}{', offset' * (stacked and len(curves) > 1)})"
    return Scene(lines, sticks, residual, y_label, 1 / (height * curves[0].factor) if one_scale else None)


def _visible_parts(curve: Curve) -> dict[str, Array]:
    floor = SMALLEST_PART * np.abs(curve.intensity).max()
    small = [name for name, part in curve.parts.items() if np.abs(part).max() < floor and name not in TERM_NAMES]
    parts = {
        printable(TERM_NAMES.get(name, name.replace("_", " "))): part
        for name, part in curve.parts.items()
        if name not in small
    }
    if small:
        parts["others"] = np.sum([curve.parts[name] for name in small], axis=0)
    return parts
