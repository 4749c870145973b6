"""Several runs as overlaid spectra, or as one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import exp

from xasquad.errors import InputError, MissingDataError, UsageError
from xasquad.intensity.transitions import Transitions
from xasquad.messages import Message, first_of_each_code
from xasquad.moments.edges import core_edges
from xasquad.moments.store import LEVELS
from xasquad.spectrum.edge_names import calculation_fits
from xasquad.spectrum.sticks import SPLITS, Sticks, condensed, joined, sticks_of
from xasquad.units import HARTREE_PER_KELVIN

MODES = ("overlay", "stack", "sum", "average", "boltzmann", "difference")
SEPARATE = ("overlay", "stack")
MOST_STICKS = 20_000  # a sum keeps its true sticks up to here
ROOM_TEMPERATURE_K = 298.15
CONFORMER_GAP = 0.2  # hartree; ground states further apart are hardly one molecule by one method


@dataclass(frozen=True)
class Combination:
    """How runs become curves. `xasquad.make_spectrum` describes the fields."""

    mode: str | None = None
    weights: Sequence[float] | None = None
    temperature: float = ROOM_TEMPERATURE_K
    mix_levels: bool = False
    split: str | None = None
    shifts: Sequence[float] | None = None
    expect_edge: str | None = None
    expect_level: str | None = None

    def __post_init__(self) -> None:
        if self.mode is None:
            object.__setattr__(self, "mode", "overlay" if self.weights is None else "sum")
        for value, known in (self.mode, MODES), (self.split, SPLITS), (self.expect_level, LEVELS):
            if value is not None and value not in known:
                raise UsageError(f"{value!r} is none of {', '.join(known)}")


def combine(
    runs: Iterable[Transitions | None],
    how: Combination,
    width: float | None = None,
    details: bool = False,
    window: tuple[float, float] | None = None,
) -> list[Sticks]:
    """The spectra to draw. None stands for a run that failed, and uses up its weight and its shift.

    Given the narrowest line `width` (eV), a sum of any number of runs takes bounded memory. `details` and `window`
    are as for `sticks_of`.
    """
    held: list[Sticks] = []
    first: Transitions | None = None
    doubts: tuple[Message, ...] = ()
    total = lowest = 0.0
    given = count = waiting = 0
    for given, run in enumerate(runs, 1):
        weight, shift = _nth(how.weights, "weights", given, 1.0), _nth(how.shifts, "shifts", given, 0.0)
        if run is None:
            continue
        if how.expect_edge and not any(run.edges or [run.edge]) and calculation_fits(how.expect_edge, run.energy_ev):
            run = replace(run, edge=how.expect_edge, edges=None)
        first = first or run
        count += 1
        _check_expected(run, how)
        if how.mode not in SEPARATE:
            _check_like(first, run, how)
        doubts = first_of_each_code((*doubts, *_doubts(first, run, how)))
        if how.mode == "difference" and given > 1:
            weight = -weight
        if how.mode == "boltzmann":
            energy = _reduced_energy(run, how)
            if count == 1 or energy < lowest:  # weights are kept relative to the lowest run so far
                factor = exp(energy - lowest) if count > 1 else 1.0
                held, total, lowest = [sticks.scaled(factor) for sticks in held], total * factor, energy
            weight *= exp(lowest - energy)
        total += weight
        unshifted = window and (window[0] - shift, window[1] - shift)
        sticks = sticks_of(run, how.split, details, unshifted).scaled(weight).shifted(shift)
        # In a sum a weight counts atoms. Elsewhere it only scales, and must not cancel in edge steps.
        held.append(replace(sticks, absorbers=run.absorbers) if how.mode in SEPARATE else sticks)
        waiting += len(run)
        if width and how.mode not in SEPARATE and waiting > MOST_STICKS and count > 1:
            held, waiting, details = [condensed(joined("", held), width)], 0, False
    for name, values in ("weights", how.weights), ("shifts", how.shifts):
        if values is not None and given < len(values):
            raise UsageError(f"there are more {name} ({len(values)}) than runs ({given}); give one for each run")
    if not held or (how.mode == "difference" and count < given):
        return []
    spectra = _told_apart(held) if how.mode in SEPARATE else [_as_one(held, how, count, total)]
    absorbers = first.absorbers if first and how.mode == "difference" else spectra[0].absorbers
    return [replace(spectra[0], warnings=doubts, absorbers=absorbers), *spectra[1:]]


def _nth(values: Sequence[float] | None, name: str, number: int, default: float) -> float:
    if values is not None and number > len(values):
        raise UsageError(f"there are more runs than {name} ({len(values)}); give one for each run")
    return default if values is None else values[number - 1]


def _as_one(held: list[Sticks], how: Combination, count: int, total_weight: float) -> Sticks:
    if how.mode == "difference" and count != 2:
        raise UsageError(f"a difference needs exactly two runs, not {count}")
    label = f"{held[0].label} − {held[-1].label}" if how.mode == "difference" and len(held) == 2 else None
    name = "Boltzmann average" if how.mode == "boltzmann" else how.mode
    result = joined(label or (held[0].label if count == 1 else f"{name} of {count} runs"), held)
    if how.mode not in ("average", "boltzmann"):
        return result
    if total_weight <= 0:
        raise UsageError("the weights of an average must add up to more than zero")
    return result.scaled(1 / total_weight)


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


def _doubts(first: Transitions, run: Transitions, how: Combination) -> Iterator[Message]:
    if first.form and run.form and first.form != run.form:
        yield Message(
            "mixed-forms",
            f"{run.source} has its dipole in {run.form} form, and {first.source} in {first.form} form; "
            "ask for one with --dipole",
        )
    gap = abs(first.ground_energy - run.ground_energy) if first.ground_energy and run.ground_energy else 0.0
    if how.mode == "boltzmann" and gap > CONFORMER_GAP:
        yield Message(
            "no-conformers",
            f"{run.source} and {first.source} lie {gap:.3g} hartree apart, so only the lower one counts; "
            "Boltzmann weights need one molecule and one method",
        )


def _check_expected(run: Transitions, how: Combination) -> None:
    """A calibration holds for one edge and one level."""
    found = {"edge": core_edges(run.edges or (run.edge or "",)), "level": [run.level] if run.level else []}
    for name, expected in ("edge", how.expect_edge), ("level", how.expect_level):
        if expected and [each.lower() for each in found[name]] != [expected.lower()]:
            actual = " and ".join(found[name]) or "not stated"
            raise InputError(
                run.source,
                f"its {name} is {actual}, but the settings are made for {expected}; use a calibration for its own "
                f"{name}, or apply them anyway with --expect-{name} none",
            )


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
