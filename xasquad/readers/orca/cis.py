"""TD-DFT and CIS amplitudes, and ORCA's binary .cis file (little-endian).

    int32 records; int32[4] first and last hole, first and last particle (from 0); int32[4] the same for beta, or −1
    each record: int32 length, ?, multiplicity, ?, root, ?; float64 energy; 8 bytes; float64[length]

A vector runs over holes (slow) and particles (fast), alpha before beta. Triplets follow the singlets. Full TD-DFT
writes two records a root, X + Y and X − Y, and puts the energies in records that are not theirs.
"""

import struct
from typing import NamedTuple

import numpy as np

from xasquad.files import limits
from xasquad.files.limits import check_claimed_size
from xasquad.files.source import Source
from xasquad.units import Array

NORM_TOLERANCE = 1e-4
_HEAD = struct.Struct("<9i")
_RECORD = struct.Struct("<6id8x")


class CisWindow(NamedTuple):
    """One spin's orbitals, counted from 0. In a core window the particles do not follow the holes."""

    holes: range
    particles: range

    @property
    def size(self) -> int:
        return len(self.holes) * len(self.particles)


class RootVectors(NamedTuple):
    """X + Y and X − Y, as (roots, pairs), of the roots that have the reference's multiplicity.

    `energies` are those of the roots if `ordered`. Otherwise they include them, or are empty if not known.
    """

    windows: tuple[CisWindow, ...]
    plus: Array
    minus: Array
    energies: Array
    ordered: bool


def window(first_hole: int, last_hole: int, first_particle: int, last_particle: int) -> CisWindow:
    if not 0 <= first_hole <= last_hole + 1 <= first_particle <= last_particle + 1 <= limits.BASIS_FUNCTIONS:
        raise ValueError(
            f"the orbital window {first_hole}-{last_hole} to {first_particle}-{last_particle} is impossible"
        )
    return CisWindow(range(first_hole, last_hole + 1), range(first_particle, last_particle + 1))


def are_normalised(plus: Array, minus: Array) -> bool:
    """Whether X·X − Y·Y is 1 for every root."""
    if not ((np.abs(plus) < 1e6).all() and (np.abs(minus) < 1e6).all()):
        return False
    return bool((np.abs(np.einsum("np,np->n", plus, minus) - 1) < NORM_TOLERANCE).all())


def read_cis(source: Source) -> RootVectors:
    if source.size < _HEAD.size + _RECORD.size:
        raise source.error("this is too short for a .cis file; copy it again, or look for errors in the output")
    count, *limits_of_windows = _HEAD.unpack(source.read(0, _HEAD.size))
    alpha, beta = limits_of_windows[:4], limits_of_windows[4:]
    windows = (window(*alpha),) if beta == [-1] * 4 else (window(*alpha), window(*beta))
    length = sum(spin.size for spin in windows)
    stride = _RECORD.size + 8 * length
    if _RECORD.unpack(source.read(_HEAD.size, _HEAD.size + _RECORD.size))[0] != length:
        raise source.error("its vectors do not fit its orbital window; spin-flip runs cannot be recomputed")
    check_claimed_size(source.name, "vectors", count, stride, source.size - _HEAD.size)
    if count > 4 * limits.STATES:
        raise source.error(f"its header claims {count} vectors, past the limit of {limits.STATES} states")
    starts = range(_HEAD.size, _HEAD.size + count * stride, stride)
    heads = [_RECORD.unpack(source.read(start, start + _RECORD.size)) for start in starts]
    if any(head[0] != length for head in heads):
        raise source.error("its vectors differ in length; is it damaged?")
    allowed = [start for start, head in zip(starts, heads, strict=True) if len(windows) == 2 or head[2] == 1]
    vectors = np.empty((len(allowed), length))
    for row, start in enumerate(allowed):
        vectors[row] = np.frombuffer(source.read(start + _RECORD.size, start + stride), "<f8")
    energies = np.array([head[6] for head in heads])
    # No flag marks full TD-DFT, and at a K-edge Y is too small to show in the norms. But TDA roots are orthogonal.
    if len(vectors) % 2 == 0 and are_normalised(vectors[::2], vectors[1::2]):
        return RootVectors(windows, vectors[::2], vectors[1::2], energies, ordered=False)
    if not are_normalised(vectors, vectors):
        raise source.error("its amplitudes are not normalised; is it damaged?")
    return RootVectors(windows, vectors, vectors, energies[np.isin(starts, allowed)], ordered=True)
