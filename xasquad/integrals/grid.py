"""A molecular quadrature grid: Lebedev shells about each atom, and a smooth partition of space between atoms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from xasquad.units import Array

LEBEDEV_ORDERS = (*range(3, 32, 2), *range(35, 132, 6))
# These rules have negative weights, which would spoil sums of squares.
NEGATIVE_ORDERS = (13, 25, 27)

LOG_STEP = 0.3  # of the radius, near a nucleus
BOND_STEP = 0.2  # bohr, where the neighbours are
BOND_RANGE = 5.0  # bohr
INNERMOST = 5e-4  # times 1/exponent: leaves out 2e-10 of the tightest function
OUTERMOST = 22.0  # times 1/exponent
# The angular order, by the shell's radius as a share of the distance to the nearest atom.
ORDER_SHARES = (0.0, 0.05, 0.15, 0.3, 0.5, 2.5, 6.0)
ORDERS = (11, 11, 17, 29, 47, 47, 29)
PARTITION_POWER = 6
PARTITION_DECAY = 1.0

FULL_DIGITS = 8.0
LOWEST_ORDER = 7
PROBE_ORDER = 11
PROBE_POINTS = 2048


@dataclass(frozen=True, eq=False)
class Grid:
    """Points (3, n) in bohr and positive weights (n,). Neighbours in the list are near one atom."""

    points: Array
    weights: Array

    def __len__(self) -> int:
        return len(self.weights)

    def blocks(self, size: int) -> Iterator["Grid"]:
        for start in range(0, len(self), size):
            yield Grid(self.points[:, start : start + size], self.weights[start : start + size])


def molecular_grid(
    positions: Array,
    tightest: Array,
    widest: float,
    wave_number: float = 0.0,
    digits: float = FULL_DIGITS,
    density: Callable[[Array], Array] | None = None,
) -> Grid:
    """A grid for products of Slater functions on atoms at `positions`, times exp(ik·r) up to `wave_number`.

    `tightest` is each atom's largest exponent and `widest` the smallest of all. `density` gives, at points (3, n),
    the square of one factor of the integrand in units of the error allowed. Shells on which it is small get few
    points, or none.
    """
    shells = []
    for atom, exponent in enumerate(tightest):
        radii, volumes = radial_rule(INNERMOST / exponent, OUTERMOST / widest, wave_number)
        nearest = np.delete(np.linalg.norm(positions - positions[atom], axis=1), atom).min(initial=np.inf)
        needed = np.full(len(radii), digits)
        if density is not None:
            probes = [_shell(positions, atom, *shell, PROBE_ORDER) for shell in zip(radii, volumes, strict=True)]
            sample = _joined(probes)
            owners = np.repeat(np.arange(len(probes)), [len(probe) for probe in probes])
            parts = np.concatenate([density(block.points) for block in sample.blocks(PROBE_POINTS)])
            needed = np.minimum(needed, np.log10(np.bincount(owners, parts * sample.weights, len(radii)) + 1e-30) / 2)
        # j_l(kr) dies off some (kr)^(1/3) beyond l = kr.
        phases = wave_number * radii
        orders = np.interp(radii / max(nearest, 1e-3), ORDER_SHARES, ORDERS) * needed / FULL_DIGITS
        orders = np.maximum(orders + phases + needed / 2 * np.cbrt(phases), LOWEST_ORDER)
        shells += [_shell(positions, atom, radii[at], volumes[at], orders[at]) for at in np.flatnonzero(needed > 0)]
    return _joined(shells)


def _joined(grids: list[Grid]) -> Grid:
    grids = [Grid(np.zeros((3, 0)), np.zeros(0)), *grids]
    return Grid(np.hstack([grid.points for grid in grids]), np.concatenate([grid.weights for grid in grids]))


def radial_rule(first: float, last: float, wave_number: float = 0.0) -> tuple[Array, Array]:
    """Radii and weights for ∫ f r² dr: the trapezoid rule in a variable t(r), which converges exponentially.

    The density of points dt/dr is logarithmic near the nucleus, and even among the neighbours and along a wave.
    """
    per_bohr = wave_number / np.pi

    def count(r: Array) -> Array:
        return np.asarray(np.log(r) / LOG_STEP + BOND_RANGE / BOND_STEP * np.tanh(r / BOND_RANGE) + per_bohr * r)

    def density(r: Array) -> Array:
        return np.asarray(1 / (LOG_STEP * r) + (1 - np.tanh(r / BOND_RANGE) ** 2) / BOND_STEP + per_bohr)

    samples = np.geomspace(first, last, 1000)
    counts = count(samples)
    steps = np.arange(np.ceil(counts[0]), counts[-1])
    radii = np.interp(steps, counts, samples)
    for _ in range(3):
        radii -= (count(radii) - steps) / density(radii)
    return radii, radii**2 / density(radii)


@cache
def _sphere(order: int) -> tuple[Array, Array]:
    from scipy.integrate import lebedev_rule

    directions, weights = lebedev_rule(order)
    return directions, weights


def _shell(positions: Array, atom: int, radius: float, volume: float, order: float) -> Grid:
    enough = (known for known in LEBEDEV_ORDERS if known >= order and known not in NEGATIVE_ORDERS)
    directions, weights = _sphere(next(enough, LEBEDEV_ORDERS[-1]))
    points = positions[atom][:, None] + radius * directions
    weights = weights * volume * _share(positions, atom, points)
    keep = weights > 1e-14 * volume
    return Grid(points[:, keep], weights[keep])


def _share(positions: Array, atom: int, points: Array) -> Array:
    """The atom's part of each point, in proportion to exp(−r)/r⁶: other nuclei vanish from it to sixth order."""
    distances = np.sqrt(((points[None] - positions[:, :, None]) ** 2).sum(axis=1)) + 1e-30
    logarithms = -PARTITION_POWER * np.log(distances) - PARTITION_DECAY * distances
    claims = np.exp(np.maximum(logarithms - logarithms.max(axis=0), -100))
    return np.asarray(claims[atom] / claims.sum(axis=0))
