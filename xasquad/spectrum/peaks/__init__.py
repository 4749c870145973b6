"""The first peaks of a measured spectrum, fitted together with its rising edge.

`features` finds maxima and shoulders, `window` picks the first group of them, `model` fits one set of curves,
`trials` varies range and model, `consensus` makes one result of that, and `fit` ties the steps together.
"""

from xasquad.spectrum.peaks.fit import Peak, PeakFit, PeakOptions, fit_first_peaks

__all__ = ["Peak", "PeakFit", "PeakOptions", "fit_first_peaks"]
