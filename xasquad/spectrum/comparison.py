"""Measurements to set beside a calculation, and the edge that both must be of."""

from dataclasses import dataclass

from xasquad.spectrum.edge_names import tabulated_ev
from xasquad.spectrum.measurement import Measurement, Range
from xasquad.spectrum.sticks import Sticks


@dataclass(frozen=True)
class Comparison:
    """A measurement, whether to fit the calculation to it, and `others` that are only shown."""

    measured: Measurement
    align: bool = False
    window: Range | None = None
    fit_width: bool = False
    others: tuple[Measurement, ...] = ()

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        return self.measured, *self.others


def calculated_edge(sticks: Sticks, measured: Measurement | None) -> str | None:
    """The sticks' core edge. Of several, the lowest that the scan covers, or else the nearest to it."""
    tabulated = {edge: energy for edge in sticks.edges if edge and (energy := tabulated_ev(edge))}
    low, high = measured.energy_ev[[0, -1]] if measured else (0.0, 0.0)
    distances = {edge: (max(low - energy, energy - high, 0), energy) for edge, energy in tabulated.items()}
    return min(distances, key=distances.__getitem__, default=None)


def compared_edge(sticks: Sticks, measured: Measurement | None) -> str | None:
    """The calculation's edge, or the measurement's where a table names none. Different elements are refused."""
    calculated = calculated_edge(sticks, measured)
    own = (measured.edge or measured.stated.edge) if measured else None
    if measured and own and calculated and own.partition("-")[0] != calculated.partition("-")[0]:
        cause = f"it is of the {own} edge, but {sticks.label} is of the {calculated} edge"
        raise measured.error(f"{cause}; give a measurement of that edge")
    return calculated or own
