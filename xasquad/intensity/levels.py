"""The strengths of a run at each level, from its tensors or from what its program printed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xasquad.intensity.axes import from_axes
from xasquad.intensity.beam import Beam
from xasquad.intensity.multipole import adjusting_shifts, multipole_terms
from xasquad.moments.store import FORMS, MomentStore, Strengths
from xasquad.moments.tensors import displaced, shift_origin
from xasquad.units import Array, C

SAME_POINT_BOHR = 0.02
# The program's own strength wins over one from its rounded moments, unless it is this many times coarser.
TRUST_IN_PRINTED = 100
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


def same_point(a: Array | None, b: Array | None) -> bool:
    return a is not None and b is not None and float(np.linalg.norm(a - b)) < SAME_POINT_BOHR


def from_tensors(
    store: MomentStore, level: str, form: str, origin: Array | None, centre: Array | None, beam: Beam | None
) -> Strengths | None:
    """The terms about `origin`. A second-order total is formed at `centre`, where least cancels. Both are in bohr."""
    if store.tensors is None or (level != "dipole" and store.tensors.electric(form)[1] is None):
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
    about = None if level == "origin-adjusted" else tensors.origin
    return Strengths(level, form, f, origin=about, terms=terms, source="tensors", moment_error=rounding)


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


def candidates(
    store: MomentStore, level: str, origin: Array | None, centre: Array | None, beam: Beam | None
) -> list[Strengths]:
    """All strengths at a level, printed or formed from the tensors, the best first.

    Printed strengths stay at the origin that the program chose. `origin` and `centre` are as for `from_tensors`.
    """
    found = [column for column in store.strengths if column.level == level and _fits(column, beam)]
    found += from_axes(store, beam) if level == "dipole" and beam is not None else ()
    forms = RECIPES[level][1] if level in RECIPES else ()
    found += filter(None, (from_tensors(store, level, form, origin, centre, beam) for form in forms))
    found = [column for column in found if not np.isnan(column.f).all()]
    if len(found) < 2:
        return found
    # The dipole of a run with a second order is the one within that. Otherwise users expect the length form.
    has_second_order = store.tensors is not None and store.tensors.is_complete
    usual_form = "length" if level == "dipole" and not has_second_order else "velocity"
    return sorted(found, key=lambda column: _drawbacks(column, origin, usual_form))


class Drawbacks(NamedTuple):
    """What speaks against a column of strengths. An earlier field outweighs all later ones."""

    about_another_origin: bool
    unknown_states: int
    unusual_form: bool
    rounding: float
    printed: bool  # exact tensors tie with a table of unstated resolution, and win


def _drawbacks(column: Strengths, origin: Array | None, usual_form: str) -> Drawbacks:
    from_moments, rounding = column.source == "tensors", column.rounding
    return Drawbacks(
        about_another_origin=column.level in ORIGIN_DEPENDENT and not same_point(column.origin, origin),
        unknown_states=int(np.count_nonzero(np.isnan(column.f))),
        unusual_form=column.form != usual_form,
        rounding=float(np.sum(rounding, where=rounding == rounding)) * (TRUST_IN_PRINTED if from_moments else 1),
        printed=not from_moments,
    )


def with_dipole(column: Strengths, form: str, dipole: Array, own_dipole: Array) -> Strengths:
    """The same level with another dipole term in place of its own."""
    f = dipole if column.level == "dipole" else column.f - own_dipole + dipole
    return replace(column, form=form, f=f, terms={**column.terms, "mu2": dipole})
