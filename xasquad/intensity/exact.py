"""Strengths with the untruncated operator exp(ik·r) ε·∇.

The wave numbers of one edge barely differ, so the integrals are evaluated at a few Chebyshev nodes in |k| and
interpolated, with as many nodes as a strict error bound asks for.
"""

from collections.abc import Callable
from math import factorial

import numpy as np

from xasquad.errors import XasquadError
from xasquad.intensity.beam import Beam
from xasquad.messages import Progress
from xasquad.moments.wavefunction import Wavefunction
from xasquad.units import Array, C

# The Lebedev rules in use all have positive weights, so no strength can come out negative.
LEBEDEV_ORDERS = (7, 11, 17, 23, 31, 41, 53, 65, 77, 89, 101, 113, 125, 131)
AXIAL_TURNS = (8, 18, 38, 78, 158, 318)
# Two successive rules must agree to this share of each strength, plus the second share of the largest.
CONVERGENCE = (2e-6, 1e-10)
AMPLITUDE_TOLERANCE = 1e-9  # bound on the interpolation's error; weak lines have amplitudes of 1e-2
MOST_NODES = 48
BATCH_BYTES = 2**26

# Called with the stage, the steps done and the steps in all.


class ExactOperator:
    """<0| exp(−ik·r) ∇ |n> for every state, each at its own wave number."""

    def __init__(
        self, wavefunction: Wavefunction, energy: Array, origin: Array, tolerance: float = AMPLITUDE_TOLERANCE
    ) -> None:
        basis = wavefunction.basis
        channels = [channel for channel in wavefunction.channels if channel.minus.any()]
        self.energy = energy
        self._parts = [(basis.plane_waves(c.holes, c.particles, origin), c.minus) for c in channels]
        self.is_real = not any(np.iscomplexobj(channel.minus) for channel in channels)
        self.nodes, self._interpolation, self.error_bound = self._interpolate(np.abs(energy) / C, tolerance)
        holes = max((channel.holes.shape[1] for channel in channels), default=1)
        self._batch = int(np.clip(BATCH_BYTES // (48 * holes * basis.size * len(self.nodes)), 1, 48))

    def _interpolate(self, k: Array, tolerance: float) -> tuple[Array, Array, float]:
        """Nodes, each state's weights on them (n, nodes), and the bound on the error of an amplitude.

        m Chebyshev nodes on an interval Δ err by at most 2 (Δ/4)^m max|T^(m)| / m!, and Cauchy–Schwarz gives
        |T^(m)| ≤ Σ_holes ‖r^m ∇hole‖ ‖particle‖.
        """
        distinct, index = np.unique(k, return_inverse=True)
        low, span = distinct[0], distinct[-1] - distinct[0]
        sizes = [np.linalg.norm(minus, axis=2).sum(axis=1).max() for _, minus in self._parts]
        for count in range(1, min(len(distinct), MOST_NODES)):
            derivative = sum(
                size * waves.radial_norm(count) for size, (waves, _) in zip(sizes, self._parts, strict=True)
            )
            bound = 2 * (span / 4) ** count * derivative / factorial(count)
            if bound <= tolerance:
                points = np.polynomial.chebyshev.chebpts1(count)
                vandermonde = np.polynomial.chebyshev.chebvander
                weights = vandermonde(2 * (k - low) / span - 1, count - 1) @ np.linalg.inv(
                    vandermonde(points, count - 1)
                )
                return low + span * (points + 1) / 2, weights, float(bound)
        return distinct, np.eye(len(distinct))[index], 0.0

    def along(self, directions: Array, stage: str = "", progress: Progress | None = None) -> Array:
        """The amplitudes for unit vectors (K, 3), as (states, K, 3)."""
        result = np.zeros((len(self.energy), len(directions), 3), dtype=complex)
        for start in range(0, len(directions), self._batch):
            batch = directions[start : start + self._batch]
            for waves, minus in self._parts:
                integrals = waves(-np.multiply.outer(self.nodes, batch).reshape(-1, 3))
                at_nodes = integrals.reshape(len(self.nodes), 3 * len(batch), -1)
                flat = minus.reshape(len(minus), -1)
                for weights, block in zip(self._interpolation.T, at_nodes, strict=True):
                    rows = np.flatnonzero(weights)
                    values = weights[rows, None] * (flat[rows] @ block.T)
                    result[rows, start : start + len(batch)] += values.reshape(len(rows), len(batch), 3)
            if progress:
                progress(stage, start + len(batch), len(directions))
        return result

    def _strengths(self, squares: Array) -> Array:
        return np.asarray(np.divide(2 * squares, self.energy, out=np.zeros(len(squares)), where=self.energy != 0))

    def isotropic(self, order: int, progress: Progress | None = None) -> Array:
        """The average over polarizations, in closed form, and over a Lebedev rule of directions."""
        from scipy.integrate import lebedev_rule

        points, weights = lebedev_rule(order)
        points, weights = points.T, weights / weights.sum()
        if self.is_real:  # −k then gives the complex conjugate
            half = points @ np.array([1.0, np.e, np.pi]) > 0
            points, weights = points[half], 2 * weights[half]
        across = np.cross(self.along(points, f"exact, order {order}", progress), points)
        return self._strengths((np.abs(across) ** 2).sum(axis=2) @ weights / 2)

    def oriented(self, beam: Beam, turns: int = 1) -> Array:
        directions, polarizations, weights = beam.rays(turns)
        amplitudes = np.einsum("ndc,dpc->ndp", self.along(directions), polarizations.conj())
        return self._strengths(np.einsum("ndp,dp->n", np.abs(amplitudes) ** 2, weights))

    def strengths(self, beam: Beam | None = None, progress: Progress | None = None) -> Array:
        """Converged strengths, isotropic without a beam."""
        if beam is None:
            return _converged(lambda order: self.isotropic(order, progress), LEBEDEV_ORDERS)
        if beam.axis is None:
            return self.oriented(beam)
        return _converged(lambda turns: self.oriented(beam, turns), AXIAL_TURNS)


def _converged(rule: Callable[[int], Array], sizes: tuple[int, ...]) -> Array:
    before = rule(sizes[0])
    for size in sizes[1:]:
        after = rule(size)
        allowed = CONVERGENCE[0] * np.abs(after) + CONVERGENCE[1] * np.abs(after).max() + 1e-17
        if (np.abs(after - before) <= allowed).all():
            return after
        before = after
    raise XasquadError(
        "the average over directions does not converge, since the core holes are spread too far; "
        "localise them, with one run for each absorbing atom"
    )
