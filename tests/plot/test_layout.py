"""The inset, the legend and the axes of a spectrum's figure."""

import io

import matplotlib
import numpy as np
import pytest

from xasquad.errors import UsageError
from xasquad.intensity.transitions import Transitions
from xasquad.plot.inset import choose_inset
from xasquad.plot.spectrum_figure import draw_spectrum
from xasquad.plot.style import Appearance
from xasquad.plot.traces import build_scene
from xasquad.spectrum.curves import make_spectrum
from xasquad.spectrum.settings import Broadening
from xasquad.spectrum.sticks import sticks_of

WEAK_PRE_EDGE = {7112.0: 3e-6, 7113.0: 2e-6, 7120.0: 5e-4, 7125.0: 4e-4}


def spectrum_of(lines, **broadening):
    energy, f = np.array(list(lines)), np.array(list(lines.values()))
    transitions = Transitions("run", np.arange(len(f)) + 1, energy, f, None)
    return make_spectrum([sticks_of(transitions)], Broadening(**broadening))


def inset_of(spectrum, **appearance):
    how = Appearance(**appearance)
    return choose_inset(spectrum, build_scene(spectrum, how, False), how, False)


def test_a_weak_pre_edge_is_enlarged():
    spectrum = spectrum_of(WEAK_PRE_EDGE)
    inset = inset_of(spectrum)
    assert inset.x_range == (7110, 7115)
    assert 0.6 < spectrum.curves[0].intensity[spectrum.energy_ev < 7115].max() / inset.y_range[1] < 0.9
    assert inset_of(spectrum, inset=False) is None


@pytest.mark.parametrize(
    "lines",
    [
        {7112.0: 2e-4, 7120.0: 5e-4},
        {7112.0: 1e-12, 7120.0: 5e-4},
        {7119.0: 3e-6, 7120.0: 5e-4},
        {7112.0: 5e-4, 7120.0: 3e-6},
        {7112.0: 0.0, 7120.0: 0.0},
    ],
    ids=["plain to see", "forbidden", "part of the peak", "above the edge", "all dark"],
)
def test_nothing_else_is(lines):
    assert inset_of(spectrum_of(lines)) is None


def test_a_range_can_be_asked_for():
    spectrum = spectrum_of(WEAK_PRE_EDGE, range=(7105, 7130))
    assert inset_of(spectrum, inset_range=(7123, 7140)).x_range == (7123, 7130)
    with pytest.raises(UsageError, match="outside the figure's 7105"):
        inset_of(spectrum, inset_range=(10, 20))


@pytest.mark.parametrize(("width", "high"), [(85, 7130), (120, 7160), (170, 7126)])
def test_inset_and_legend_cover_neither_data_nor_each_other(width, high):
    spectrum = spectrum_of(WEAK_PRE_EDGE, range=(7108, high))
    figure = draw_spectrum(spectrum, Appearance(width_mm=width))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    inset = next(child for child in axes.child_axes if child.lines).get_tightbbox()
    legend = (axes.get_legend() or figure.legends[0]).get_window_extent()
    points = axes.transData.transform(np.column_stack([spectrum.energy_ev, spectrum.curves[0].intensity]))
    assert inset.count_contains(points) == legend.count_contains(points) == 0 and not inset.overlaps(legend)


def test_a_figure_keeps_its_style_when_a_script_saves_it():
    before = dict(matplotlib.rcParams)
    figure = draw_spectrum(spectrum_of(WEAK_PRE_EDGE), Appearance(caption=False))
    svg = io.StringIO()
    figure.savefig(svg, format="svg")
    assert ">Energy (eV)</text>" in svg.getvalue() and "shift" not in svg.getvalue()
    assert dict(matplotlib.rcParams) == before
