"""A spectrum as PNG, SVG or PDF."""

from typing import IO

from xasquad.plot.style import Appearance, caption, saved_figure
from xasquad.plot.traces import build_scene
from xasquad.spectrum.curves import Spectrum

LONGEST_LEGEND = 16


def draw_spectrum(
    stream: IO[bytes], kind: str, spectrum: Spectrum, appearance: Appearance, stacked: bool = False, record: str = ""
) -> None:
    scene = build_scene(spectrum, appearance, stacked)
    with saved_figure(stream, kind, appearance, record, 0.85 if scene.residual else 0.68) as figure:
        if scene.residual is None:
            axes = bottom = figure.add_subplot()
        else:
            axes, bottom = figure.subplots(2, sharex=True, height_ratios=(4, 1))
            bottom.axhline(0, color="black", linewidth=0.5)
            bottom.plot(scene.residual.x, scene.residual.y, color=scene.residual.colour, linewidth=0.9)
            bottom.set_ylabel("Residual")
        for trace in scene.sticks:
            axes.vlines(trace.x, trace.base or 0.0, trace.y, color=trace.colour, linewidth=0.8, alpha=0.8)
        handles = [
            axes.plot(t.x, t.y, color=t.colour, linestyle=t.dash, linewidth=0.9 if t.thin else 1.3)[0]
            for t in scene.lines
        ]
        low, high = axes.dataLim.intervaly
        room = (high - min(low, 0)) or 1.0
        axes.set_ylim(low - 0.04 * room if low < -1e-3 * room else 0, high + 0.15 * room)
        axes.set_xlim(spectrum.energy_ev[0], spectrum.energy_ev[-1])
        bottom.ticklabel_format(axis="x", style="plain", useOffset=False)
        bottom.locator_params(axis="x", nbins=int(appearance.width_mm / 18))
        bottom.set_xlabel("Energy (eV)")
        axes.set_ylabel(scene.y_label)
        axes.ticklabel_format(axis="y", scilimits=(-3, 4))
        if factor := scene.f_per_unit:
            right = axes.secondary_yaxis("right", (lambda y: y * factor, lambda f: f / factor))  # type: ignore[operator]
            right.set_ylabel("Oscillator strength f (sticks)")
            right.ticklabel_format(axis="y", scilimits=(-3, 4))
        axes.set_title(caption(spectrum.description(), appearance), pad=13)
        if len(handles) <= LONGEST_LEGEND:
            # Set afterwards, since matplotlib hides a label that starts with an underscore.
            legend = axes.legend(handles, ["label"] * len(handles), loc="best")
            for text, trace in zip(legend.get_texts(), scene.lines, strict=True):
                text.set_text(trace.label if len(trace.label) < 48 else "…" + trace.label[-46:])
