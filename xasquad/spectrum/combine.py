"""Several runs as overlaid spectra, or as one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import exp

from xasquad.errors import InputError, MissingDataError, UsageError
from xasquad.intensity.transitions import Transitions
from xasquad.spectrum.sticks import Sticks, condensed, joined, sticks_of
from xasquad.units import HARTREE_PER_KELVIN

MODES = ("overlay", "stack", "sum", "average", "boltzmann", "difference")
SEPARATE = ("overlay", "stack")
MOST_STICKS = 20_000  # a sum keeps its true sticks up to here


@dataclass(frozen=True)
class Combination:
    """`weights` multiply the runs in their order. Without a mode, they ask for a sum."""

    mode: str | None = None
    weights: Sequence[float] | None = None
    temperature: float = 298.15
    mix_levels: bool = False
    split: str | None = None

    def __post_init__(self) -> None:
        if self.mode is None:
            object.__setattr__(self, "mode", "overlay" if self.weights is None else "sum")
        if self.mode not in MODES:
            raise UsageError(f"{self.mode!r} is none of {', '.join(MODES)}")


def combine(
    runs: Iterable[Transitions | None], how: Combination, width: float | None = None, details: bool = False
) -> list[Sticks]:
    """The spectra to draw. None stands for a run that failed, and uses up its weight.

    Given the narrowest line `width`, a sum of any number of runs takes bounded memory.
    """
    held: list[Sticks] = []
    first: Transitions | None = None
    total = lowest = 0.0
    given = count = waiting = 0
    for given, run in enumerate(runs, 1):
        if how.weights is not None and given > len(how.weights):
            raise UsageError(f"there are more runs than the {len(how.weights)} weights; give one for each run")
        if run is None:
            continue
        first = first or run
        count += 1
        weight = 1.0 if how.weights is None else how.weights[given - 1]
        if how.mode not in SEPARATE:
            _check_like(first, run, how)
        if how.mode == "difference" and given > 1:
            weight = -weight
        if how.mode == "boltzmann":
            energy = _reduced_energy(run, how)
            if count == 1 or energy < lowest:  # weights are kept relative to the lowest run so far
                factor = exp(energy - lowest) if count > 1 else 1.0
                held, total, lowest = [sticks.scaled(factor) for sticks in held], total * factor, energy
            weight *= exp(lowest - energy)
        total += weight
        held.append(sticks_of(run, how.split, details).scaled(weight))
        waiting += len(run)
        if width and how.mode not in SEPARATE and waiting > MOST_STICKS and count > 1:
            held, waiting, details = [condensed(joined("", held), width)], 0, False
    if how.weights is not None and given < len(how.weights):
        raise UsageError(f"there are {len(how.weights)} weights for {given} runs; give one for each run")
    if how.mode == "difference" and count < given:
        return []
    if not held or how.mode in SEPARATE:
        return held
    if how.mode == "difference" and given != 2:
        raise UsageError(f"a difference needs exactly two runs, not {given}")
    label = f"{held[0].label} − {held[-1].label}" if how.mode == "difference" and len(held) == 2 else None
    name = "Boltzmann average" if how.mode == "boltzmann" else how.mode
    result = joined(label or (held[0].label if count == 1 else f"{name} of {count} runs"), held)
    if how.mode in ("average", "boltzmann"):
        if total <= 0:
            raise UsageError("the weights of an average must add up to more than zero")
        result = result.scaled(1 / total)
    return [result]


def _reduced_energy(run: Transitions, how: Combination) -> float:
    if run.ground_energy is None:
        raise MissingDataError(run.source, "Boltzmann weights need the ground-state energy; give --weights instead")
    return run.ground_energy / (HARTREE_PER_KELVIN * how.temperature)


def _check_like(first: Transitions, run: Transitions, how: Combination) -> None:
    if run.emission != first.emission:
        raise InputError(run.source, f"absorption and emission ({first.source}) cannot be added; overlay them")
    if run.level != first.level and not how.mix_levels:
        raise InputError(
            run.source,
            f"its level is {run.level or 'not stated'}, but that of {first.source} is {first.level or 'not stated'}; "
            "ask for one with --level, or allow the mixture with --mix-levels",
        )
