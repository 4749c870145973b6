"""One-centre integrals of Slater functions in closed form.

A function is a list of terms (factor, (a, b, c), n, exponent), each for factor · x^a y^b z^c r^n exp(−exponent · r).
"""

from math import gamma

import numpy as np


def normalised(powers, n, exponent):
    bare = [(1.0, powers, n, exponent)]
    return [(integral(bare, bare) ** -0.5, powers, n, exponent)]


def integral(bra, ket, axes=()):
    """<bra| the product of the coordinates `axes` |ket>."""
    total = 0.0
    for factor, powers, n, exponent in bra:
        for other_factor, other_powers, other_n, other_exponent in ket:
            degrees = np.add(powers, other_powers) + np.bincount(np.array(axes, dtype=int), minlength=3)
            if not (degrees % 2).any():
                angular = 2 * np.prod([gamma((degree + 1) / 2) for degree in degrees]) / gamma((degrees.sum() + 3) / 2)
                order = degrees.sum() + n + other_n + 3
                total += factor * other_factor * angular * gamma(order) / (exponent + other_exponent) ** order
    return total


def derivative(function, axis):
    step = np.eye(3, dtype=int)[axis]
    terms = []
    for factor, powers, n, exponent in function:
        terms.append((-exponent * factor, tuple(powers + step), n - 1, exponent))
        if n:
            terms.append((n * factor, tuple(powers + step), n - 2, exponent))
        if powers[axis]:
            terms.append((powers[axis] * factor, tuple(powers - step), n, exponent))
    return terms


def tensor(bras, kets, rank, gradient=False):
    """<bra| r_a r_b ... |ket> with the Cartesian indices first. With `gradient`, the last index is that of ∇."""
    result = np.zeros((*[3] * rank, len(bras), len(kets)))
    for *axes, row, column in np.ndindex(result.shape):
        ket = derivative(kets[column], axes[-1]) if gradient else kets[column]
        result[(*axes, row, column)] = integral(bras[row], ket, axes[:-1] if gradient else axes)
    return result
