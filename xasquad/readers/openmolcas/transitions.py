"""Which pairs of RASSI's states are the rows of the spectrum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xasquad.moments.store import States
from xasquad.units import HARTREE_PER_KELVIN, Array

TEMPERATURE = 300.0  # K
SMALLEST_POPULATION = 1e-3  # of the lowest state's; about 1440 cm⁻¹ above it


@dataclass(frozen=True, eq=False)
class Levels:
    """Total energies of the spin-free or of the spin-orbit states, in RASSI's numbering, which is not by energy."""

    energy: Array
    multiplicity: Array | None = None
    spin_orbit: bool = False

    def populations(self) -> dict[int, float]:
        """The Boltzmann weights, not normalised, of the states (from 0) that absorb, lowest first."""
        weights = np.exp(-np.minimum((self.energy - self.energy.min()) / (HARTREE_PER_KELVIN * TEMPERATURE), 100))
        spins = np.ones(len(weights)) if self.multiplicity is None else self.multiplicity
        return {i: float(weights[i] * spins[i]) for i in self.by_energy() if weights[i] >= SMALLEST_POPULATION}

    def by_energy(self) -> list[int]:
        return list(np.argsort(self.energy, kind="stable").tolist())


@dataclass(frozen=True, eq=False)
class Transitions:
    """A row for each pair of states (from 0). `weight` is the population of the row's initial state."""

    levels: Levels
    initial: Array
    final: Array
    weight: Array
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def energy(self) -> Array:
        return np.asarray(self.levels.energy[self.final] - self.levels.energy[self.initial])

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(zip(self.initial.tolist(), self.final.tolist(), strict=True))

    @property
    def spin_forbidden(self) -> Array:
        spins = self.levels.multiplicity
        return (
            np.zeros(len(self.final), bool) if spins is None else np.asarray(spins[self.initial] != spins[self.final])
        )

    def states(self) -> States:
        """With one initial state, a row has the number of its final state."""
        spins = self.levels.multiplicity
        return States(
            self.energy,
            numbers=self.final + 1 if len(set(self.initial.tolist())) == 1 else np.arange(1, len(self.final) + 1),
            labels=tuple(f"{i + 1}->{j + 1}" for i, j in self.pairs),
            multiplicity=None if spins is None else spins[self.final],
        )


def choose_transitions(levels: Levels, reached: Callable[[int, list[int]], list[int]]) -> Transitions | None:
    """From the populated states to all others, or None if there is no such pair.

    `reached(initial, finals)` keeps those finals for which the files have data.
    """
    populations = levels.populations()
    above = [state for state in levels.by_energy() if state not in populations]
    finals = {initial: found for initial in populations if above and (found := reached(initial, above))}
    if not finals:
        return None
    total = sum(populations[initial] for initial in finals)
    warnings, notes = [], []
    if absent := [initial for initial in populations if initial not in finals]:
        share = 1 - total / sum(populations.values())
        warnings.append(
            f"the files have no transitions from state {_listed(absent)}, with {share:.1%} of the population at "
            f"{TEMPERATURE:.0f} K, so the other initial states stand for all; raise SUBSets and set DIPRint = 0.0"
        )
    if len(finals) > 1:
        shares = ", ".join(f"{initial + 1}: {populations[initial] / total:.3f}" for initial in list(finals)[:12])
        notes.append(
            f"there are {len(finals)} initial states, and each row is weighted by the population of its own at "
            f"{TEMPERATURE:.0f} K ({shares}{', ...' * (len(finals) > 12)})"
        )
    if left_out := len(finals) * len(above) - sum(map(len, finals.values())):
        notes.append(f"{left_out} transitions have no density in rassi.h5, as happens within SUBSets, and are left out")
    initial, final = np.array([(i, j) for i, found in finals.items() for j in found]).T
    weight = np.array([populations[i] / total for i in initial.tolist()])
    return Transitions(levels, initial, final, weight, tuple(warnings), tuple(notes))


def _listed(states: list[int]) -> str:
    return ", ".join(str(state + 1) for state in states[:12]) + ", ..." * (len(states) > 12)
