"""The holes of a run with XASLoc, where the orbital file keeps the canonical core orbitals.

The localised orbitals are an orthogonal mixture of the canonical ones, and the printed dipoles are linear in that
mixture. So a few numbers follow by least squares from three for each state. The verifier then holds the result
against all printed moments, most of which took no part in the fit.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xasquad.integrals.comparison import MismatchError
from xasquad.integrals.orbitals import Orbitals
from xasquad.moments.store import MomentStore
from xasquad.moments.wavefunction import Wavefunction

MIXTURE_TOLERANCE = 1e-3


def with_localised_holes(
    printed: MomentStore, wavefunction: Wavefunction, orbitals: Orbitals, localised: Sequence[range]
) -> Wavefunction:
    if printed.tensors is None or printed.tensors.velocity_dipole is None:
        raise MismatchError("no velocity dipoles are printed")
    target = printed.tensors.velocity_dipole * printed.states.energy[:, None]
    unknowns = []
    columns = []
    for spin, channel in enumerate(wavefunction.channels):
        assert channel.hole_numbers is not None
        coefficients = orbitals.sets[spin].coefficients
        mixed = localised[spin] if spin < len(localised) else range(0)
        canonical = coefficients[:, mixed.start : mixed.stop]
        changed = (channel.hole_numbers > mixed.start) & (channel.hole_numbers <= mixed.stop)
        count = canonical.shape[1]
        holes = np.hstack([canonical, channel.holes[:, ~changed]])
        nabla = wavefunction.basis.pair_integrals(holes, channel.particles, printed.tensors.origin).nabla
        target = target - np.einsum("nja,cja->nc", channel.minus[:, ~changed], nabla[:, count:])
        columns.append(np.einsum("nja,cia->ncij", channel.minus[:, changed], nabla[:, :count]).reshape(target.size, -1))
        unknowns.append((canonical, changed))
    design = np.hstack(columns)
    if not 0 < design.shape[1] <= len(design):
        raise MismatchError("there are too few states to fix the localised orbitals")
    solution, _, _, singular = np.linalg.lstsq(design, target.ravel())
    rounding = printed.tensors.resolution["velocity_dipole"] * np.abs(printed.states.energy).max()
    if singular[-1] * MIXTURE_TOLERANCE < rounding:
        raise MismatchError("the printed dipoles are too weak to fix the localised orbitals")
    channels = []
    parts = np.split(solution, np.cumsum([part.shape[1] for part in columns])[:-1])
    for channel, (canonical, changed), part in zip(wavefunction.channels, unknowns, parts, strict=True):
        holes = channel.holes.copy()
        if part.size:
            left, stretch, right = np.linalg.svd(part.reshape(canonical.shape[1], -1), full_matrices=False)
            if np.abs(stretch - 1).max() > MIXTURE_TOLERANCE:
                raise MismatchError("no orthogonal mixture of the core orbitals gives the printed dipoles")
            holes[:, changed] = canonical @ left @ right
        channels.append(replace(channel, holes=holes))
    return replace(wavefunction, channels=tuple(channels))
