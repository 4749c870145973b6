"""The beam that falls on an oriented sample, in the run's frame."""

from dataclasses import dataclass, replace

import numpy as np

from xasquad.errors import InputError, UsageError
from xasquad.moments.absorber import one_atom
from xasquad.moments.store import MomentStore
from xasquad.units import Array

# The weights of left and right circular light. Left has positive helicity: its field turns
# anticlockwise for someone who looks into the beam.
CIRCULAR = {"left": (1.0, 0.0), "right": (0.0, 1.0), "left-right": (1.0, -1.0), "unpolarized": (0.5, 0.5)}
PERPENDICULAR_DEGREES = 0.1
Vector = Array | tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Beam:
    """A unit vector `k`, unit polarizations (p, 3), complex if circular, and the weights of their strengths.

    With an `axis`, the sample is averaged over all turns about it.
    """

    k: Array
    polarizations: Array
    weights: Array
    axis: Array | None = None

    @property
    def is_linear(self) -> bool:
        return len(self.weights) == 1 and not np.iscomplexobj(self.polarizations) and self.axis is None

    def sample_turned(self, axis: Array, degrees: float) -> "Beam":
        """The beam as the sample sees it after turning anticlockwise about `axis`."""
        matrix = rotation(axis, -np.radians(degrees))
        return replace(self, k=matrix @ self.k, polarizations=self.polarizations @ matrix.T)

    def rays(self, turns: int) -> tuple[Array, Array, Array]:
        """Directions (K, 3), polarizations (K, p, 3) and weights (K, p), over that many turns about the axis."""
        beams = [self]
        if self.axis is not None:
            beams = [self.sample_turned(self.axis, 360 * turn / turns) for turn in range(turns)]
        weights = np.tile(self.weights / len(beams), (len(beams), 1))
        return np.array([beam.k for beam in beams]), np.array([beam.polarizations for beam in beams]), weights


def rotation(axis: Array, radians: float) -> Array:
    cross = np.cross(np.eye(3), axis)
    return np.asarray(np.eye(3) + np.sin(radians) * cross + (1 - np.cos(radians)) * cross @ cross)


def parse_numbers(text: str) -> Array | None:
    """`X,Y,Z` as a vector, or None if the text names atoms."""
    if "," not in text:
        return None
    try:
        vector = np.array([float(word) for word in text.replace("−", "-").split(",")])
    except ValueError:
        vector = np.empty(0)
    if vector.shape != (3,) or not (np.abs(vector) < 1e9).all():
        raise UsageError(f"{text!r} is no vector; give three numbers as X,Y,Z")
    return vector


def direction(given: str | Vector, store: MomentStore | None) -> Array:
    """A unit vector from `X,Y,Z`, `z`, a bond (`Fe1-N3`) or the normal of two bonds (`Fe1-N3^Fe1-N4`)."""
    if not isinstance(given, str):
        vector = np.asarray(given, dtype=float)
    elif given.lower() in ("x", "y", "z"):
        vector = np.eye(3)["xyz".index(given.lower())]
    elif given.count("^") == 1:
        first, second = (direction(part, store) for part in given.split("^"))
        vector = np.cross(first, second)
    elif (numbers := parse_numbers(given)) is not None:
        vector = numbers
    elif given.count("-") == 1 and store is not None:
        start, end = (one_atom(store.atoms, name, store.name) for name in given.split("-"))
        vector = end - start
    else:
        raise UsageError(f"{given!r} is no direction; give X,Y,Z, one of x, y and z, or two atoms as Fe1-N3")
    length = np.linalg.norm(vector)
    if vector.shape != (3,) or not 1e-8 < length < np.inf:
        raise UsageError(f"the direction {given!s} has no length; give another")
    return np.asarray(vector / length)


def names_atoms(given: str | Vector | None) -> bool:
    return isinstance(given, str) and given.lower() not in CIRCULAR and "-" in given and "," not in given


def is_fixed_in_frame(given: str | Vector | None) -> bool:
    return given is not None and not names_atoms(given) and str(given).lower() not in CIRCULAR


def describe_beam(k: object, polarization: object, average_about: object) -> str | None:
    """As a caption states it."""
    given = {"k": k, "polarization": polarization, "averaged about": average_about}
    return ", ".join(f"{name} {value}" for name, value in given.items() if value is not None) or None


def make_beam(
    k: str | Vector | None,
    polarization: str | Vector | None,
    average_about: str | Vector | None = None,
    store: MomentStore | None = None,
) -> Beam | None:
    """The beam for those options, or None for the isotropic average. `store` supplies the atoms."""
    if k is None and polarization is None and average_about is None:
        return None
    if k is None or polarization is None:
        raise UsageError(
            f"an oriented sample needs both --k and --polarization (a direction, or {', '.join(CIRCULAR)})"
        )
    along = direction(k, store)
    axis = None if average_about is None else direction(average_about, store)
    if isinstance(polarization, str) and polarization.lower() in CIRCULAR:
        first = np.cross(np.eye(3)[np.abs(along).argmin()], along)
        left = (first + 1j * np.cross(along, first)) / (np.sqrt(2) * np.linalg.norm(first))
        return Beam(along, np.array([left, left.conj()]), np.array(CIRCULAR[polarization.lower()]), axis)
    field = direction(polarization, store)
    angle = float(np.degrees(np.arccos(np.clip(along @ field, -1, 1))))
    across = field - (along @ field) * along
    if abs(angle - 90) > PERPENDICULAR_DEGREES:
        cause = f"the polarization is at {angle:.1f}° to k, but must be perpendicular to it"
        if (length := np.linalg.norm(across)) > 1e-6:
            cause += "; the nearest that is: " + ",".join(f"{value + 0:.5f}" for value in across / length)
        if store is not None and (names_atoms(k) or names_atoms(polarization)):
            raise InputError(store.name, cause)
        raise UsageError(cause)
    return Beam(along, (across / np.linalg.norm(across))[None], np.ones(1), axis)
