"""Single states under a moving origin, and under a turning sample."""

from collections.abc import Sequence
from dataclasses import replace

from xasquad.intensity.beam import Vector
from xasquad.intensity.calculator import Request
from xasquad.intensity.origins import OriginTable, origin_table
from xasquad.intensity.scan import AngleScan, angle_scan
from xasquad.messages import Progress
from xasquad.moments.store import MomentStore


def origins(
    store: MomentStore,
    state: int | None = None,
    places: Sequence[str] = (),
    *,
    level: str | None = None,
    dipole: str | None = None,
    k: str | Vector | None = None,
    polarization: str | Vector | None = None,
    average_about: str | Vector | None = None,
) -> OriginTable:
    """One state's terms at several origins, as in the paper's Tables I and II.

    Args:
        state: its number. The default is the first that is allowed.
        places: `absorber`, `adjusted`, an atom (`Cl2`), `X,Y,Z` in Å, or a shift (`x-50`). The default is the
            absorber, its nearest atoms, 10 and 100 Å away along −x, and the adjusted origin.
        level, dipole, k, polarization, average_about: as for `compute`.
    """
    table = origin_table(store, Request(level, None, dipole, k, polarization, average_about), state, places)
    return replace(table, warnings=(*store.warnings, *table.warnings))


def scan(
    store: MomentStore,
    axis: str | Vector,
    k: str | Vector,
    polarization: str | Vector,
    angles: Sequence[float] = range(0, 361, 5),
    states: Sequence[int] | None = None,
    *,
    level: str | None = None,
    origin: str | Vector | None = None,
    dipole: str | None = None,
    progress: Progress | None = None,
) -> AngleScan:
    """The strengths of an oriented sample while it turns anticlockwise about an axis.

    Args:
        axis, k, polarization: vectors, or atoms as `Fe1-N3`. The beam is that at 0°.
        angles: in degrees.
        states: their numbers. The default is all.
        level, origin, dipole: as for `compute`.
    """
    return angle_scan(store, Request(level, origin, dipole, k, polarization), axis, angles, states, progress)
