"""Oriented dipole strengths from those along x, y and z.

These lack the relative signs of a dipole's components. They settle a beam where no cross term counts: for a
polarization along an axis, for averages about one, and for any polarization if each dipole lies along an axis.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xasquad.intensity.beam import Beam
from xasquad.intensity.multipole import AXIAL_TURNS
from xasquad.moments.store import FORMS, MomentStore, Strengths

NEGLIGIBLE = 2e-3  # of the strongest line: the most that unknown cross terms may add to one
ONLY_ALONG_AXES = (
    "the run prints strengths along x, y and z, which do not settle other directions; "
    "give a --polarization along one of these axes, or unpolarized light or --average-about with k along one"
)


def axis_columns(store: MomentStore, form: str) -> list[Strengths]:
    """Those for x, y and z, or none."""
    found = {
        int(np.abs(column.polarization).argmax()): column
        for column in store.strengths
        if (column.level, column.form) == ("dipole", form) and column.polarization is not None
        if np.count_nonzero(column.polarization) == 1
    }
    return [found[axis] for axis in range(3)] if len(found) == 3 else []


def has_axes(store: MomentStore) -> bool:
    return any(axis_columns(store, form) for form in FORMS)


def from_axes(store: MomentStore, beam: Beam) -> Iterator[Strengths]:
    """The dipole strengths for that beam, in each form whose three axes settle them."""
    _, polarizations, weights = beam.rays(AXIAL_TURNS)
    field = np.einsum("dp,dpa,dpb->ab", weights, polarizations, polarizations.conj())
    # The imaginary part, of circular light, acts only on the complex dipoles of spin-orbit states.
    crossed = np.abs(field if store.spin_orbit else field.real) * (1 - np.eye(3))
    for form in FORMS:
        if columns := axis_columns(store, form):
            along = np.array([column.f for column in columns])
            sizes = np.sqrt(np.abs(np.nan_to_num(along)))
            if np.einsum("ab,an,bn->n", crossed, sizes, sizes).max() <= NEGLIGIBLE * sizes.max() ** 2:
                f = field.diagonal().real @ along
                yield replace(columns[0], f=f, terms={"mu2": f}, k=None, polarization=None)
