"""Which pairs of shells matter, given the weight that the holes have on each shell."""

import numpy as np

from xasquad.integrals.libcint import ShellTable
from xasquad.units import Array

# Pairs whose weighted overlap is below this are dropped. A 1s orbital has tails of 1e-5 on every atom, and
# octupoles weigh them with the square of the distance: at 1e-9, cross terms are off in the fifth digit.
THRESHOLD = 1e-12


def pair_mask(bra: ShellTable, weights: Array, ket: ShellTable, threshold: float = THRESHOLD) -> Array:
    """True for (bra shell, ket shell) where weight × overlap may pass the threshold.

    The overlap is estimated from each shell's most diffuse primitive, as (1 + μR²)^((l + l')/2) exp(−μR²).
    """
    rows = np.flatnonzero(weights > threshold)
    a = np.array([bra.exponents[row].min() for row in rows.tolist()])[:, None]
    b = np.array([exponents.min() for exponents in ket.exponents])
    squares = ((bra.positions[:, None] - ket.positions) ** 2).sum(axis=2)
    decay = a * b / (a + b) * squares[np.ix_(bra.atoms[rows], ket.atoms)]
    log_overlap = np.add.outer(bra.momenta[rows], ket.momenta) / 2 * np.log1p(decay) - decay
    mask = np.zeros((len(weights), len(b)), dtype=bool)
    mask[rows] = log_overlap > np.log(threshold / weights[rows])[:, None]
    return mask
