"""Broadened spectra on one grid, shifted, scaled and laid over a measurement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xasquad.errors import InputError, MissingDataError, UsageError
from xasquad.files import limits
from xasquad.messages import Message, first_of_each_code
from xasquad.moments.edges import VALENCE
from xasquad.spectrum.align import Alignment, align
from xasquad.spectrum.broadening import broadened
from xasquad.spectrum.measurement import Measurement
from xasquad.spectrum.shapes import DEFAULT_WIDTH, Growth, LineShape, core_hole_width, total_width
from xasquad.spectrum.sticks import Sticks
from xasquad.units import ANGSTROM_PER_BOHR, AVOGADRO, EV_PER_HARTREE, Array, C

# σ = (2π²/c) df/dE in atomic units; 1 Mb is 0.01 Å².
MEGABARN_EV = 2 * np.pi**2 / C * EV_PER_HARTREE * ANGSTROM_PER_BOHR**2 * 100
UNITS = {
    "f": (1.0, "f per eV"),
    "Mb": (MEGABARN_EV, "Mb"),
    "molar": (MEGABARN_EV * 1e-18 * AVOGADRO / (1000 * np.log(10)), "L/(mol cm)"),
}
NORMALIZATIONS = ("max", "area")
POINTS_PER_WIDTH = 20
COARSEST_STEP = 0.25  # of the width
NARROWEST_CORE_HOLE = 0.02  # eV


@dataclass(frozen=True)
class Broadening:
    """How sticks become a curve. Energies are in eV, and `range` and `growth` refer to the shifted scale."""

    width: float | None = None
    shape: str | None = None
    lifetime: float | str | None = None
    growth: Growth | None = None
    shift: float = 0.0
    range: tuple[float, float] | None = None
    step: float | None = None
    unit: str = "f"
    normalize: str | None = None
    top: float | None = None  # keep only the sticks this far below the highest, or within the range
    scale: float = 1.0

    def __post_init__(self) -> None:
        for value, known in (self.unit, tuple(UNITS)), (self.normalize, NORMALIZATIONS):
            if value is not None and value not in known:
                raise UsageError(f"{value!r} is none of {', '.join(known)}")

    def line_shape(self, sticks: Sticks, factor: float = 1.0) -> LineShape:
        """For the sticks' first edge, with the width, though not the lifetime, multiplied by `factor`."""
        width = self.width if factor == 1 else (self.width or DEFAULT_WIDTH) * factor
        growth = self.growth
        if growth is not None and growth.energy is None:
            growth = replace(growth, energy=sticks.span[0] + self.shift)
        return LineShape.of(width, self.shape, self._lifetime(sticks), growth)

    def line_shapes(self, sticks: Sticks) -> tuple[LineShape, ...]:
        """One for each of the sticks' edges."""
        return tuple(self.line_shape(replace(sticks, edges=(edge,))) for edge in sticks.edges)

    def narrowest(self) -> float:
        """A lower bound on the lines' width, known before any run is read."""
        lifetime = NARROWEST_CORE_HOLE if isinstance(self.lifetime, str) else self.lifetime or 0.0
        return LineShape.of(self.width, self.shape, lifetime).width

    def _lifetime(self, sticks: Sticks) -> float:
        if not isinstance(self.lifetime, str):
            return self.lifetime or 0.0
        edge = sticks.edges[0]
        width = 0.0 if edge == VALENCE else core_hole_width(edge) if edge else None
        if width is None:
            cause = f"no width is tabulated for {edge}" if edge else "the absorption edge of some rows is unknown"
            raise MissingDataError(
                sticks.label, f"--lifetime auto fails: {cause}; give the width, as --lifetime 1.25eV"
            )
        return width


@dataclass(frozen=True)
class Comparison:
    """A measurement, and whether to fit the calculation to it."""

    measured: Measurement
    align: bool = False
    window: tuple[float, float] | None = None
    fit_width: bool = False


@dataclass(frozen=True, eq=False)
class Curve:
    """`sticks` are shifted. `factor` turned f per eV into `intensity`.

    `shapes` has one for each of the sticks' edges, and `shape` is the first of them.
    """

    sticks: Sticks
    shape: LineShape
    intensity: Array
    parts: Mapping[str, Array]
    factor: float
    shapes: tuple[LineShape, ...]

    def evaluated(self, energy_ev: Array, f: Array) -> Array:
        """The intensity at other energies, of the strengths `f` (n,) in place of the sticks'."""
        return self.factor * _broadened(energy_ev, self.sticks, f, self.shapes)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Curves on one grid. `comparable` says whether the measurement is on the curves' scale."""

    energy_ev: Array
    curves: tuple[Curve, ...]
    unit: str
    shift: float
    measured: Measurement | None = None
    comparable: bool = False
    alignment: Alignment | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    scale: float = 1.0

    def measured_on_grid(self) -> Array:
        assert self.measured is not None
        return np.asarray(np.interp(self.energy_ev, self.measured.energy_ev, self.measured.mu, np.nan, np.nan))

    def description(self) -> list[str]:
        """The level, width and shift, as a caption states them."""
        levels = dict.fromkeys(level for curve in self.curves for level in curve.sticks.levels)
        shapes = dict.fromkeys(text for curve in self.curves for text in _shape_texts(curve))
        beams = dict.fromkeys(each for curve in self.curves for each in curve.sticks.orientations)
        oriented = [beam or "isotropic" for beam in beams if any(beams)]
        scale = [f"scale {self.scale:.4g}"] if self.scale != 1 else []
        return [f"level {' and '.join(levels)}", f"shift {self.shift:+.2f} eV", *scale, *oriented, *shapes]

    def provenance(self) -> list[str]:
        """What the curves are, as `name: values` for each fact that is known."""
        runs = [run for curve in self.curves for run in curve.sticks.runs]
        facts: dict[str, list[str | None]] = {
            "process": ["emission" if run.emission else "absorption" for run in runs],
            "edge": [edge for curve in self.curves for edge in curve.sticks.edges],
            "form": [run.form for run in runs],
            "program": [run.program for run in runs],
            "method": [run.method for run in runs],
            "temperature": [f"{run.temperature:g} K" if run.temperature else None for run in runs],
        }
        known = {name: dict.fromkeys(filter(None, values)) for name, values in facts.items()}
        return [f"{name}: {' and '.join(values)}" for name, values in known.items() if values]

    def fit_report(self) -> str | None:
        if (fit := self.alignment) is None:
            return None
        return (
            f"aligned in {fit.window[0]:.2f}:{fit.window[1]:.2f} eV: shift {fit.shift:+.4f} eV, scale {fit.scale:.6g}, "
            f"{self.curves[0].shape}, residual {fit.residual:.3g} of the squared signal (rms {fit.rms:.3g})"
        )


def _shape_texts(curve: Curve) -> list[str]:
    if len(set(curve.shapes)) == 1:
        return [str(curve.shape)]
    return [f"{edge}: {shape}" for edge, shape in zip(curve.sticks.edges, curve.shapes, strict=True)]


def make_spectrum(spectra: Sequence[Sticks], how: Broadening, comparison: Comparison | None = None) -> Spectrum:
    """An alignment is fitted to the first spectrum, and moves and scales all alike."""
    scale, unit = UNITS[how.unit]
    scale *= how.scale
    spectra = [_near_top(sticks, how) for sticks in spectra]
    if how.unit != "f" and any(sticks.emission for sticks in spectra):
        raise UsageError("emission has no cross-section or absorptivity; leave out --unit")
    measured = comparison.measured if comparison else None
    warnings = [text for sticks in spectra for text in sticks.warnings]
    alignment = None
    if comparison and comparison.align:
        if comparison.fit_width and how.width is None:
            how = replace(how, width=DEFAULT_WIDTH)
        alignment = _aligned(spectra[0], how, comparison)
        warnings += alignment.warnings
        how = replace(how, scale=1.0, shift=alignment.shift, width=how.width and how.width * alignment.width_factor)
        scale, unit = alignment.scale, "units of the measurement"
    shapes = [how.line_shapes(sticks) for sticks in spectra]
    shifted = [sticks.shifted(how.shift) for sticks in spectra]
    grid = _grid(shifted, shapes, how, alignment, warnings)
    curves = []
    for sticks, by_edge in zip(shifted, shapes, strict=True):
        intensity = _broadened(grid, sticks, sticks.f, by_edge)
        factor = scale if alignment or not how.normalize else 1 / _size(sticks.label, grid, intensity, how.normalize)
        parts = {name: factor * _broadened(grid, sticks, part, by_edge) for name, part in sticks.parts.items()}
        curves.append(Curve(sticks, by_edge[0], factor * intensity, parts, factor, by_edge))
    if measured is not None:
        inside = (measured.energy_ev >= grid[0]) & (measured.energy_ev <= grid[-1])
        if inside.sum() < 2:
            span = f"{measured.energy_ev[0]:.1f} to {measured.energy_ev[-1]:.1f} eV"
            cause = f"it covers {span}, outside the spectrum's {grid[0]:.1f} to {grid[-1]:.1f} eV"
            text = f"{measured.label} is not shown: {cause}; use --align, --shift or --range"
            warnings.append(Message("measurement-outside", text))
        elif how.normalize:
            size = _size(measured.label, measured.energy_ev[inside], measured.mu[inside], how.normalize)
            measured = replace(measured, mu=measured.mu / size)
            if alignment:  # the fitted scale between the two must survive
                curves = [_divided(curve, size) for curve in curves]
    if how.normalize:
        unit = "normalised to the maximum" if how.normalize == "max" else "normalised to the area, per eV"
    if len({level for sticks in spectra for level in sticks.levels}) > 1:
        text = "the runs are at different levels, which cannot be compared closely; ask for one with --level"
        warnings.append(Message("mixed-levels", text))
    comparable = bool(alignment or how.normalize)
    notes = first_of_each_code(note for sticks in spectra for note in sticks.notes)
    applied = 1.0 if how.normalize else how.scale
    return Spectrum(
        grid, tuple(curves), unit, how.shift, measured, comparable, alignment, tuple(warnings), notes, applied
    )


def _near_top(sticks: Sticks, how: Broadening) -> Sticks:
    """Without the lines below `top` and the range, whose tails would pass for intensity of the lines shown."""
    if how.top is None:
        return sticks
    lowest = min(sticks.span[1] - how.top, how.range[0] - how.shift if how.range else np.inf)
    kept = sticks.energy_ev >= lowest
    if not sticks.f[~kept].any():
        return sticks
    text = f"the lines below {lowest + how.shift:.1f} eV are left out, with their tails; --top none keeps them"
    return replace(sticks.select(kept), notes=(*sticks.notes, Message("below-top", text)))


def _broadened(grid: Array, sticks: Sticks, f: Array, shapes: Sequence[LineShape]) -> Array:
    """The curve of the strengths `f` at the sticks' energies, with a shape for each edge."""
    curve = np.zeros(len(grid))
    for shape in dict.fromkeys(shapes):
        rows = np.array([each == shape for each in shapes])[sticks.edge_index]
        curve += broadened(grid, sticks.energy_ev[rows], f[rows], shape)
    return curve


def _aligned(sticks: Sticks, how: Broadening, comparison: Comparison) -> Alignment:
    def fit(settings: Broadening) -> Alignment:
        shape = settings.line_shape(sticks)  # looks up the lifetime, and places the growth, once
        lifetime = shape.lorentzian - (settings.width or 0) * (settings.shape == "lorentzian")
        fixed = replace(settings, growth=shape.growth, lifetime=lifetime if settings.lifetime else None)
        return align(
            sticks, lambda f: fixed.line_shape(sticks, f), comparison.measured, comparison.window, comparison.fit_width
        )

    if how.growth is None or how.growth.energy is not None:
        return fit(how)
    # Growth from the first stick moves with the shift, which a fit without it supplies.
    return fit(replace(how, shift=fit(replace(how, shift=fit(replace(how, growth=None)).shift)).shift))


def _divided(curve: Curve, size: float) -> Curve:
    parts = {name: part / size for name, part in curve.parts.items()}
    return replace(curve, intensity=curve.intensity / size, parts=parts, factor=curve.factor / size)


def _size(label: str, x: Array, y: Array, measure: str) -> float:
    size = float(np.abs(y).max() if measure == "max" else np.trapezoid(np.abs(y), x))
    if size < 1e-200:
        raise InputError(label, "the spectrum is zero in this range and cannot be normalised; change --range")
    return size


def _round_step(step: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than `step`."""
    power = 10.0 ** np.floor(np.log10(step * 1.001))
    return float(power * max(factor for factor in (1, 2, 5) if factor * power <= step * 1.002))


def _grid(
    spectra: Sequence[Sticks],
    shapes: Sequence[Sequence[LineShape]],
    how: Broadening,
    fit: Alignment | None,
    warnings: list[str],
) -> Array:
    width = min(shape.width for by_edge in shapes for shape in by_edge)
    step = how.step or _round_step(width / POINTS_PER_WIDTH)
    if how.range:
        low, high = how.range
        if not any(low - 3 * width < sticks.span[1] and sticks.span[0] < high + 3 * width for sticks in spectra):
            span = f"{min(s.span[0] for s in spectra):.1f} to {max(s.span[1] for s in spectra):.1f} eV"
            text = f"the transitions lie from {span}, outside the range asked for; change that, or --shift"
            warnings.append(Message("empty-range", text))
        if how.step is None:
            step = min(step, _round_step((high - low) / 20))
    else:
        ends = list(fit.window) if fit else []
        for sticks, by_edge in zip(spectra, shapes, strict=True):
            shape = max(by_edge, key=lambda shape: shape.width)
            outermost = np.array(sticks.span)
            gaussian, lorentzian = shape.widened(shape.growth.added(outermost) if shape.growth else 0.0)
            margin = 4 * total_width(gaussian, lorentzian) + 6 * np.asarray(lorentzian)
            ends.extend(outermost + margin * np.array([-1, 1]))
        lowest = min(ends) if how.top is None else max(min(ends), min(s.span[1] for s in spectra) - how.top)
        low, high = np.floor(lowest / step) * step, np.ceil(max(ends) / step) * step
    count = np.floor((high - low) / step + 1e-6) + 1
    if not 2 <= count <= limits.GRID_POINTS:
        raise UsageError(
            f"{low:.6g} to {high:.6g} eV in steps of {step:.3g} eV gives {count:.0f} points, outside the limits of 2 "
            f"and {limits.GRID_POINTS}; change --range or --step"
        )
    if step > COARSEST_STEP * width * 1.001:
        text = (
            f"a step of {step:.3g} eV is too coarse for a width of {width:.3g} eV, so heights and areas will be off; "
            f"use --step {_round_step(width / 10):g} or less"
        )
        warnings.append(Message("coarse-step", text))
    return np.asarray((low + step * np.arange(int(count))).round(10))
