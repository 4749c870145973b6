"""From measured files to what a calculation is set beside."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from xasquad.spectrum.comparison import Comparison, calculated_edge
from xasquad.spectrum.edge import subtract_rising_edge
from xasquad.spectrum.measurement import Measurement, Range
from xasquad.spectrum.sticks import Sticks

if TYPE_CHECKING:
    from xasquad.readers.measured.loading import MeasuredOptions

Measured = Measurement | str | os.PathLike  # type: ignore[type-arg]


@dataclass(frozen=True)
class Measuring:
    """Measurements or their files, how they are read, and what is done with them. `make_spectrum` has the fields."""

    measured: tuple[Measured, ...]
    file_options: "MeasuredOptions"
    subtract_edge: Range | None = None
    align: bool = False
    align_window: Range | None = None
    align_width: bool = False

    def with_files_read(self) -> "Measuring":
        return replace(self, measured=tuple(map(self._read, self.measured)))

    def comparison(self, sticks: Sticks, in_edge_steps: bool = False) -> Comparison:
        """The measurements, prepared at the sticks' edge. Beside curves `in_edge_steps`, raw ones are normalised."""
        first, *others = (self._prepared(self._read(each), sticks, in_edge_steps) for each in self.measured)
        return Comparison(first, self.align, self.align_window, self.align_width, tuple(others))

    def _read(self, measured: Measured) -> Measurement:
        from xasquad.readers.measured.loading import load_measured

        if isinstance(measured, Measurement):
            return measured
        return load_measured(measured, replace(self.file_options, edge_step=False))

    def _prepared(self, measured: Measurement, sticks: Sticks, in_edge_steps: bool) -> Measurement:
        from xasquad.readers.measured.loading import prepared

        if measured.e0 is None or self.file_options.normalises_scan(measured, in_edge_steps):
            edge = None if sticks.emission else calculated_edge(sticks, measured)
            measured = prepared(measured, self.file_options, edge, in_edge_steps)
        return subtract_rising_edge(measured, self.subtract_edge) if self.subtract_edge else measured
