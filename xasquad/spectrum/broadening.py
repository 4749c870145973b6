"""The sum of many lines at many energies, in time and memory that grow as their sum and not their product.

Sticks are spread over a fine lattice with the weights of Lagrange interpolation, convolved with the line shape
by FFT, and interpolated back. Widths that vary are interpolated likewise, between a ladder of fixed ones.
The error stays below 1e-5 of the peak. Small problems are summed directly.
"""

import numpy as np

from xasquad.spectrum.shapes import LineShape, profile, total_width
from xasquad.units import Array

STENCIL = np.arange(-2, 4)
LATTICE_PER_WIDTH = 24
LADDER_STEP = 0.1  # in the logarithm of the width
DIRECT_PRODUCT = 1_000_000
MOST_LATTICE_POINTS = 2**23
FAR_DEGREE = 15


def stencil(position: Array) -> tuple[Array, Array]:
    """The whole numbers around each position and their interpolation weights, both (n, 6)."""
    floor = np.floor(position)
    offsets = (position - floor)[:, None] - STENCIL
    weights = np.empty_like(offsets)
    for column, node in enumerate(STENCIL):
        others = node != STENCIL
        weights[:, column] = offsets[:, others].prod(axis=1) / (node - STENCIL[others]).prod()
    return floor.astype(np.int64)[:, None] + STENCIL, weights


def direct_sum(grid: Array, energy: Array, f: Array, gaussian: Array | float, lorentzian: Array | float) -> Array:
    """Each line evaluated at each point, a few at a time. The widths are one for all lines, or one for each."""
    gaussian, lorentzian = (np.broadcast_to(width, energy.shape)[:, None] for width in (gaussian, lorentzian))
    curve = np.zeros(len(grid))
    count = max(1, DIRECT_PRODUCT // max(len(grid), 1))
    for start in range(0, len(energy), count):
        some = slice(start, start + count)
        curve += f[some] @ profile(grid - energy[some, None], gaussian[some], lorentzian[some])
    return curve


def broadened(grid: Array, energy: Array, f: Array, shape: LineShape) -> Array:
    """Σ f × shape(grid − energy), in f per eV. The grid need not be uniform."""
    if not len(energy) or not len(grid):
        return np.zeros(len(grid))
    added = 0.0 if shape.growth is None else shape.growth.added(energy)
    if len(energy) * len(grid) <= DIRECT_PRODUCT or len(energy) < 8:
        return direct_sum(grid, energy, f, *shape.widened(added))
    if isinstance(added, float):
        curve = _convolved(grid, energy, f, shape.gaussian, shape.lorentzian)
    else:
        base = shape.lorentzian or shape.gaussian
        rungs, weights = stencil(np.log1p(added / base) / LADDER_STEP)
        curve = np.zeros(len(grid))
        for rung in range(int(rungs.min()), int(rungs.max()) + 1):
            rows, columns = np.nonzero((rungs == rung) & (weights != 0))
            gaussian, lorentzian = shape.widened(base * float(np.expm1(rung * LADDER_STEP)))
            curve += _convolved(
                grid, energy[rows], f[rows] * weights[rows, columns], float(gaussian), float(lorentzian)
            )
    # Rounding in the FFT must not make a sum of positive lines negative.
    return np.maximum(curve, 0) if f.min() >= 0 else curve


def _convolved(grid: Array, energy: Array, f: Array, gaussian: float, lorentzian: float) -> Array:
    width = float(total_width(gaussian, lorentzian))
    low, high = float(grid.min()), float(grid.max())
    margin = (high - low) / 2 + 8 * width
    near = (energy > low - margin) & (energy < high + margin)
    curve = np.zeros(len(grid))
    if lorentzian and not near.all():
        # The tails of far sticks are smooth across the whole range, so a polynomial holds them.
        def tails(points: Array) -> Array:
            return direct_sum(points, energy[~near], f[~near], gaussian, lorentzian)

        curve += np.polynomial.Chebyshev.interpolate(tails, FAR_DEGREE, [low - width, high + width])(grid)
    if not near.any():
        return curve
    energy, f = energy[near], f[near]
    step = width / LATTICE_PER_WIDTH
    start = min(low, energy.min()) - len(STENCIL) * step
    count = int((max(high, energy.max()) - start) / step) + len(STENCIL)
    if count > min(MOST_LATTICE_POINTS, len(energy) * len(grid)):
        return curve + direct_sum(grid, energy, f, gaussian, lorentzian)
    points, weights = stencil((energy - start) / step)
    lattice = np.bincount(points.ravel(), (weights * f[:, None]).ravel(), count)
    size = 1 << (2 * count).bit_length()
    half = profile(np.arange(size // 2 + 1) * step, gaussian, lorentzian)
    kernel = np.concatenate([half, half[-2:0:-1]])
    smooth = np.fft.irfft(np.fft.rfft(lattice, size) * np.fft.rfft(kernel), size)
    points, weights = stencil((grid - start) / step)
    return np.asarray(curve + (smooth[points] * weights).sum(axis=1))
