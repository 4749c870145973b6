"""A spectrum as one HTML page that works offline, drawn by plotly."""

from html import escape
from typing import IO

import numpy as np

from xasquad.plot.labels import printable
from xasquad.plot.style import DASH_PATTERNS, Appearance
from xasquad.plot.traces import Trace, build_scene
from xasquad.spectrum.curves import Spectrum

_DASHES = {name: ",".join(f"{2 * length:g}px" for length in each) or "solid" for name, each in DASH_PATTERNS.items()}
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,"></head>
<body style="font-family: sans-serif; margin: 1em">
{figure}
<p id="settings" style="color: #555; font-size: small">{record}</p>
</body>
</html>
"""


def _literal(text: str) -> str:
    """plotly reads a subset of HTML in labels."""
    return "<br>".join(escape(printable(line), quote=False) for line in text.split("\n"))


def write_page(
    stream: IO[bytes], spectrum: Spectrum, appearance: Appearance, stacked: bool = False, record: str = ""
) -> None:
    from plotly import graph_objects

    scene = build_scene(spectrum, appearance, stacked)
    figure = graph_objects.Figure()

    def add_line(trace: Trace, axis: str = "y") -> None:
        line = {"color": trace.colour, "dash": _DASHES[trace.dash], "width": 1.2 if trace.thin else 2}
        name = _literal(trace.label)
        # Curves do not answer the pointer, so that the stick beneath it does.
        figure.add_scatter(x=trace.x, y=trace.y, name=name, mode="lines", line=line, yaxis=axis, hoverinfo="skip")

    for trace in scene.lines:
        add_line(trace)
    for number, trace in enumerate(scene.sticks):
        ends = np.column_stack([np.full(len(trace.y), trace.base), trace.y, np.full(len(trace.y), np.nan)])
        shared = {"legendgroup": f"sticks {number}", "name": _literal(f"{trace.label}: sticks (own scale)")}
        line = {"color": trace.colour, "width": 1}
        figure.add_scatter(x=np.repeat(trace.x, 3), y=ends.ravel(), mode="lines", line=line, hoverinfo="skip", **shared)
        figure.add_scatter(
            x=trace.x,
            y=trace.y,
            mode="markers",
            marker={"color": trace.colour, "size": 6},
            hovertext=[_literal(text) for text in trace.details or ()],
            hoverinfo="x+text",
            showlegend=False,
            **shared,
        )
    heading = [appearance.title] if appearance.title else []
    figure.update_layout(
        template="simple_white",
        title={"text": _literal("\n".join([*heading, "; ".join(spectrum.description())])), "font": {"size": 14}},
        xaxis={"title": "Energy (eV)", "exponentformat": "none", "separatethousands": False, "hoverformat": ".3f"},
        yaxis={"title": scene.y_label, "exponentformat": "e"},
        hovermode="closest",
        showlegend=True,
    )
    if scene.residual is not None:
        add_line(scene.residual, "y2")
        lower = {"title": "Residual", "domain": (0, 0.2), "exponentformat": "e"}
        figure.update_layout(yaxis={"domain": (0.25, 1)}, yaxis2=lower, xaxis={"anchor": "y2"})
    # Naming the buttons keeps out plotly's own one for uploading the figure.
    buttons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]]
    config = {
        "displaylogo": False,
        "scrollZoom": True,
        "modeBarButtons": buttons,
        "toImageButtonOptions": {"format": "svg"},
    }
    body = figure.to_html(config, include_plotlyjs=True, full_html=False, default_height="88vh", div_id="spectrum")
    title = escape(printable(appearance.title or spectrum.curves[0].sticks.label))
    stream.write(_PAGE.format(title=title, figure=body, record=escape(printable(record))).encode())
