"""Figures of single states: the terms against the origin, and the strengths against an angle."""

from collections.abc import Sequence
from typing import IO

import numpy as np

from xasquad.intensity.origins import OriginTable
from xasquad.plot.style import MEASURED_COLOUR, TERM_NAMES, Appearance, caption, line_style, saved_figure
from xasquad.units import Array

MOST_STATES = 8


def draw_origins(stream: IO[bytes], kind: str, table: OriginTable, appearance: Appearance, record: str = "") -> None:
    """The size of each term on logarithmic axes. Where a term is negative, its line is dashed."""
    from matplotlib.ticker import FuncFormatter

    distance = table.distances_angstrom
    with saved_figure(stream, kind, appearance, record) as figure:
        axes = figure.add_subplot(xscale="log", yscale="log")
        for index, (name, term) in enumerate(table.terms.items()):
            colour, negative = line_style(index)[0], term < 0
            for rows, dash in ((~negative, "solid"), (negative, "dashed")):
                label = ("−" * (dash == "dashed") + TERM_NAMES[name]) if rows[-1] else None
                axes.plot(
                    distance,
                    np.where(rows, np.abs(term), np.nan),
                    color=colour,
                    linestyle=dash,
                    label=label,
                    linewidth=1,
                )
        axes.plot(distance, table.truncated, color=MEASURED_COLOUR, linestyle="dotted", label="truncated")
        if table.total is not None:
            label = "total" if table.total[0] >= 0 else "−total"
            axes.plot(distance, np.abs(table.total), color="black", linewidth=2, label=label, zorder=1)
        axes.set_ylim(bottom=max(1e-4 * abs(table.truncated[0]), 1e-300))
        axes.set_xlim(distance[0], distance[-1])
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(FuncFormatter(lambda value, _: ""))
        axes.set_xlabel("Distance of the origin from the absorber, along −x (Å)")
        axes.set_ylabel("Oscillator strength")
        axes.set_title(
            caption([f"state {table.state} at {table.energy_ev:.2f} eV", f"level {table.level}"], appearance)
        )
        figure.legend(loc="outside right center")


def draw_scan(
    stream: IO[bytes],
    kind: str,
    angles: Array,
    states: Sequence[int],
    f: Array,
    phrases: list[str],
    appearance: Appearance,
    record: str = "",
) -> None:
    """`f` is (angles, states). The strongest states are drawn, and the sum of all."""
    with saved_figure(stream, kind, appearance, record) as figure:
        axes = figure.add_subplot()
        f = np.nan_to_num(f)
        strongest = np.sort(np.argsort(-np.abs(f).max(axis=0), kind="stable")[:MOST_STATES])
        if len(states) > 1:
            axes.plot(angles, f.sum(axis=1), color="black", linewidth=1.8, label="sum")
        for index, column in enumerate(strongest.tolist()):
            colour, dash = line_style(index)
            axes.plot(angles, f[:, column], color=colour, linestyle=dash, label=f"state {states[column]}")
        axes.margins(x=0)
        axes.locator_params(axis="x", steps=[1, 1.5, 3, 4.5, 9, 10], nbins=8)
        axes.ticklabel_format(axis="y", scilimits=(-3, 4))
        axes.set_xlabel("Angle of the sample (°)")
        axes.set_ylabel("Oscillator strength f")
        axes.set_title(caption(phrases, appearance), pad=13)
        figure.legend(loc="outside right center")
