"""Which level a run gets when it cannot have the first two, and what the user is told."""

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.intensity.levels import ORIGIN_DEPENDENT, SAME_POINT_BOHR
from xasquad.messages import Message
from xasquad.moments.absorber import Absorber
from xasquad.moments.arrays import known
from xasquad.moments.store import MomentStore, Strengths
from xasquad.units import ANGSTROM_PER_BOHR, EV_PER_HARTREE, Array, C

# A 1s to 3d line has a quadrupole strength of about 5e-6 at 7 keV, and such strengths grow as k².
TYPICAL_QUADRUPOLE = 5e-6 / (7000 / EV_PER_HARTREE) ** 2
ADJUSTED_LOSS = 0.3  # of the quadrupole strength, as in the paper's Table II
LENGTH_MISMATCH = 0.2  # the share of the origin's effect that length-form cross terms fail to cancel
INVISIBLE = 1e-3  # of the strongest line: errors of weaker lines count only against this
ACCEPTABLE = 0.1

NEEDS = {
    "second-order": "the velocity-form moments up to the octupole and the magnetic quadrupole",
    "exact": "orbitals and amplitudes, or a table of the untruncated operator",
    "second-order-length": "the length-form moments up to the octupole, and both magnetic ones",
    "truncated": "the electric quadrupole and the magnetic dipole about the origin",
    "origin-adjusted": "the electric quadrupole and the magnetic dipole",
    "dipole": "transition dipoles",
}


def distance_from_holes(store: MomentStore, absorber: Absorber, column: Strengths) -> float | None:
    """The root-mean-square distance (bohr) of the origin from the atoms that may hold the hole."""
    origin = column.origin
    if column.on_absorber:
        return 0.0
    if origin is None or absorber.position is None or store.atoms is None:
        return None
    points = store.atoms.positions[list(absorber.atoms)] if absorber.atoms else absorber.position[None]
    return float(np.sqrt(((points - origin) ** 2).sum(axis=1).mean()))


def estimated_error(column: Strengths, store: MomentStore, absorber: Absorber, dipole: Array | None) -> float:
    """A rough relative error, averaged over the states, that serves to rank the lower levels."""
    energy = np.abs(store.states.energy)
    dipole = np.abs(known(column.f if dipole is None else dipole))
    quadrupole = TYPICAL_QUADRUPOLE * energy**2
    error = column.rounding.copy()
    # Far more than a quadrupole line can have comes from a hole that is off the origin, or on several atoms.
    beyond = sum(known(column.terms[name]) for name in ("Q2", "m2") if name in column.terms)
    spurious = np.maximum(beyond - 10 * quadrupole, 0)
    if column.level == "dipole":
        error += quadrupole
    elif column.level == "origin-adjusted":
        error += ADJUSTED_LOSS * quadrupole + spurious
    elif column.level in ORIGIN_DEPENDENT:
        distance = distance_from_holes(store, absorber, column)
        phase = energy / C * (10.0 if distance is None else distance)
        shift = dipole * phase**2 / 3 + np.sqrt(dipole * quadrupole) * phase
        if distance is None or distance >= SAME_POINT_BOHR:
            shift = np.maximum(shift, spurious)
        error += shift * (1 if column.level == "truncated" else LENGTH_MISMATCH)
    relative = error / (dipole + quadrupole + INVISIBLE * dipole.max() + 1e-300)
    return float(np.where(np.isnan(column.f + relative), 1.0, relative)[_spin_allowed(store, dipole)].mean())


def _spin_allowed(store: MomentStore, dipole: Array) -> Array:
    """States of another spin than the brightest have no intensity at any level, and so no error."""
    spin = store.states.multiplicity
    if spin is None or store.spin_orbit or not dipole.any():
        return np.ones(len(dipole), dtype=bool)
    return np.asarray(~(np.abs(spin - spin[dipole.argmax()]) > 1))


def most_trustworthy(
    candidates: list[Strengths], store: MomentStore, absorber: Absorber, dipole: Array | None
) -> Strengths:
    """The program's origin-independent table, else `truncated` on the absorber, else the smallest error."""
    errors = [estimated_error(column, store, absorber, dipole) for column in candidates]
    for column, error in zip(candidates, errors, strict=True):
        distance = distance_from_holes(store, absorber, column)
        on_absorber = distance is not None and distance < SAME_POINT_BOHR and not np.isnan(column.f).any()
        if column.level == "second-order-length" and (on_absorber or error < ACCEPTABLE):
            return column
        if column.level == "truncated" and on_absorber and (column.source != "tensors" or error < ACCEPTABLE):
            return column
    return candidates[int(np.argmin(errors))]


def way_to_more(store: MomentStore) -> str:
    return " ".join(store.advice) or "`xasquad info` lists what the run allows"


def level_missing(store: MomentStore, level: str, way_out: str, sample: str = "") -> MissingDataError:
    cause = f"level {level}{sample} needs {NEEDS[level]}, which the files do not give"
    return MissingDataError(store.name, f"{cause}; {way_out}")


def level_warning(column: Strengths, store: MomentStore, absorber: Absorber, asked: bool, form: str) -> Message | None:
    """The one warning that names a lower level and the way to a better one. `form` is that of the dipole term."""
    if column.level in ("second-order", "exact") or (asked and column.level == "dipole"):
        return None
    distance = distance_from_holes(store, absorber, column)
    centre = "the absorber" if absorber.atoms or column.on_absorber else "the centre of mass"
    if distance is None:
        where = "at an unknown distance from the absorber"
    else:
        where = f"on {centre}" if distance < SAME_POINT_BOHR else f"{distance * ANGSTROM_PER_BOHR:.2f} Å from {centre}"
    share = float(np.nanmax(column.rounding / (np.abs(column.f) + INVISIBLE * np.nanmax(np.abs(column.f)) + 1e-300)))
    if column.source == "tensors" and share > 0.01:
        where += f", from printed moments whose few digits leave weak lines uncertain by {share:.0%}"
    meaning = {
        "second-order-length": f"which is origin independent only in a complete basis (the origin is {where})",
        "truncated": f"mu² + Q² + m², which depends on the origin (here {where})",
        "origin-adjusted": "which can be 30 % or more too low and can split degenerate states",
        "dipole": f"in {form} form, which lacks all quadrupole intensity",
    }[column.level]
    if column.level != "dipole" and column.form == "length":
        meaning += ", with a length-form quadrupole, which a small basis can put several times off"
    way_out = "leave out --level for the best that the files allow" if asked else way_to_more(store)
    return Message(f"level-{column.level}", f"f is at level {column.level}, {meaning}; {way_out}")
