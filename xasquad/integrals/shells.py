"""Contracted Gaussian shells, and the order of the functions within one.

xasquad's order is PySCF's. Spherical: p is x, y, z, and from d on m runs from −l to l. Cartesian: xx, xy,
xz, yy, yz, zz. Every function, Cartesian ones too, has norm 1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from xasquad.units import Array

SHELL_LETTERS = "spdfghi"


@dataclass(frozen=True, eq=False)
class Shell:
    """`coefficients` multiply normalised primitives; the contraction as a whole is normalised on use."""

    atom: int
    momentum: int
    exponents: Array
    coefficients: Array
    spherical: bool = True

    def __post_init__(self) -> None:
        exponents, coefficients = np.asarray(self.exponents, float), np.asarray(self.coefficients, float)
        if not 0 <= self.momentum < len(SHELL_LETTERS):
            raise ValueError(f"a shell has the angular momentum {self.momentum}; at most i shells are read")
        if exponents.ndim != 1 or exponents.shape != coefficients.shape:
            raise ValueError("a shell's exponents and coefficients differ in number")
        used = coefficients != 0
        exponents, coefficients = exponents[used], coefficients[used]
        sound = ((exponents > 1e-8) & (exponents < 1e14)).all() and (np.abs(coefficients) < 1e30).all()
        if not sound or not 0 < len(exponents) <= 64:
            raise ValueError("a shell has no primitives, more than 64, or an impossible exponent or coefficient")
        object.__setattr__(self, "exponents", exponents)
        object.__setattr__(self, "coefficients", coefficients)

    @property
    def size(self) -> int:
        return 2 * self.momentum + 1 if self.spherical else len(cartesian_powers(self.momentum))


def cartesian_powers(momentum: int) -> list[tuple[int, int, int]]:
    """The powers of x, y and z of a Cartesian shell, in xasquad's order."""
    return [(x, y, momentum - x - y) for x in range(momentum, -1, -1) for y in range(momentum - x, -1, -1)]


def cartesian_weight(powers: tuple[int, int, int]) -> int:
    """(2i−1)!! (2j−1)!! (2k−1)!!, to which the squared norm of xⁱ yʲ zᵏ within a shell is proportional."""
    return prod(prod(range(2 * power - 1, 0, -2)) for power in powers)


def without_primitive_norms(momentum: int, exponents: Array, coefficients: Array) -> Array:
    """Coefficients for normalised primitives, from ones that have the norms folded in."""
    with np.errstate(all="ignore"):
        return np.asarray(np.asarray(coefficients) / np.asarray(exponents) ** ((2 * momentum + 3) / 4))


def alternating_m(momentum: int) -> list[int]:
    """0, +1, −1, +2, −2, ...: the order of most programs."""
    return [0, *(sign * m for m in range(1, momentum + 1) for sign in (1, -1))]


# A function is named by its m (p: +1 is x, −1 is y, 0 is z) or, if Cartesian, by letters such as "xxy".
FunctionOrder = Callable[[Shell], Sequence[int] | Sequence[str]]
FunctionFactor = Callable[[Shell, int | str], float]


def to_standard_order(
    shells: Sequence[Shell], coefficients: Array, order: FunctionOrder, factor: FunctionFactor | None = None
) -> Array:
    """Orbital coefficients (functions, orbitals) of a program, in xasquad's order.

    `order(shell)` names the program's functions in its order. `factor(shell, name)` is the program's
    function divided by xasquad's: −1 for an opposite sign, or the norm of an unnormalised function.
    """
    size = sum(shell.size for shell in shells)
    if len(coefficients) != size:
        raise ValueError(f"the orbitals have {len(coefficients)} coefficients, but the basis has {size} functions")
    rows: list[int] = []
    factors: list[float] = []
    for shell in shells:
        start = len(rows)
        for name in order(shell):
            rows.append(start + _position(shell, name))
            factors.append(factor(shell, name) if factor else 1.0)
    ordered = np.empty_like(coefficients, dtype=float)
    ordered[rows] = coefficients * np.array(factors)[:, None]
    return ordered


def _position(shell: Shell, name: int | str) -> int:
    if isinstance(name, str):
        return cartesian_powers(shell.momentum).index((name.count("x"), name.count("y"), name.count("z")))
    return {1: 0, -1: 1, 0: 2}[name] if shell.momentum == 1 else name + shell.momentum
