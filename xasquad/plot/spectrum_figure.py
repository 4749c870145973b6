"""A spectrum as a matplotlib figure."""

from typing import TYPE_CHECKING, Any

from xasquad.plot.style import DASH_PATTERNS, Appearance, add_caption, new_figure, plain_numbers
from xasquad.plot.traces import Scene, Trace, build_scene
from xasquad.spectrum.curves import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LONGEST_LEGEND = 24
LONGEST_INNER_LEGEND = 7
LONGEST_LABEL = 48
CHARACTER_MM = 1.35
LEAST_HEIGHT_WITH_RESIDUAL_MM = 92


def draw_spectrum(spectrum: Spectrum, appearance: Appearance, stacked: bool = False) -> "Figure":
    scene = build_scene(spectrum, appearance, stacked)
    aspect = max(0.85, LEAST_HEIGHT_WITH_RESIDUAL_MM / appearance.width_mm) if scene.residual else 0.68
    with new_figure(appearance, aspect) as figure:
        if scene.residual is None:
            axes = bottom = figure.add_subplot()
        else:
            axes, bottom = figure.subplots(2, sharex=True, height_ratios=(4, 1))
            bottom.axhline(0, color="black", linewidth=0.5)
            bottom.plot(scene.residual.x, scene.residual.y, color=scene.residual.colour, linewidth=0.9)
            bottom.set_ylabel("Residual")
        for trace in scene.sticks:
            axes.vlines(trace.x, trace.base or 0.0, trace.y, color=trace.colour, linewidth=0.8, alpha=0.8)
        for trace in scene.lines:
            axes.plot(trace.x, trace.y, color=trace.colour, **_line_style(trace))
        low, high = axes.dataLim.intervaly
        room = (high - min(low, 0)) or 1.0
        axes.set_ylim(low - 0.04 * room if low < -1e-3 * room else 0, high + 0.15 * room)
        axes.set_xlim(spectrum.energy_ev[0], spectrum.energy_ev[-1])
        bottom.ticklabel_format(axis="x", style="plain", useOffset=False)
        bottom.locator_params(axis="x", nbins=int(appearance.width_mm / 18))
        bottom.set_xlabel("Energy (eV)")
        too_long = len(scene.y_label) > appearance.width_mm / 3.2
        axes.set_ylabel(scene.y_label.replace(" (", "\n(", 1) if too_long else scene.y_label)
        plain_numbers(axes.yaxis)
        if factor := scene.f_per_unit:
            right = axes.secondary_yaxis("right", (lambda y: y * factor, lambda f: f / factor))  # type: ignore[operator]
            right.set_ylabel("Oscillator strength f (sticks)")
            plain_numbers(right.yaxis)
        add_caption(axes, spectrum.description(), appearance)
        _add_legend(figure, axes, scene, appearance)
    return figure


def _line_style(trace: Trace) -> dict[str, Any]:
    pattern = DASH_PATTERNS[trace.dash]
    return {"linestyle": (0, pattern) if pattern else "solid", "linewidth": 0.9 if trace.thin else 1.3}


def _add_legend(figure: "Figure", axes: "Axes", scene: Scene, appearance: Appearance) -> None:
    """Inside the axes if it is small, and else below them, in a figure that grows to hold it."""
    from matplotlib.lines import Line2D

    curves = [trace for trace in scene.lines if trace.part is None]
    parts = {trace.part: trace for trace in scene.lines if trace.part is not None}
    entries = [(trace.label, trace.colour, trace) for trace in curves[:LONGEST_LEGEND]]
    if len(curves) > LONGEST_LEGEND:
        entries[-1] = (f"and {len(curves) - LONGEST_LEGEND + 1} more", "none", curves[-1])
    entries += [(name, "black", trace) for name, trace in parts.items()]
    labels = [label if len(label) < LONGEST_LABEL else "…" + label[2 - LONGEST_LABEL :] for label, _, _ in entries]
    handles = [Line2D([], [], color=colour, **_line_style(trace)) for _, colour, trace in entries]
    entry_mm = 13 + CHARACTER_MM * max(map(len, labels))
    shared: dict[str, Any] = {"handles": handles, "labels": ["label"] * len(labels), "handlelength": 3}
    if len(labels) <= LONGEST_INNER_LEGEND and entry_mm < 0.3 * appearance.width_mm:
        legend = axes.legend(**shared, loc="best")
    else:
        columns = max(int(appearance.width_mm / entry_mm), 1)
        legend = figure.legend(**shared, loc="outside lower center", ncols=columns, columnspacing=1.2)
        figure.set_figheight(figure.get_figheight() + 0.15 * -(-len(labels) // columns))
    # Set afterwards, since matplotlib hides a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
