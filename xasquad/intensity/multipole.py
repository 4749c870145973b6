"""The terms of the multipole expansion, isotropic and oriented, and the adjusted origin."""

from collections.abc import Mapping

import numpy as np

from xasquad.intensity.beam import Beam
from xasquad.moments import terms
from xasquad.moments.arrays import per_state
from xasquad.moments.tensors import Tensors, displaced
from xasquad.units import Array, C

# The terms are polynomials of degree 4 in a rotation, so this many turns average them exactly.
AXIAL_TURNS = 5

Moments = Mapping[str, Array]


def isotropic_terms(energy: Array, moments: Moments, form: str) -> dict[str, Array]:
    """Those of mu2, Q2, m2, muO and muM for which the moments are there."""
    mu = moments.get(f"{form}_dipole")
    found = {}
    if mu is not None:
        found["mu2"] = terms.dipole_squared(energy, mu)
    if (quadrupole := moments.get(f"{form}_quadrupole")) is not None:
        found["Q2"] = terms.quadrupole_squared(energy, quadrupole)
    if (magnetic := moments.get("magnetic_dipole")) is not None:
        found["m2"] = terms.dipole_squared(energy, magnetic)
    if mu is not None and (octupole := moments.get(f"{form}_octupole")) is not None:
        found["muO"] = terms.dipole_octupole(energy, mu, octupole)
    if mu is not None and (magnetic := moments.get("magnetic_quadrupole")) is not None:
        found["muM"] = terms.dipole_magnetic_quadrupole(energy, mu, magnetic)
    return found


def oriented_terms(energy: Array, moments: Moments, form: str, beam: Beam) -> dict[str, Array]:
    """The paper's six terms, and `first`: the order k, which real states show only in circular light.

    Absorbing a photon with the field ε exp(ik·r) has the amplitude <0| exp(−ik·r) ε*·∇ |n>, up to a phase.
    Each part below is that amplitude over E, of shape (states, directions, polarizations).
    """
    along, polarizations, weights = beam.rays(AXIAL_TURNS)
    field = polarizations.conj()
    magnetic = np.cross(along[:, None], field)
    # A de-excitation has a negative energy, but its photon still travels along k.
    k, sign = per_state(np.abs(energy) / C, 2), per_state(np.sign(energy), 2)
    part = {}
    if (tensor := moments.get(f"{form}_dipole")) is not None:
        part["mu"] = np.einsum("dpa,na->ndp", field, tensor)
    if (tensor := moments.get(f"{form}_quadrupole")) is not None:
        part["Q"] = -0.5j * k * np.einsum("da,dpb,nab->ndp", along, field, tensor)
    if (tensor := moments.get("magnetic_dipole")) is not None:
        part["m"] = 1j * sign * np.einsum("dpa,na->ndp", magnetic, tensor)
    if (tensor := moments.get(f"{form}_octupole")) is not None:
        part["O"] = -(k**2) / 6 * np.einsum("da,db,dpc,nabc->ndp", along, along, field, tensor)
    if (tensor := moments.get("magnetic_quadrupole")) is not None:
        part["M"] = sign * k / 2 * np.einsum("dpa,db,nab->ndp", magnetic, along, tensor)
    if "Q" in part and "m" in part:
        part["Q+m"] = part["Q"] + part["m"]
    products = {
        "mu2": ("mu", "mu"),
        "Q2": ("Q", "Q"),
        "m2": ("m", "m"),
        "Qm": ("Q", "m"),
        "muO": ("mu", "O"),
        "muM": ("mu", "M"),
        "first": ("mu", "Q+m"),
    }
    return {
        name: (2 if a == b else 4) * energy * np.einsum("ndp,dp->n", (part[a].conj() * part[b]).real, weights)
        for name, (a, b) in products.items()
        if a in part and b in part
    }


def multipole_terms(energy: Array, moments: Moments, form: str, beam: Beam | None) -> dict[str, Array]:
    return isotropic_terms(energy, moments, form) if beam is None else oriented_terms(energy, moments, form, beam)


def adjusting_shifts(tensors: Tensors, energy: Array, form: str) -> Array | None:
    """For each state, the shift (n, 3) from the tensors' origin that minimises the isotropic Q² + m².

    Both moments are linear in the shift, so this is a least-squares problem. None if a moment is missing.
    """

    def residuals(shift: Array) -> Array | None:
        moved = displaced(tensors, energy, shift)
        quadrupole, magnetic = moved.get(f"{form}_quadrupole"), moved.get("magnetic_dipole")
        if quadrupole is None or magnetic is None:
            return None
        traceless = quadrupole - np.einsum("naa,bc->nbc", quadrupole, np.eye(3)) / 3
        both = np.hstack([per_state(energy / C * np.sqrt(3 / 40), 1) * traceless.reshape(-1, 9), magnetic])
        return np.asarray(np.nan_to_num(np.hstack([both.real, both.imag])))

    start = residuals(np.zeros(3))
    if start is None:
        return None
    slopes = np.stack([np.asarray(residuals(axis)) - start for axis in np.eye(3)], axis=2)
    # A dipole that is rounding noise would send the origin to infinity and remove real quadrupole strength.
    slopes[np.linalg.norm(slopes, axis=(1, 2)) < 1e-6 * np.linalg.norm(start, axis=1)] = 0
    return np.asarray(-np.einsum("nax,nx->na", np.linalg.pinv(slopes), start))
