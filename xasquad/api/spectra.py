"""From transitions to broadened spectra, beside a measurement, and their areas."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from xasquad.errors import UsageError, XasquadWarning
from xasquad.intensity.transitions import Transitions
from xasquad.messages import Message, as_message, first_of_each_code
from xasquad.moments.edges import core_edges
from xasquad.spectrum import curves
from xasquad.spectrum.combine import ROOM_TEMPERATURE_K, Combination, combine
from xasquad.spectrum.curves import Broadening, Comparison, Spectrum
from xasquad.spectrum.measurement import Measurement, Range
from xasquad.spectrum.shapes import Growth
from xasquad.spectrum.sticks import Sticks
from xasquad.units import Array

if TYPE_CHECKING:
    from xasquad.readers.measured.loading import MeasuredOptions

FITTED_WIDTH_MARGIN = 8  # a fitted width may come out this many times narrower than the given one


@dataclass(frozen=True)
class Measuring:
    """A measurement or its file, how it is read, and what is done with it. `make_spectrum` describes the fields."""

    measured: Measurement | str | os.PathLike[str]
    file_options: "MeasuredOptions"
    subtract_edge: Range | None = None
    align: bool = False
    align_window: Range | None = None
    align_width: bool = False

    def comparison(self, sticks: Sticks) -> Comparison:
        """The measurement, prepared at the sticks' edge."""
        from xasquad.readers.measured.loading import load_measured
        from xasquad.spectrum.edge import normalise_edge_step, subtract_rising_edge

        edges, how = core_edges(tuple(edge or "" for edge in sticks.edges)), self.file_options
        edge = edges[0] if len(edges) == 1 and not sticks.emission else None
        if not isinstance(self.measured, Measurement):
            measured = load_measured(self.measured, how, edge)
        elif how.normalises:
            measured = normalise_edge_step(self.measured, how.e0, how.pre_range, how.post_range, edge)
        else:
            measured = self.measured
        if self.subtract_edge:
            measured = subtract_rising_edge(measured, self.subtract_edge)
        return Comparison(measured, self.align, self.align_window, self.align_width)


def make_spectrum(
    runs: Transitions | Iterable[Transitions],
    *,
    broaden: float | None = None,
    shape: str | None = None,
    lifetime: float | str | None = None,
    grow: Growth | None = None,
    shift: float = 0.0,
    range: Range | None = None,
    top: float | None = None,
    step: float | None = None,
    unit: str = "f",
    normalize: str | None = None,
    scale: float = 1.0,
    combine: str | None = None,
    weights: Sequence[float] | None = None,
    shifts: Sequence[float] | None = None,
    temperature: float = ROOM_TEMPERATURE_K,
    mix_levels: bool = False,
    split: str | None = None,
    expect_edge: str | None = None,
    expect_level: str | None = None,
    measured: Measurement | str | os.PathLike[str] | None = None,
    edge_step: bool = False,
    subtract_edge: Range | None = None,
    align: bool = False,
    align_window: Range | None = None,
    align_width: bool = False,
) -> Spectrum:
    """The broadened curves of one run or several. Look at the result's `warnings`, which include the runs' own.

    The arguments are the options of `xasquad spectrum`. Energies and widths are numbers in eV.

    Args:
        runs: from `compute` or `read_transitions`.
        broaden: the full width at half maximum. The default is 1, or none beside a lifetime.
        shape: `gaussian`, `lorentzian` or `voigt`.
        lifetime: the width of a Lorentzian to convolve with; `auto` is that of each row's core hole.
        grow: width that is added as the energy rises.
        shift: added to all energies.
        range: (low, high), after the shift.
        top: keep only the lines this far below the highest, or within the range.
        step: the grid's spacing.
        unit: `f` per eV, `Mb` or `molar`.
        normalize: scale each curve to a `max` or `area` of 1.
        scale: a factor on all intensities, as from a calibration.
        combine: `overlay`, `stack`, `sum`, `average`, `boltzmann` or `difference`.
        weights: a factor for each run. Without `combine`, the runs are then summed.
        shifts: a shift for each run, on top of `shift`.
        temperature: in K, of `boltzmann`. That of a run's initial states is set by `compute`.
        mix_levels: allow a sum of runs at different levels.
        split: add parts by `term`, absorbing `atom` or acceptor `character`.
        expect_edge, expect_level: refuse runs of another edge (`Fe-K`) or level.
        measured: from `read_measured`, or the name of a file that needs no options.
        edge_step: normalise the measurement to an edge step of 1.
        subtract_edge: (low, high), remove the rising edge under the measured pre-edge.
        align: fit the shift and the scale to the measurement.
        align_window: (low, high), fit within these measured energies.
        align_width: fit the width too.

    Raises:
        XasquadError: with the cause and the way out.
    """
    _require_numbers(broaden, shift, top, step, lifetime != "auto" and lifetime, *(range or ()))
    aligning, measuring = bool(align or align_window or align_width), None
    if measured is not None:
        from xasquad.readers.measured.loading import MeasuredOptions

        how = MeasuredOptions(edge_step=edge_step)
        measuring = Measuring(measured, how, subtract_edge, aligning, align_window, align_width)
    elif aligning or edge_step or subtract_edge:
        raise UsageError("these arguments work on a measured spectrum; give it as `measured`")
    listed = _listed(runs)
    spectrum = spectrum_of(
        listed,
        Broadening(broaden, shape, lifetime, grow, shift, range, step, unit, normalize, top, scale),
        Combination(combine, weights, temperature, mix_levels, split, shifts, expect_edge, expect_level),
        measuring,
        exact_sticks=True,
    )
    if spectrum is None:
        raise UsageError("there are no runs; give what `compute` or `read_transitions` returned")
    of_runs = first_of_each_code(text for run in listed for text in _about(run.source, run.warnings))
    return replace(spectrum, warnings=(*of_runs, *spectrum.warnings))


def spectrum_of(
    runs: Iterable[Transitions | None],
    broadening: Broadening,
    combination: Combination,
    measuring: Measuring | None = None,
    details: bool = False,
    exact_sticks: bool = False,
) -> Spectrum | None:
    """`make_spectrum` for a stream of runs, in which None stands for one that failed. None if no spectrum is left.

    Args:
        details: describe each stick in words.
        exact_sticks: keep every stick of a sum, however much memory that takes.
    """
    fitted = measuring is not None and measuring.align_width
    width = None if exact_sticks else broadening.narrowest() / (FITTED_WIDTH_MARGIN if fitted else 1)
    window = broadening.range and (broadening.range[0] - broadening.shift, broadening.range[1] - broadening.shift)
    spectra = combine(runs, combination, width, details, window)
    if not spectra:
        return None
    if measuring is None:
        return curves.make_spectrum(spectra, broadening)
    comparison = measuring.comparison(spectra[0])
    spectrum, measured = curves.make_spectrum(spectra, broadening, comparison), comparison.measured
    notes = [*_about(measured.label, measured.notes), *spectrum.notes]
    if comparison.align and (broadening.shift or broadening.scale != 1):
        notes.append(
            Message("fitted-instead", "--align fits the shift and the scale, so --shift and --scale are not used")
        )
    return replace(
        spectrum, warnings=(*_about(measured.label, measured.warnings), *spectrum.warnings), notes=tuple(notes)
    )


def broaden(
    transitions: Transitions,
    fwhm_ev: float,
    shape: str = "gaussian",
    *,
    lifetime_ev: float | str | None = None,
    shift_ev: float = 0.0,
    range_ev: Range | None = None,
    step_ev: float | None = None,
) -> tuple[Array, Array]:
    """Energies (eV) and intensity (f per eV) of one run: the short form of `make_spectrum`.

    What could spoil the curve, such as too coarse a step, is issued as an `XasquadWarning`.
    """
    spectrum = make_spectrum(
        replace(transitions, warnings=()),
        broaden=fwhm_ev,
        shape=shape,
        lifetime=lifetime_ev,
        shift=shift_ev,
        range=range_ev,
        step=step_ev,
    )
    for text in spectrum.warnings:
        warnings.warn(XasquadWarning(text), stacklevel=2)
    return spectrum.energy_ev, spectrum.curves[0].intensity


def _listed(runs: Transitions | Iterable[Transitions]) -> list[Transitions]:
    """Lists within the list, as `read_transitions` gives them, are unpacked."""
    if isinstance(runs, Transitions):
        return [runs]
    if isinstance(runs, str) or not isinstance(runs, Iterable):
        raise UsageError(
            f"a {type(runs).__name__} has no transitions; give what `compute` or `read_transitions` returned"
        )
    return [run for each in runs for run in _listed(each)]


def _require_numbers(*values: object) -> None:
    if any(isinstance(value, str) for value in values):
        raise UsageError("widths and shifts are numbers in eV here; write 1.0, not '1.0eV'")


def _about(name: str, texts: Iterable[str]) -> list[Message]:
    return [Message(as_message(text).code, f"{name}: {text}" if name else text) for text in texts]
