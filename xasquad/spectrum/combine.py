"""Several runs as overlaid spectra, or as one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import exp

from xasquad.errors import InputError, MissingDataError, UsageError
from xasquad.intensity.transitions import Transitions
from xasquad.spectrum.sticks import Sticks, condensed, joined, sticks_of
from xasquad.units import HARTREE_PER_KELVIN

MODES = ("overlay", "stack", "sum", "average", "boltzmann", "difference")
SEPARATE = ("overlay", "stack")
MOST_STICKS = 20_000  # a sum keeps its true sticks up to here
CONFORMER_GAP = 0.2  # hartree; ground states further apart are hardly one molecule by one method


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
    doubts: dict[str, str] = {}
    total = lowest = 0.0
    given = count = waiting = 0
    for given, run in enumerate(runs, 1):
        if how.weights is not None and given > len(how.weights):
            raise UsageError(f"there are more runs than weights ({len(how.weights)}); give one for each run")
        if run is None:
            continue
        first = first or run
        count += 1
        weight = 1.0 if how.weights is None else how.weights[given - 1]
        if how.mode not in SEPARATE:
            _check_like(first, run, how)
            doubts = _doubts(first, run, how) | doubts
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
        raise UsageError(f"there are more weights ({len(how.weights)}) than runs ({given}); give one for each run")
    if how.mode == "difference" and count < given:
        return []
    if not held or how.mode in SEPARATE:
        return _told_apart(held)
    if how.mode == "difference" and given != 2:
        raise UsageError(f"a difference needs exactly two runs, not {given}")
    label = f"{held[0].label} − {held[-1].label}" if how.mode == "difference" and len(held) == 2 else None
    name = "Boltzmann average" if how.mode == "boltzmann" else how.mode
    result = joined(label or (held[0].label if count == 1 else f"{name} of {count} runs"), held)
    if how.mode in ("average", "boltzmann"):
        if total <= 0:
            raise UsageError("the weights of an average must add up to more than zero")
        result = result.scaled(1 / total)
    return [replace(result, warnings=tuple(doubts.values()))]


def _told_apart(spectra: list[Sticks]) -> list[Sticks]:
    """Tables of one run, made with different options, all bear that run's name."""
    counts = Counter(sticks.label for sticks in spectra)
    kinds = Counter((sticks.label, sticks.orientations) for sticks in spectra)
    named = []
    for number, sticks in enumerate(spectra, 1):
        alone = kinds[sticks.label, sticks.orientations] == 1
        mark = (sticks.orientations[0] or "isotropic") if alone else f"input {number}"
        named.append(replace(sticks, label=f"{sticks.label} ({mark})") if counts[sticks.label] > 1 else sticks)
    return named


def _doubts(first: Transitions, run: Transitions, how: Combination) -> dict[str, str]:
    """Warnings by their kind, so that each is given once."""
    found = {}
    if first.form and run.form and first.form != run.form and how.mode != "difference":
        found["form"] = (
            f"{run.source} has its dipole in {run.form} form, and {first.source} in {first.form} form; "
            "ask for one with --dipole"
        )
    gap = abs(first.ground_energy - run.ground_energy) if first.ground_energy and run.ground_energy else 0.0
    if how.mode == "boltzmann" and gap > CONFORMER_GAP:
        found["energy"] = (
            f"{run.source} and {first.source} lie {gap:.3g} hartree apart, so only the lower one counts; "
            "Boltzmann weights need one molecule and one method"
        )
    return found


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
