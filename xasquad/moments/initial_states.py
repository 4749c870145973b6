"""The thermally populated states that the rows of a run start from."""

from dataclasses import dataclass

import numpy as np

from xasquad.moments.arrays import freeze
from xasquad.units import HARTREE_PER_KELVIN, Array


@dataclass(frozen=True, eq=False)
class InitialStates:
    """Strengths and tensors hold no populations, unless `weights_fixed`. The calculator applies them.

    Attributes:
        numbers: (m,), the program's numbers of all states that may be populated, with rows or without.
        energy: (m,), in hartree, from any zero.
        of_rows: (n,), the number of the state that each row starts from.
        temperature: in K, the program's own, which holds unless the user gives another.
        degeneracy: (m,), how many states each stands for. The default is 1.
        renormalise: share the whole population among the states that have rows.
        weights_fixed: the strengths hold the program's weights at `temperature`, which cannot be undone.
    """

    numbers: Array
    energy: Array
    of_rows: Array
    temperature: float
    degeneracy: Array | None = None
    renormalise: bool = False
    weights_fixed: bool = False

    def __post_init__(self) -> None:
        freeze(self, "numbers", (-1,), int)
        freeze(self, "energy", self.numbers.shape, float)
        freeze(self, "degeneracy", self.numbers.shape, float)
        freeze(self, "of_rows", (-1,), int)
        listed = set(self.numbers.tolist())
        if len(listed) != len(self.numbers) or not listed or not listed >= set(self.of_rows.tolist()):
            raise ValueError("the initial states repeat, or a row starts from one that is not listed")
        if np.isnan(self.energy).any() or not 0 <= self.temperature < np.inf:
            raise ValueError("an initial state has no energy, or the temperature is below zero")
        if self.degeneracy is not None and not (self.degeneracy > 0).all():
            raise ValueError("an initial state's degeneracy is not above zero")

    @property
    def row_indices(self) -> Array:
        """(n,), each row's place in `numbers`."""
        order = np.argsort(self.numbers)
        return np.asarray(order[np.searchsorted(self.numbers, self.of_rows, sorter=order)])

    def populations(self, temperature: float) -> Array:
        """(m,), Boltzmann's, adding up to 1."""
        reduced = (self.energy - self.energy.min()) / (HARTREE_PER_KELVIN * max(temperature, 1e-6))
        weights = np.exp(-reduced) * (1 if self.degeneracy is None else self.degeneracy)
        return np.asarray(weights / weights.sum())
