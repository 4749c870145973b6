"""The basis set that OpenMolcas writes into its HDF5 files."""

from math import sqrt

import numpy as np

from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.shells import Shell, cartesian_powers, cartesian_weight
from xasquad.units import Array


def build_basis(
    functions: Array, primitive_ids: Array, primitives: Array, positions: Array
) -> tuple[GaussianBasis, Array]:
    """The basis, and the file's functions as columns over it.

    A row of `functions` is (centre, shell, l, m), and one of `primitive_ids` is (centre, l, shell). A Cartesian
    shell has a negative l, and its m counts xx, xy, xz, ... from −l on.
    """
    members: dict[tuple[int, ...], list[int]] = {}
    for row, (centre, momentum, number) in enumerate(primitive_ids.tolist()):
        members.setdefault((centre, number, momentum), []).append(row)
    shells: list[Shell] = []
    starts: dict[tuple[int, ...], int] = {}
    size = 0
    for centre, number, momentum in dict.fromkeys(map(tuple, functions[:, :3].tolist())):
        exponents, coefficients = primitives[members.get((centre, number, abs(momentum)), [])].T
        shells.append(Shell(centre - 1, abs(momentum), exponents, coefficients, spherical=momentum >= 0))
        starts[centre, number, momentum] = size
        size += shells[-1].size
    basis = GaussianBasis(shells, positions)
    if size != len(functions):
        raise ValueError("its shells are incomplete or keep their contaminants; use spherical or Cartesian shells")
    columns = np.zeros((size, size))
    for column, (centre, number, momentum, m) in enumerate(functions.tolist()):
        place, norm = _place(momentum, m)
        columns[starts[centre, number, momentum] + place, column] = norm
    return basis, columns


def _place(momentum: int, m: int) -> tuple[int, float]:
    """A function's position within its shell, and its norm."""
    if momentum < 0:
        powers = cartesian_powers(-momentum)
        if 0 <= m - momentum < len(powers):
            return m - momentum, sqrt(cartesian_weight(powers[m - momentum]))
    elif abs(m) <= momentum:
        return ({1: 0, -1: 1, 0: 2}[m] if momentum == 1 else m + momentum), 1.0
    raise ValueError(f"it has a basis function with l = {momentum} and m = {m}")
