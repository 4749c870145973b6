"""States from the labels of a table's rows: `3`, `0  3`, `0-1A -> 3-1A`, `0( 1)-> 3( 1) 1` or `7  9a -> 0a`."""

import re

import numpy as np

from xasquad.moments.store import States
from xasquad.readers.orca.job import Response
from xasquad.readers.orca.tables import OrcaTable
from xasquad.readers.orca.titles import ABSORPTION, PrintedSpectrum
from xasquad.units import Array


def ends(table: OrcaTable, spectrum: PrintedSpectrum) -> tuple[list[str], list[str]]:
    """The initial and the final state of each row. The initial one is empty where it is not printed."""
    initials, finals = [], []
    for label in table.labels:
        initial, arrow, final = label.rpartition("->")
        if not arrow:
            initial, _, final = label.rpartition(" ")
        elif spectrum.subject != ABSORPTION:  # the row's own number may come first
            initial = initial.strip().rpartition(" ")[2]
        initials.append(initial.replace(" ", ""))
        finals.append(" ".join(final.replace("( ", "(").split()))
    return initials, finals


def state_numbers(labels: list[str]) -> Array:
    """The number that each label starts with, or 0."""
    if all(map(str.isdecimal, labels)) and max(map(len, labels)) < 10:
        return np.array(list(map(int, labels)))
    digits = (label.removesuffix(label.lstrip("0123456789")) for label in labels)
    return np.array([int(each) if 0 < len(each) < 10 else 0 for each in digits])


def states_and_roots(table: OrcaTable, spectrum: PrintedSpectrum, response: Response | None) -> tuple[States, Array]:
    """With each state's place among the roots of the reference's multiplicity, from 0; −1 if it is spin-forbidden."""
    count = len(table.labels)
    labels = multiplicity = None
    finals = table.labels
    if not all(map(str.isdecimal, table.labels)):
        initials, finals = ends(table, spectrum)
        labels = tuple(f"{initial}->{final.split(' ')[0]}" for initial, final in zip(initials, finals, strict=True))
        # 6.x labels an unrestricted state with its rounded <S²>, which is no multiplicity.
        if spectrum.subject == ABSORPTION and not spectrum.spin_orbit and (response is None or response.restricted):
            found = [re.search(r"(?:^\d+-|\) )(\d\d?)", final, re.ASCII) for final in finals]
            multiplicity = np.array([int(match[1]) if match else np.nan for match in found])
    elif table.forbidden.any() or (response is not None and response.restricted):
        multiplicity = np.maximum(table.forbidden, 1)
    numbers = state_numbers(finals) if spectrum.subject == ABSORPTION else np.arange(1, count + 1)
    allowed = np.ones(count, dtype=bool) if multiplicity is None else multiplicity == 1
    roots = np.full(count, -1)
    roots[allowed] = np.argsort(np.argsort(numbers[allowed], kind="stable"))
    if len(set(numbers.tolist())) < count or numbers.min() < 1:
        numbers = np.arange(1, count + 1)
    return States(table.energy, numbers, labels, multiplicity), roots
