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
    inset: bool = True,
    inset_range: tuple[float, float] | None = None,
    stacked: bool = False,
    width_mm: float = Appearance.width_mm,
) -> "Figure":
    """The figure of `xasquad plot`, to change further or to save with its `savefig`.

    Args:
        spectrum: from `make_spectrum`.
        labels, measured_labels: the names of the curves and the measurements in the legend. As in the title,
            `TiCl$_4$` and `Fe^{3+}` are typeset. A single name needs no list.
        sticks: draw the transitions.
        residual: add a panel with the measurement minus the calculation.
        caption: state the level, shift and width above the axes.
        inset: enlarge a pre-edge that is too weak to see.
        inset_range: the energies to enlarge instead, in eV.
        stacked: draw the curves above each other.
    """
    if not isinstance(spectrum, Spectrum):
        raise UsageError(f"a {type(spectrum).__name__} cannot be drawn; give what `make_spectrum` returned")
    appearance = Appearance(
        width_mm,
        title=title,
        labels=_names(labels),
        sticks=sticks,
        residual=residual,
        caption=caption,
        measured_labels=_names(measured_labels),
        inset=inset,
        inset_range=inset_range,
    )
    return draw_spectrum(spectrum, appearance, stacked)


def _names(given: Sequence[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)
