"""Matrix elements of one-electron spin operators between spin multiplets."""

from functools import cache
from math import sqrt

import numpy as np

from xasquad.moments.tensors import LEVI_CIVITA
from xasquad.units import Array


def clebsch_gordan(j: float, q: int, total: float, m: float) -> float:
    """<j, m − q; 1, q | total, m>."""
    if abs(m - q) > j or abs(total - j) > 1 or total + j < 1:
        return 0.0
    p, n = j + q * m, j - q * m
    if total > j:
        return sqrt(p * (p + 1) / (2 * j + 2) if q else (j - m + 1) * (j + m + 1) / (j + 1)) / sqrt(2 * j + 1)
    if total == j:
        return (-q * sqrt(p * (n + 1) / 2) if q else m) / sqrt(j * (j + 1))
    return (sqrt(n * (n + 1) / 2) if q else -sqrt((j - m) * (j + m))) / sqrt(j * (2 * j + 1))


@cache
def spin_factors(bra: int, ket: int) -> Array:
    """What turns RASSI's reduced element between two multiplicities into <S M|s_x, s_y, s_z|S' M'>.

    The shape is (3, bra, ket). The phases are those with which RASSI builds its spin-orbit Hamiltonian, and the
    overall sign is the one that gives <s_z> = M within a multiplet.
    """
    spherical = {q: np.zeros((bra, ket)) for q in (-1, 0, 1)}
    for q, matrix in spherical.items():
        for row in range(bra):
            m = row - (bra - 1) / 2
            if value := clebsch_gordan((ket - 1) / 2, q, (bra - 1) / 2, m):
                matrix[row, round(m - q + (ket - 1) / 2)] = value
    cartesian = [(spherical[-1] - spherical[1]) / sqrt(2), 1j * (spherical[-1] + spherical[1]) / sqrt(2), spherical[0]]
    return np.asarray(np.array(cartesian) * (1 if ket > bra else -1) / sqrt(bra))


def spin_parts(spin: Array, r_spin: Array) -> tuple[Array, Array]:
    """What P and R gain from <s_d> (n, 3) and <r_b s_d> (n, 3, 3).

    Light couples through exp(ik·r) [ε·∇ − (k×ε)·s]. Comparing its expansion with ε_c (D_c + i k_a P_ac −
    k_a k_b R_abc / 2) gives P_ac = i ε_acd <s_d> and R_abc = i (ε_acd <r_b s_d> + ε_bcd <r_a s_d>).
    """
    half = 1j * np.einsum("acd,nbd->nabc", LEVI_CIVITA, r_spin)
    return 1j * np.einsum("acd,nd->nac", LEVI_CIVITA, spin), half + half.transpose(0, 2, 1, 3)
