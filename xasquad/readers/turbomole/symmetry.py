"""Turbomole's basis functions, and their symmetry-adapted combinations in D2h and its subgroups."""

from collections.abc import Sequence
from math import prod

import numpy as np

from xasquad.integrals.shells import Shell
from xasquad.units import Array

Parity = tuple[int, int, int]  # 1 where a function is odd in x, y or z
Operation = tuple[int, int, int]  # the signs that it gives x, y and z

_E, _INVERSION = (1, 1, 1), (-1, -1, -1)
_C2_Z, _C2_Y, _C2_X = (-1, -1, 1), (-1, 1, -1), (1, -1, -1)
_MIRROR_XY, _MIRROR_XZ, _MIRROR_YZ = (1, 1, -1), (1, -1, 1), (-1, 1, 1)
# Each group's operations, and each irrep with a product of coordinates that belongs to it.
GROUPS: dict[str, tuple[tuple[Operation, ...], dict[str, str]]] = {
    "c1": ((_E,), {"a": ""}),
    "ci": ((_E, _INVERSION), {"ag": "", "au": "z"}),
    "cs": ((_E, _MIRROR_XY), {"a'": "", 'a"': "z"}),
    "c2": ((_E, _C2_Z), {"a": "", "b": "x"}),
    "c2h": ((_E, _C2_Z, _MIRROR_XY, _INVERSION), {"ag": "", "bg": "xz", "au": "z", "bu": "x"}),
    "c2v": ((_E, _C2_Z, _MIRROR_XZ, _MIRROR_YZ), {"a1": "", "a2": "xy", "b1": "x", "b2": "y"}),
    "d2": ((_E, _C2_Z, _C2_Y, _C2_X), {"a": "", "b1": "z", "b2": "y", "b3": "x"}),
    "d2h": (
        (_E, _C2_Z, _C2_Y, _C2_X, _INVERSION, _MIRROR_XY, _MIRROR_XZ, _MIRROR_YZ),
        {"ag": "", "b1g": "xy", "b2g": "xz", "b3g": "yz", "au": "xyz", "b1u": "z", "b2u": "y", "b3u": "x"},
    ),
}
HIGHEST_MOMENTUM = 4  # the signs of higher shells are not known
_OPPOSITE_SIGN = {(3, -3), (4, 2), (4, -3)}  # (l, m)


def function_order(shell: Shell) -> list[int]:
    """x, y, z for p, and otherwise 0, +1, −1, −2, +2, +3, −3, −4, +4."""
    if shell.momentum == 1:
        return [1, -1, 0]
    return [0, *(sign * m * (-1) ** (m + 1) for m in range(1, shell.momentum + 1) for sign in (1, -1))]


def function_sign(shell: Shell, m: int | str) -> float:
    return -1.0 if (shell.momentum, m) in _OPPOSITE_SIGN else 1.0


def _parity(momentum: int, m: int) -> Parity:
    return (abs(m) + (m < 0)) % 2, int(m < 0), (momentum - m) % 2


def _characters(operations: Sequence[Operation], parity: Parity) -> Array:
    return np.array([prod(sign**odd for sign, odd in zip(signs, parity, strict=True)) for signs in operations])


def characters(group: str, irrep: str) -> Array:
    operations, irreps = GROUPS[group]
    product = irreps[irrep]
    return _characters(operations, (product.count("x"), product.count("y"), product.count("z")))


def to_atomic_functions(group: str, irrep: str, shells: Sequence[Shell], positions: Array, orbitals: Array) -> Array:
    """Orbitals over an irrep's combinations, as orbitals over the atoms' functions in Turbomole's order.

    Each function of a class of equivalent atoms gives at most one combination. It stands where the class's last
    atom does, and has the plus sign on the first.
    """
    operations = GROUPS[group][0]
    images = np.array([_images(positions, signs) for signs in operations])
    functions = [(shell.atom, _parity(shell.momentum, m)) for shell in shells for m in function_order(shell)]
    first = np.searchsorted([atom for atom, _ in functions], np.arange(len(positions) + 1))
    if (np.diff(first)[images] != np.diff(first)).any():
        raise ValueError("equivalent atoms have different basis sets")
    signs_of = {parity: characters(group, irrep) * _characters(operations, parity) for _, parity in set(functions)}
    rows, columns, weights = [], [], []
    size = 0
    for index, (atom, parity) in enumerate(functions):
        equivalents, signs = images[:, atom], signs_of[parity]
        if equivalents.max() > atom or signs[equivalents == atom].min() < 0:
            continue
        members = dict(zip(equivalents.tolist(), signs.tolist(), strict=True))
        for member, sign in members.items():
            rows.append(first[member] + index - first[atom])
            columns.append(size)
            weights.append(sign * members[min(members)] / np.sqrt(len(members)))
        size += 1
    if size != len(orbitals):
        raise ValueError(f"the orbitals of irrep {irrep} have {len(orbitals)} coefficients, but the basis gives {size}")
    expanded = np.zeros((len(functions), orbitals.shape[1]))
    expanded[rows] = np.array(weights)[:, None] * orbitals[columns]
    return expanded


def _images(positions: Array, signs: Operation) -> Array:
    """The atom that each atom is taken to."""
    images = np.array([np.abs(positions - position * signs).max(axis=1).argmin() for position in positions])
    if np.abs(positions[images] - positions * signs).max() > 1e-5:
        raise ValueError("the atoms do not have the run's symmetry")
    return images
