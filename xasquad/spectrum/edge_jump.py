"""The physical scale of a spectrum that is normalised to its edge step."""

import warnings
from functools import cache

import numpy as np

from xasquad.units import ANGSTROM_PER_BOHR, AVOGADRO, EV_PER_HARTREE, C

# σ = (2π²/c) df/dE in atomic units; 1 Mb is 0.01 Å².
MEGABARN_EV = 2 * np.pi**2 / C * EV_PER_HARTREE * ANGSTROM_PER_BOHR**2 * 100
CM2_PER_MEGABARN = 1e-18
BESIDE_EDGE = 1e-3  # how far from an edge, as a part of its energy, the cross-sections are looked up
ONE_STEP_EV = 30.0  # a scan's step holds all edges this close, such as a 3d metal's L3 and L2


@cache
def edge_step_factor(edge: str) -> float | None:
    """What turns one atom's f per eV into edge steps, in eV: 109.76 Mb eV over the atom's jump in cross-section.

    The jump is from the photoabsorption tables of Elam, Ravel and Sieber in xraydb. None where they have no such edge.
    """
    import xraydb

    element, _, shell = edge.partition("-")
    try:
        edges = {name: found.energy for name, found in xraydb.xray_edges(element).items()}
        together = [
            energy for name, energy in edges.items() if name[0] == shell[0] and abs(energy - edges[shell]) < ONE_STEP_EV
        ]
        both_sides = np.array([min(together) * (1 - BESIDE_EDGE), max(together) * (1 + BESIDE_EDGE)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the tables' accuracy at soft edges, which is ample here
            below, above = xraydb.mu_elam(element, both_sides, "photo")
    except (ValueError, LookupError):
        return None
    jump = (above - below) * xraydb.atomic_mass(element) / AVOGADRO / CM2_PER_MEGABARN
    return float(MEGABARN_EV / jump) if jump > 0 else None
