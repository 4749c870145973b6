"""Edges by name, such as `Fe-K`, and the measured energies that may belong to them."""

import re

from xasquad import elements

# How far a measured edge may lie from the tabulated one: a chemical shift, and an uncalibrated monochromator.
CHEMICAL_SHIFT_EV = 25.0
CALIBRATION_ERROR = 0.005
USUAL_SHIFT_EV = 4.0  # compounds absorb above the element, which the tables list
# Where two edges fit, the one that is measured more often is meant. These add to an edge's distance, in eV.
RARITY_EV = {"K": 0.0, "L3": 12.0, "L2": 24.0, "M5": 24.0}
RAREST_EV = 32.0
_SHELL = re.compile(r"K|L[123]|M[1-5]")


def edge_name(symbol: str, shell: str) -> str | None:
    """`Fe-L3` from `FE` and `l3` or `LIII`; None for what is no edge."""
    number = elements.atomic_number(symbol.strip())
    shell = shell.strip().upper()
    for roman, digit in (("III", "3"), ("II", "2"), ("IV", "4"), ("I", "1"), ("V", "5")):
        shell = shell.replace(roman, digit)
    return f"{elements.SYMBOLS[number]}-{shell}" if number and _SHELL.fullmatch(shell) else None


def tabulated_ev(edge: str) -> float | None:
    symbol, _, shell = edge.partition("-")
    return elements.edges_ev(elements.atomic_number(symbol) or 0).get(shell)


def leeway_ev(energy_ev: float) -> float:
    return CHEMICAL_SHIFT_EV + CALIBRATION_ERROR * energy_ev


def edge_fits(edge: str, e0: float) -> bool:
    """Whether a step at `e0` may be that edge. An edge that is not tabulated cannot be ruled out."""
    tabulated = tabulated_ev(edge)
    return tabulated is None or abs(e0 - tabulated) <= leeway_ev(tabulated)


def likeliest_edge(e0: float) -> str | None:
    fitting = [
        (abs(e0 - USUAL_SHIFT_EV - tabulated) + RARITY_EV.get(shell, RAREST_EV), f"{symbol}-{shell}")
        for number, symbol in enumerate(elements.SYMBOLS)
        for shell, tabulated in elements.edges_ev(number).items()
        if abs(e0 - tabulated) <= leeway_ev(tabulated)
    ]
    return min(fitting)[1] if fitting else None
