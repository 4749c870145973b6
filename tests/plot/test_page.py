"""The HTML page shows what the figure shows."""

import io
import json
import re

import numpy as np
import pytest
from running import CUCL4, TICL4, TIF4, run

import xasquad
from xasquad.plot.page import write_page
from xasquad.plot.style import Appearance


def plotted(text):
    """The traces and the layout that a page hands to plotly."""
    rest = text[re.search(r'Plotly\.newPlot\(\s*"spectrum",\s*', text).end() :]
    traces, end = json.JSONDecoder().raw_decode(rest)
    return traces, json.JSONDecoder().raw_decode(rest[end:].lstrip(", \n"))[0]


def page_of(tmp_path, *arguments):
    run("plot", *arguments, "-o", tmp_path / "page.html")
    return plotted((tmp_path / "page.html").read_text("utf-8"))


def legend(traces):
    return [trace["name"] for trace in traces if trace.get("showlegend", True)]


def test_the_inset_of_cucl4_is_that_of_the_figure():
    lines = xasquad.compute(xasquad.read(CUCL4))
    spectrum, page = xasquad.make_spectrum([lines]), io.BytesIO()
    write_page(page, spectrum, Appearance())
    traces, layout = plotted(page.getvalue().decode())
    inset = next(child for child in xasquad.draw(spectrum).axes[0].child_axes if child.lines)
    assert layout["xaxis3"]["range"] == pytest.approx(inset.get_xlim())
    assert layout["yaxis3"]["range"] == pytest.approx(inset.get_ylim())
    assert np.mean(inset.get_xlim()) == pytest.approx(lines.energy_ev[0])
    assert inset.get_ylim()[1] < 0.01 * layout["yaxis"]["range"][1]
    assert 2 * sum(trace.get("xaxis") == "x3" for trace in traces) == len(traces)


def test_labels_are_typeset_and_the_settings_can_be_left_off(tmp_path):
    traces, layout = page_of(tmp_path, TICL4, "--label", "TiCl$_4$", "--title", "Cl$^{-}$")
    assert legend(traces)[0] == "TiCl<sub>4</sub>"
    assert layout["title"]["text"].startswith("Cl<sup>−</sup><br>level second-order")
    assert not page_of(tmp_path, TICL4, "--no-caption")[1]["title"].get("text")


def test_each_measurement_has_its_label(tmp_path):
    options = []
    for shift in ("99", "100"):
        run("spectrum", TIF4, "--shift", shift, "-o", tmp_path / f"{shift}.xdi")
        options += ["--measured", tmp_path / f"{shift}.xdi", "--measured-label", f"T$_{{{shift}}}$"]
    traces, _ = page_of(tmp_path, TIF4, *options, "--shift", "99", "--normalize", "max")
    assert legend(traces)[:2] == ["T<sub>99</sub>", "T<sub>100</sub>"]
    assert len({trace["line"]["color"] for trace in traces[:3]}) == 3
