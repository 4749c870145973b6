"""Figures of spectra."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xasquad.errors import UsageError
from xasquad.plot.spectrum_figure import draw_spectrum
from xasquad.plot.style import Appearance
from xasquad.spectrum.curves import Spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(
    spectrum: Spectrum,
    *,
    title: str | None = None,
    labels: Sequence[str] = (),
    measured_labels: Sequence[str] = (),
    sticks: bool = True,
    residual: bool = False,
    caption: bool = True,
    inset: tuple[float, float] | bool = True,
    stacked: bool = False,
    width_mm: float = Appearance.width_mm,
) -> "Figure":
    """The figure of `xasquad plot`, to change further or to save with its `savefig`.

    Args:
        spectrum: from `make_spectrum`.
        labels, measured_labels: the names of the curves and the measurements in the legend.
        sticks: draw the transitions.
        residual: add a panel with the measurement minus the calculation.
        caption: state the level, shift and width above the axes.
        inset: the energies (eV) to enlarge, True for a pre-edge that is too weak to see, or False for none.
        stacked: draw the curves above each other.
    """
    if not isinstance(spectrum, Spectrum):
        raise UsageError(f"a {type(spectrum).__name__} cannot be drawn; give what `make_spectrum` returned")
    if residual and not (spectrum.measured and spectrum.comparable):
        raise UsageError("a residual needs one scale for both spectra; give a measurement, and align or normalize")
    appearance = Appearance(
        width_mm,
        title=title,
        labels=tuple(labels),
        sticks=sticks,
        residual=residual,
        caption=caption,
        measured_labels=tuple(measured_labels),
        inset=inset,
    )
    return draw_spectrum(spectrum, appearance, stacked)
