"""Gaussian's transition moments in xasquad's conventions.

Gaussian gives −<0|r|n>, <0|∇|n>, <0|r × ∇|n> and <0|r_a ∇_b + ∇_a r_b|n>, about the origin of the coordinates.
"""

from collections.abc import Mapping

import numpy as np

from xasquad.moments.arrays import per_state
from xasquad.moments.tensors import Tensors
from xasquad.readers.common import SOLVE
from xasquad.units import Array, C

# The number of components, in the order of both log and fchk.
WIDTHS = {"length_dipole": 3, "velocity_dipole": 3, "magnetic_dipole": 3, "velocity_quadrupole": 6}
NO_AMPLITUDES = f"Gaussian's files lack the full amplitudes, but {SOLVE} in the fchk"

_FROM_XX_YY_ZZ_XY_XZ_YZ = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


def to_tensors(energy: Array, tables: Mapping[str, Array], steps: Mapping[str, float]) -> Tensors:
    """`tables` holds Gaussian's numbers, a row a state, and `steps` one unit in their last digit."""
    inverse = np.divide(1.0, energy, out=np.full(len(energy), np.nan), where=energy != 0)
    ones = np.ones(len(energy))
    factors = {
        "length_dipole": -ones,
        "velocity_dipole": inverse,
        "magnetic_dipole": -ones / (2 * C),
        "velocity_quadrupole": inverse,
    }
    tensors = {name: table * per_state(factors[name], 1) for name, table in tables.items()}
    if "velocity_quadrupole" in tensors:
        tensors["velocity_quadrupole"] = tensors["velocity_quadrupole"][:, _FROM_XX_YY_ZZ_XY_XZ_YZ]
    resolution = {name: steps[name] * float(np.abs(np.nan_to_num(factors[name])).max()) for name in tables}
    return Tensors(np.zeros(3), resolution=resolution, **tensors)
