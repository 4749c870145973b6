"""A spectrum as a matplotlib figure."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from xasquad.plot.inset import Inset, choose_inset
from xasquad.plot.labels import as_plain_text, shortened
from xasquad.plot.placement import Box, along_top, best_place, place_inset, stretched
from xasquad.plot.style import (
    DASH_PATTERNS,
    FILL_OPACITY,
    ROUND_STEPS,
    Appearance,
    add_caption,
    label_values,
    new_figure,
    plain_numbers,
)
from xasquad.plot.traces import Scene, Trace, build_scene
from xasquad.spectrum.curves import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LONGEST_LEGEND = 24
LONGEST_INNER_LEGEND = 7
MOST_STRETCH_FOR_LEGEND = 1.25
CHARACTER_MM = 1.35
LEAST_HEIGHT_WITH_RESIDUAL_MM = 92
POINTS_PER_INCH = 72
INSET_DIGIT_PT = 3.6


def draw_spectrum(spectrum: Spectrum, appearance: Appearance, stacked: bool = False) -> "Figure":
    """The figure's first axes hold the spectrum, and its second the residual if there is one."""
    scene = build_scene(spectrum, appearance, stacked)
    inset = choose_inset(spectrum, scene, appearance, stacked)
    aspect = max(0.85, LEAST_HEIGHT_WITH_RESIDUAL_MM / appearance.width_mm) if scene.residual else 0.68
    with new_figure(appearance, aspect) as figure:
        if scene.residual is None:
            axes = bottom = figure.add_subplot()
        else:
            axes, bottom = figure.subplots(2, sharex=True, height_ratios=(4, 1))
            bottom.axhline(0, color="black", linewidth=0.5)
            bottom.plot(scene.residual.x, scene.residual.y, **_line_style(scene.residual))
            label_values(bottom.yaxis, "Residual")
        _draw_traces(axes, scene)
        axes.set(xlim=scene.x_range, ylim=scene.y_range)
        bottom.locator_params(axis="x", nbins=int(appearance.width_mm / 16), steps=ROUND_STEPS)
        bottom.set_xlabel("Energy (eV)")
        too_long = len(scene.y_label) > appearance.width_mm / 3.2
        power = label_values(axes.yaxis, scene.y_label.replace(" (", "\n(", 1) if too_long else scene.y_label)
        if factor := scene.f_per_unit:
            right = axes.secondary_yaxis("right", functions=(lambda y: y * factor, lambda f: f / factor))  # type: ignore[operator]
            label_values(right.yaxis, "Strength f of sticks", factor * max(map(abs, scene.y_range)))
        add_caption(axes, spectrum.description(), appearance)
        figure.draw_without_rendering()  # settles the axes' size, which the inset and the legend depend on
        inset_box, stretch = place_inset(scene) if inset else (None, 1.0)
        stretch = _add_legend(figure, axes, scene, appearance, inset_box, stretch)
        axes.set_ylim(stretched(scene.y_range, stretch))
        if inset and inset_box:
            _add_inset(axes, scene, inset, inset_box, power)
    return figure


def _draw_traces(axes: "Axes", scene: Scene) -> None:
    for trace in scene.sticks:
        axes.vlines(trace.x, trace.base or 0.0, trace.y, color=trace.colour, linewidth=0.8, alpha=0.8)
    for trace in scene.lines:
        axes.plot(trace.x, trace.y, **_line_style(trace))
        if trace.filled:
            axes.fill_between(trace.x, trace.y, color=trace.colour, alpha=FILL_OPACITY, linewidth=0, zorder=0)
    plain_numbers(axes.xaxis)


def _line_style(trace: Trace) -> dict[str, Any]:
    pattern = DASH_PATTERNS[trace.dash]
    dash = (0, pattern) if pattern else "solid"
    return {"color": trace.colour, "linestyle": dash, "linewidth": 0.9 if trace.thin else 1.2}


def _add_inset(axes: "Axes", scene: Scene, inset: Inset, box: Box, power: int) -> None:
    """The same traces on other limits, in the same unit, with the tick labels inside `box`."""
    from matplotlib.patches import Rectangle

    width_pt, height_pt = np.divide(axes.bbox.size, axes.figure.dpi / POINTS_PER_INCH)
    digits = 3 + max(power - math.floor(math.log10(inset.y_range[1] - inset.y_range[0])), 0)
    left, below, above = (8 + INSET_DIGIT_PT * digits) / width_pt, 11 / height_pt, 5 / height_pt
    width = box.width - left - 5 / width_pt
    inner = axes.inset_axes((box.left + left, box.bottom + below, width, box.height - below - above), in_layout=False)
    _draw_traces(inner, scene)
    inner.set(xlim=inset.x_range, ylim=inset.y_range)
    inner.tick_params(labelsize=6, length=2, pad=2, width=0.6)
    plain_numbers(inner.yaxis, power)
    room = max(int(width * width_pt / (6 * INSET_DIGIT_PT)), 1)
    inner.locator_params(axis="x", nbins=room, steps=ROUND_STEPS, min_n_ticks=1)
    inner.locator_params(axis="y", nbins=4, steps=ROUND_STEPS)
    # A frame on the main axes marks what is enlarged.
    (low, high), (bottom, top) = inset.x_range, inset.y_range
    height = max(top - bottom, 0.03 * (scene.y_range[1] - scene.y_range[0]))
    axes.add_artist(Rectangle((low, bottom), high - low, height, fill=False, edgecolor="0.5", linewidth=0.6))


def _add_legend(
    figure: "Figure", axes: "Axes", scene: Scene, appearance: Appearance, taken: Box | None, stretch: float
) -> float:
    """Inside the axes where it covers nothing, and else below them. Gives the stretch that the y axis then needs."""
    from matplotlib.legend import Legend
    from matplotlib.lines import Line2D

    entries = _legend_entries(scene)
    handles = [Line2D([], [], **style) for _, style in entries]
    dashed = any(style["linestyle"] != "solid" for _, style in entries)
    shared: dict[str, Any] = {
        "handles": handles,
        "labels": ["label"] * len(entries),
        "handlelength": 1.6 + 1.4 * dashed,
    }

    def with_labels(legend: Legend) -> Legend:
        # Set afterwards, since matplotlib hides a label that starts with an underscore.
        for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
            text.set(text=label, parse_math=True)
        return legend

    if len(entries) <= LONGEST_INNER_LEGEND:
        legend = with_labels(axes.legend(**shared, loc="upper center", borderpad=0.7, borderaxespad=0))
        width, height = np.divide(legend.get_window_extent().size, axes.bbox.size)
        free = [box for box in along_top(width, height) if width < 1 and not (taken and box.overlaps(taken))]
        box, needed = best_place(free, scene, enough=stretch)
        if box and needed <= max(stretch, MOST_STRETCH_FOR_LEGEND):
            legend.set_bbox_to_anchor((box.left, box.bottom, box.width, box.height))
            return max(stretch, needed)
        legend.remove()
    entry_mm = 13 + CHARACTER_MM * max(len(as_plain_text(label)) for label, _ in entries)
    columns = max(int(appearance.width_mm / entry_mm), 1)
    with_labels(figure.legend(**shared, loc="outside lower center", ncols=columns, columnspacing=1.2))
    figure.set_figheight(figure.get_figheight() + 0.15 * -(-len(entries) // columns))
    return stretch


def _legend_entries(scene: Scene) -> list[tuple[str, dict[str, Any]]]:
    """Each entry's label and line style."""
    curves = [trace for trace in scene.lines if trace.part is None]
    entries = [(shortened(trace.label), _line_style(trace)) for trace in curves[:LONGEST_LEGEND]]
    if len(curves) > LONGEST_LEGEND:
        entries[-1] = (f"and {len(curves) - LONGEST_LEGEND + 1} more", {"color": "none", "linestyle": "solid"})
    parts = {trace.part: trace for trace in scene.lines if trace.part is not None}
    return entries + [(shortened(name), _line_style(trace) | {"color": "black"}) for name, trace in parts.items()]
