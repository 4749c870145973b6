"""Dipole strengths that a program prints apart for x, y and z."""

import numpy as np

from xasquad.moments.store import Strengths
from xasquad.units import Array


def along_axes(form: str, parts: Array, resolution: float) -> tuple[Strengths, ...]:
    """The strengths for light polarized along each axis.

    `parts` (n, 3) add up to the isotropic strength, and `resolution` is one unit in their last digit.
    """
    axes = np.eye(3)
    return tuple(
        Strengths(
            "dipole",
            form,
            3 * parts[:, index],
            f"dipole strengths along {name}",
            resolution=3 * resolution,
            k=axes[index - 1],  # a dipole strength is the same for every k
            polarization=axes[index],
        )
        for index, name in enumerate("xyz")
    )
