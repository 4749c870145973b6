"""The populations of the initial states, as a factor for each row."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.messages import Message
from xasquad.moments.store import MomentStore
from xasquad.units import EV_PER_HARTREE, Array

THERMAL_COLUMNS = ("initial_state", "initial_ev", "weight")
ENOUGH_POPULATION = 0.95
SAME_TEMPERATURE_K = 0.01


@dataclass(frozen=True, eq=False)
class ThermalWeights:
    """`factor` multiplies the store's strengths. `columns` describe each row's initial state."""

    factor: Array | float = 1.0
    temperature: float | None = None
    columns: Mapping[str, Array] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()
    notes: tuple[Message, ...] = ()


def thermal_weights(store: MomentStore, temperature: float | None) -> ThermalWeights:
    """At `temperature` in K, or else at the program's own."""
    initial = store.initial_states
    if initial is None:
        return ThermalWeights(warnings=() if temperature is None else (_without_initial_states(store),))
    if temperature is None:
        temperature = initial.temperature
    elif initial.weights_fixed and abs(temperature - initial.temperature) > SAME_TEMPERATURE_K:
        cause = f"the strengths hold the program's populations at {initial.temperature:g} K, which cannot be undone"
        raise MissingDataError(store.name, f"{cause}; leave out --temperature, or set it in the program's input")
    rows, populations = initial.row_indices, initial.populations(temperature)
    listed = np.unique(rows)
    held = float(populations[listed].sum())
    weight = populations[rows] / (held if initial.renormalise and held else 1)
    energy_ev = (initial.energy[rows] - initial.energy.min()) * EV_PER_HARTREE
    warnings, notes = [], []
    if held < ENOUGH_POPULATION:
        result = "are scaled up to stand for all" if initial.renormalise else "lack the rest"
        text = (
            f"the initial states that have printed rows hold {held:.0%} of the population at {temperature:g} K, and "
            f"the strengths {result}; have the program print the transitions from more initial states"
        )
        warnings.append(Message("missing-population", text))
    if len(listed) > 1:
        way_out = "" if initial.weights_fixed else "; --temperature sets another"
        text = f"f holds the populations of {len(listed)} initial states at {temperature:g} K{way_out}"
        notes.append(Message("populations", text))
    columns = dict(zip(THERMAL_COLUMNS, (initial.of_rows, energy_ev, weight), strict=True))
    return ThermalWeights(1.0 if initial.weights_fixed else weight, temperature, columns, tuple(warnings), tuple(notes))


def _without_initial_states(store: MomentStore) -> Message:
    """The warning for a run from one ground state. Spin-orbit strengths may hold populations that are not stated."""
    if store.spin_orbit:
        cause = "the files do not say which initial states the spin-orbit rows start from"
        raise MissingDataError(store.name, f"{cause}, so --temperature cannot act; leave it out")
    text = "--temperature was not used: all rows start from one state; it weights several runs with --combine boltzmann"
    return Message("unused-option", text)
