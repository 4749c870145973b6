"""A DIRAC output written from the description of its layout. It is no output of DIRAC.

The moments are random, and the strengths follow from expanding the plane wave and averaging numerically.
"""

from itertools import combinations_with_replacement

import numpy as np

from xasquad.units import EV_PER_HARTREE, C

# In the order of the list, which goes by irrep. The last state is under the tables' threshold.
IRREPS = ("B3u", "B3u", "B3g", "B3g")
ENERGY = np.array([48.8, 49.4, 49.1, 49.4])
ORDER = [0, 2, 1, 3]
K, POLARIZATION = np.array([0.0, 0.6, 0.8]), np.array([0.6, 0.64, -0.48])

_random = np.random.default_rng(7)
_odd = np.array([1.0, 0.1, 0, 0])
D = _random.normal(size=(4, 3)) * _odd[:, None]
P = _random.normal(size=(4, 3, 3)) * np.array([0, 0, 0.02, 1e-4])[:, None, None]
R = _random.normal(size=(4, 3, 3, 3)) * 0.01 * _odd[:, None, None, None]
R = R + R.transpose(0, 2, 1, 3)
LENGTH = 1.02 * D / ENERGY[:, None]


def oriented(k, polarization):
    """f(0) and f(2) of the amplitude ε·(D + i k·P − k·k·R/2), in the order of the list."""
    zeroth = D @ polarization
    first = np.einsum("a,nac,c->n", k, P, polarization)
    second = np.einsum("a,b,nabc,c->n", k, k, R, polarization)
    return np.array([zeroth**2, (ENERGY / C) ** 2 * (first**2 - zeroth * second)]) * 2 / ENERGY


def isotropic():
    total = 0
    for cosine, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
        for angle in np.arange(8) * np.pi / 4:
            across = np.array([-np.sin(angle), np.cos(angle), 0])
            k = np.sqrt(1 - cosine**2) * np.array([np.cos(angle), np.sin(angle), 0]) + [0, 0, cosine]
            total = total + weight / 32 * (oriented(k, across) + oriented(k, np.cross(k, across)))
    return total


def _moments(n, order):
    for rank, tensor in enumerate((D, P, R / 2)[: order + 1]):
        for axes in combinations_with_replacement(range(3), rank):
            powers = "".join(f"{name}{axes.count(axis):02d}" for axis, name in enumerate("XYZ"))
            for axis, name in enumerate("XYZ"):
                yield f"BEDc{name}{rank:02d}{powers}", "T-", tensor[(n, *axes, axis)]
    for axis, powers in enumerate(("X01Y00Z00", "X00Y01Z00", "X00Y00Z01")):
        yield f"EpolL01{powers}", "T+", LENGTH[n, axis]
    if order > 2:
        yield "BEDcX04X04Y00Z00", "T-", 0.5


def _list(order, old_dipoles):
    for n, irrep in enumerate(IRREPS):
        if n % 2 == 0:
            yield f" *** Excitations of boson symmetry {n + 2} : {irrep}\n"
        yield f" Excitation no.{n % 2 + 1:4d} excitation energy{ENERGY[n]:15.8f} a.u.    1.00E-06 (converged)"
        yield f" Linear symmetry:  1{irrep[-1]}{ENERGY[n] * EV_PER_HARTREE:30.4f} eV"
        moments = list(_moments(n, order))
        if old_dipoles:
            moments = [(f"{name}DIPLEN", "T+", value) for name, value in zip("XYZ", LENGTH[n], strict=True)]
            moments += [(f"{name}DIPVEL", "T-", -value) for name, value in zip("XYZ", D[n], strict=True)]
        yield from (f" A - {label:21}{irrep}  {time}{value:23.7E} a.u." for label, time, value in moments if value)
        yield "-" * 80


def _table(kind, gauge, columns):
    yield f"* {kind} oscillator strengths ({gauge}) above threshold :1.00E-08"
    yield "=" * 90
    yield "Level    Frequency (eV) Symmetry    f(total)    " + "".join(
        f"    f({2 * i:2d})" for i in range(len(columns) - 1)
    )
    yield "-" * 90
    for level, n in enumerate(ORDER[:3], 1):
        values = "".join(f"{column[n]:16.6E}" for column in columns)
        yield f"{level:5d}{ENERGY[n] * EV_PER_HARTREE:17.5f}  {IRREPS[n]}  1{IRREPS[n][-1]} {values}"
        if "length" in gauge:
            yield " " * 43 + "Q-Q" + "".join(f"{column[n]:16.6E}" for column in columns[1:])
    yield "-" * 90
    yield "Sum of oscillator strengths :  9.99999E-01\n"


def _tables(kind, f0, f2, order):
    parts = [f0, f2, 0.01 * f2][: order // 2 + 1]
    if order:
        yield from _table(kind, "full light-matter interaction", [f0 + 1.011 * f2])
    yield from _table(kind, "generalized velocity gauge", [sum(parts), *parts])
    parts = [1.02**2 * f0, 0.7 * f2, 0.01 * f2][: order // 2 + 1]
    yield from _table(kind, "generalized length gauge", [sum(parts), *parts])


def described_output(order=4, old_dipoles=False):
    """`old_dipoles` gives the layout of DIRAC17: dipoles under other labels, and no tables."""
    lines = [
        " *    Release DIRAC19 (2019)",
        ".INTENS",
        "  Cartesian coordinates in XYZ format (Angstrom)\n  ------\n\n    2\n",
        "Mg     0.0000000000   0.0000000000   0.5000000000",
        "H      0.0000000000   0.0000000000  -1.2000000000\n",
        " * Operator center (a.u.):      0.0000000000      0.0000000000      0.1000000000",
        *_list(order, old_dipoles),
        " Energy eigenvalues in atomic units\n",
        "    0     0.0000000000      0.000000000000     -200.500000000000 (   1 * )",
    ]
    if not old_dipoles:
        lines += _tables("Isotropic", *isotropic(), order)
        lines += [" * Unit wave vector   :" + "".join(f"{x:18.10f}" for x in K)]
        lines += [" * Polarization vector:" + "".join(f"{x:18.10f}" for x in POLARIZATION)]
        lines += _tables("Anisotropic", *oriented(K, POLARIZATION), order)
    return "\n".join([*lines, "********** E N D   of   D I R A C  output  **********", ""]).encode()
