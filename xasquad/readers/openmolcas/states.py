"""RASSI's states, and which pairs of them are the rows of the spectrum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.messages import Message
from xasquad.moments.initial_states import InitialStates
from xasquad.moments.store import States
from xasquad.units import EV_PER_HARTREE, HARTREE_PER_KELVIN, Array

TEMPERATURE = 300.0  # K. RASSI has none of its own.
# States this far above the lowest have 1e-3 of its population at that temperature: about 1440 cm⁻¹.
ABSORBING_RANGE = np.log(1e3) * HARTREE_PER_KELVIN * TEMPERATURE
# Those up to here are listed as well, so that a hotter sample is told what its rows lack.
THERMAL_RANGE = 1 / EV_PER_HARTREE


@dataclass(frozen=True, eq=False)
class Eigenstates:
    """Total energies of the spin-free or of the spin-orbit states, in RASSI's numbering, which is not by energy.

    States count from 0.
    """

    energy: Array
    multiplicity: Array | None = None
    spin_orbit: bool = False

    @property
    def method(self) -> str:
        return "RASSI with spin-orbit coupling" if self.spin_orbit else "RASSI"

    def by_energy(self) -> list[int]:
        return list(np.argsort(self.energy, kind="stable").tolist())

    def lowest(self, energy_range: float = ABSORBING_RANGE) -> list[int]:
        """The states within that many hartree of the lowest, in order of energy. By default, those that absorb."""
        limit = self.energy.min() + energy_range
        return [state for state in self.by_energy() if self.energy[state] <= limit]

    def none_excited(self, name: str) -> MissingDataError:
        count = len(self.energy)
        listed = "one state" if count == 1 else f"{count} states, all low enough to be populated at {TEMPERATURE:.0f} K"
        way_out = "give &RASSI the JobIph of the ground state and that of the core-excited states"
        return MissingDataError(name, f"RASSI lists {listed}; {way_out}")


@dataclass(frozen=True, eq=False)
class StatePairs:
    """The `initial` and the `final` state of each row."""

    eigenstates: Eigenstates
    initial: Array
    final: Array
    notes: tuple[Message, ...] = ()

    def __len__(self) -> int:
        return len(self.final)

    @property
    def energy(self) -> Array:
        return np.asarray(self.eigenstates.energy[self.final] - self.eigenstates.energy[self.initial])

    @property
    def tuples(self) -> list[tuple[int, int]]:
        return list(zip(self.initial.tolist(), self.final.tolist(), strict=True))

    @property
    def spin_forbidden(self) -> Array:
        spins = self.eigenstates.multiplicity
        return np.zeros(len(self), bool) if spins is None else np.asarray(spins[self.initial] != spins[self.final])

    def states(self) -> States:
        """With one initial state, a row has the number of its final state."""
        spins = self.eigenstates.multiplicity
        return States(
            self.energy,
            numbers=self.final + 1 if len(set(self.initial.tolist())) == 1 else np.arange(1, len(self) + 1),
            labels=tuple(f"{i + 1}->{j + 1}" for i, j in self.tuples),
            multiplicity=None if spins is None else spins[self.final],
        )

    def initial_states(self) -> InitialStates | None:
        """None if nothing lies near the ground state."""
        low, spins = np.array(self.eigenstates.lowest(THERMAL_RANGE)), self.eigenstates.multiplicity
        if len(low) == 1:
            return None
        return InitialStates(
            numbers=low + 1,
            energy=self.eigenstates.energy[low] - self.eigenstates.energy[low[0]],
            of_rows=self.initial + 1,
            temperature=TEMPERATURE,
            degeneracy=None if spins is None else spins[low],
            renormalise=True,  # SUBSets often keeps one component of a degenerate ground state
        )


def choose_pairs(eigenstates: Eigenstates, reached: Callable[[int, list[int]], list[int]]) -> StatePairs | None:
    """From the states that absorb to all others, or None if there is no such pair.

    `reached(initial, finals)` keeps those finals for which the files have data.
    """
    absorbing = eigenstates.lowest()
    above = eigenstates.by_energy()[len(absorbing) :]
    finals = {initial: found for initial in absorbing if above and (found := reached(initial, above))}
    if not finals:
        return None
    notes = []
    if absent := [str(initial + 1) for initial in absorbing if initial not in finals]:
        listed = ", ".join(absent[:12]) + ", ..." * (len(absent) > 12)
        text = f"no transitions from state {listed} were found, which SUBSets or the print threshold may cause"
        notes.append(Message("initial-state-left-out", text))
    if left_out := len(finals) * len(above) - sum(map(len, finals.values())):
        text = f"{left_out} transitions have no density in rassi.h5, as happens within SUBSets, and are left out"
        notes.append(Message("no-density", text))
    initial, final = np.array([(i, j) for i, found in finals.items() for j in found]).T
    return StatePairs(eigenstates, initial, final, tuple(notes))
