"""The strengths of a run at each level, from its tensors or from what its program printed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from xasquad.intensity.beam import Beam
from xasquad.intensity.multipole import adjusting_shifts, multipole_terms
from xasquad.moments.store import FORMS, MomentStore, Strengths
from xasquad.moments.tensors import displaced, shift_origin
from xasquad.units import Array, C

SAME_POINT_BOHR = 0.02
_FIRST_ORDER = ("mu2", "Q2", "m2")
_SECOND_ORDER = (*_FIRST_ORDER, "muO", "muM")
# The terms that a level needs, and the forms in which it exists.
RECIPES = {
    "second-order": (_SECOND_ORDER, ("velocity",)),
    "second-order-length": (_SECOND_ORDER, ("length",)),
    "truncated": (_FIRST_ORDER, FORMS),
    "origin-adjusted": (_FIRST_ORDER, FORMS),
    "dipole": (("mu2",), FORMS),
}
ORIGIN_DEPENDENT = ("second-order-length", "truncated")


@dataclass(frozen=True, eq=False)
class Values:
    """One way to get a level. `rounding` estimates each strength's error from the digits that were printed."""

    level: str
    form: str
    f: Array
    terms: Mapping[str, Array] = field(default_factory=dict)
    origin: Array | None = None
    rounding: Array | float = 0.0
    printed: bool = False
    on_absorber: bool = False


def same_point(a: Array | None, b: Array | None) -> bool:
    return a is not None and b is not None and float(np.linalg.norm(a - b)) < SAME_POINT_BOHR


def from_tensors(
    store: MomentStore, level: str, form: str, origin: Array | None, centre: Array | None, beam: Beam | None
) -> Values | None:
    """The terms about `origin`. A second-order total is formed at `centre`, where least cancels."""
    if store.tensors is None:
        return None
    energy, needed = store.states.energy, RECIPES[level][0]
    tensors = store.tensors if origin is None or level == "dipole" else shift_origin(store.tensors, energy, origin)
    moments = dict(tensors.items())
    if level == "origin-adjusted":
        tensors = store.tensors
        if (shifts := adjusting_shifts(tensors, energy, form)) is None:
            return None
        moments = displaced(tensors, energy, shifts)
    names = needed if beam is None or level == "dipole" else (*needed, "Qm", "first")
    found = multipole_terms(energy, moments, form, beam)
    if not all(name in found for name in names):
        return None
    terms = summed = {name: found[name] for name in names}
    if level == "second-order" and centre is not None and not same_point(origin, centre):
        summed = multipole_terms(energy, dict(shift_origin(store.tensors, energy, centre).items()), form, beam)
    f = np.sum([summed[name] for name in names], axis=0)
    rounding = _rounding(energy, terms, tensors.resolution, form)
    return Values(level, form, f, terms, None if level == "origin-adjusted" else tensors.origin, rounding)


def _rounding(energy: Array, terms: Mapping[str, Array], resolution: Mapping[str, float], form: str) -> Array:
    """(√f + √noise)² − f for each square, where noise is the strength of the rounding errors alone."""
    size = np.abs(energy)
    noise = {
        "mu2": size * resolution.get(f"{form}_dipole", 0.0) ** 2 / 6,
        "Q2": size**3 / (20 * C**2) * resolution.get(f"{form}_quadrupole", 0.0) ** 2 / 2,
        "m2": size * resolution.get("magnetic_dipole", 0.0) ** 2 / 6,
    }
    parts = [2 * np.sqrt(np.abs(terms[name]) * noise[name]) + noise[name] for name in noise if name in terms]
    return np.asarray(np.sum(parts, axis=0))


def _fits(column: Strengths, beam: Beam | None) -> bool:
    if beam is None or column.k is None or column.polarization is None:
        return beam is None and column.k is None
    cosines = np.array([beam.k @ column.k, abs(beam.polarizations[0] @ column.polarization)])
    return beam.is_linear and bool((cosines > 1 - 1e-9).all())


def ways(store: MomentStore, level: str, origin: Array | None, centre: Array | None, beam: Beam | None) -> list[Values]:
    """Every way to a level, the best first. Printed strengths stay at the origin that the program chose."""
    found = [values for values in _all_ways(store, level, origin, centre, beam) if not np.isnan(values.f).all()]
    recomputed = store.tensors is not None and store.tensors.velocity_octupole is not None

    def rank(values: Values) -> tuple[bool, int, bool, float, bool]:
        # The dipole of a run with all tensors is the one within its second order. Otherwise users expect length.
        usual = "length" if level == "dipole" and not recomputed else "velocity"
        elsewhere = level in ORIGIN_DEPENDENT and not same_point(values.origin, origin)
        rounding = float(np.nansum(np.broadcast_to(values.rounding, values.f.shape)))
        # The program's own number wins over one from its rounded moments, unless it has far fewer digits.
        order = rounding if values.printed else 100 * rounding
        return elsewhere, int(np.isnan(values.f).sum()), values.form != usual, order, values.printed

    return sorted(found, key=rank)


def _all_ways(
    store: MomentStore, level: str, origin: Array | None, centre: Array | None, beam: Beam | None
) -> Iterator[Values]:
    for column in store.strengths:
        if column.level == level and _fits(column, beam):
            terms = {"mu2": column.f} if level == "dipole" else column.terms
            rounding = column.resolution / 2
            yield Values(level, column.form, column.f, terms, column.origin, rounding, True, column.on_absorber)
    for form in RECIPES[level][1] if level in RECIPES else ():
        if values := from_tensors(store, level, form, origin, centre, beam):
            yield values


def dipole_strengths(store: MomentStore, form: str, beam: Beam | None) -> Array | None:
    return next((values.f for values in ways(store, "dipole", None, None, beam) if values.form == form), None)


def with_dipole(values: Values, form: str, dipole: Array, own_dipole: Array) -> Values:
    """The same level with another dipole term in place of its own."""
    f = dipole if values.level == "dipole" else values.f - own_dipole + dipole
    return replace(values, form=form, f=f, terms={**values.terms, "mu2": dipole})
