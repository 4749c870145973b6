"""A measured spectrum."""

from dataclasses import dataclass

import numpy as np

from xasquad.moments.arrays import freeze
from xasquad.units import Array


@dataclass(frozen=True, eq=False)
class Measurement:
    energy_ev: Array  # (n,), ascending and without repeats
    mu: Array  # (n,)
    label: str = ""
    notes: tuple[str, ...] = ()  # which columns were used, and what was done to them
    normalised: bool = False  # whether the edge step is known to be 1

    def __post_init__(self) -> None:
        freeze(self, "energy_ev", (-1,), float)
        freeze(self, "mu", self.energy_ev.shape, float)
        if np.isnan(self.energy_ev).any() or np.isnan(self.mu).any():
            raise ValueError("a measurement holds NaN")
        if len(self.energy_ev) < 2 or (np.diff(self.energy_ev) <= 0).any():
            raise ValueError("energy_ev must be two or more ascending values without repeats")
