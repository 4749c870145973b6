"""The initial states of spin-orbit tables, and those tables without the states' Boltzmann weights.

    Energy levels:  cm-1      eV      Boltzmann populations for T = 300.00  K

       0 :         0.000     0.0000         1.82e-01
       1 :         1.805     0.0002         1.80e-01

ORCA shares the population among the states of that list, and multiplies each row's strength by that of its initial
state. The moments and the single terms beside it stay unweighted, which shows whether the weights were found.
"""

import re
from dataclasses import replace

import numpy as np

from xasquad.files.source import Source
from xasquad.moments.initial_states import InitialStates
from xasquad.readers.orca import columns
from xasquad.readers.orca.states import ends, state_numbers
from xasquad.readers.orca.tables import OrcaTable
from xasquad.readers.orca.titles import PrintedSpectrum
from xasquad.units import WAVENUMBERS_PER_HARTREE, Array

DEFAULT_TEMPERATURE = 300.0
# Below this weight, nine printed decimals leave too few digits of a strength to divide it out.
SMALLEST_WEIGHT = 1e-4
_WEIGHTED_LEVELS = b"Boltzmann populations for T ="
_ALL_LEVELS = b"Boltzmann populations at T ="  # CASSCF and MRCI list every spin-orbit state too
_TEMPERATURE = re.compile(r"T = *(\d{1,6}\.\d+)", re.ASCII)
_LEVEL = re.compile(r" *(\d{1,9}) ?: +(-?\d{1,12}\.\d+) ", re.ASCII)


def initial_states(source: Source, spectrum: PrintedSpectrum, table: OrcaTable) -> InitialStates | None:
    """The states that the table's rows start from. None if nothing says that there is more than a ground state."""
    initials, finals = map(state_numbers, ends(table, spectrum))
    starts = set(initials.tolist())
    # A list that precedes the tables of another set of states is not this set's.
    temperature, levels = _listed(source, _WEIGHTED_LEVELS, spectrum.after_previous, spectrum.offset)
    temperature_of_all, all_levels = _listed(source, _ALL_LEVELS, spectrum.after_previous, spectrum.offset)
    if not levels and len(starts) > 1:
        temperature = temperature_of_all
        levels = {state: all_levels[state] for state in starts & all_levels.keys()}
        levels = levels or _from_rows(initials, finals, table.finest_energy)
    if not starts <= levels.keys():
        return None
    # Higher states are then populated too, although ORCA gives them neither rows nor a share.
    renormalise = starts == levels.keys() and starts < all_levels.keys()
    if renormalise:
        levels = all_levels | levels
    numbers, energy = np.array(list(levels)), np.array(list(levels.values()))
    return InitialStates(numbers, energy, initials, temperature, renormalise=renormalise)


def _listed(source: Source, mark: bytes, start: int, end: int) -> tuple[float, dict[int, float]]:
    """The temperature of the last such list, and each state's energy in hartree."""
    offset = source.rfind(mark, start, end)
    temperature = _TEMPERATURE.search(source.line(offset)) if offset >= 0 else None
    if temperature is None:
        return DEFAULT_TEMPERATURE, {}
    levels: dict[int, float] = {}
    for _, line in source.lines(source.find(b"\n", offset), end):
        if match := _LEVEL.match(line):
            levels[int(match[1])] = float(match[2]) / WAVENUMBERS_PER_HARTREE
        elif levels or line.strip():
            break
    return float(temperature[1]), levels


def _from_rows(initials: Array, finals: Array, energy: Array) -> dict[int, float]:
    """The initial states' energies, as far as rows link them to the lowest one."""
    rows = list(zip(initials.tolist(), finals.tolist(), energy.tolist(), strict=True))
    lowest = int(initials.min())
    levels = {lowest: 0.0} | {final: gap for initial, final, gap in rows if initial == lowest}
    for initial, final, gap in rows:
        if initial not in levels and final in levels:
            levels[initial] = levels[final] - gap
    return {state: levels[state] for state in sorted(levels.keys() & set(initials.tolist()))}


def without_weights(
    tables: dict[str, OrcaTable], initial: InitialStates
) -> tuple[dict[str, OrcaTable], InitialStates | None]:
    """The tables with the weights divided out. Where that cannot be done they stay, and the states say so.

    Tables that prove to hold no weights stay too, without states, so that their strengths are passed on as printed.
    """
    populations = initial.populations(initial.temperature)
    weights = populations[initial.row_indices]
    if initial.renormalise:
        weights = weights / populations[np.unique(initial.row_indices)].sum()
    if weights.min() >= SMALLEST_WEIGHT and columns.has_weights(tables, weights):
        return {kind: columns.divided(kind, table, weights) for kind, table in tables.items()}, initial
    if not any(table.is_weighted for table in tables.values()) and columns.has_weights(tables, np.ones_like(weights)):
        return tables, None
    return tables, replace(initial, weights_fixed=True)
