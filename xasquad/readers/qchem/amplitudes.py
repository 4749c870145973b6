"""The transition densities of a Q-Chem fchk.

CIS and TDDFT write amplitudes as [state][occupied][virtual], a section a spin, with norm 1 over both spins.
A restricted triplet looks like a singlet there. ADC writes a density over the basis functions for each state.
"""

import re
from collections.abc import Sequence

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.integrals.comparison import MismatchError
from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.orbitals import Orbitals, channel_from_densities
from xasquad.moments.wavefunction import Channel, Wavefunction
from xasquad.readers.fchk_format.orbitals import in_standard_order
from xasquad.readers.fchk_format.sections import Checkpoint
from xasquad.units import Array

NORM_TOLERANCE = 1e-4
# singlet_B1u_2 10.5432 0.0123 Transition DM: the state, its energy and its strength
DENSITY = re.compile(r"(\S+) +(\d+\.?\d*) +(\S+) +Transition DM")


def amplitude_wavefunction(checkpoint: Checkpoint, orbitals: Orbitals, order: Array, allowed: Array) -> Wavefunction:
    """The stored states `order`, with zeros for those that are not `allowed` by spin."""
    if "Alpha I Indexes" in checkpoint:
        raise MissingDataError(checkpoint.source.name, "it holds only the amplitudes above a threshold; save them all")
    if orbitals.restricted and not checkpoint.closed_shell:
        raise MissingDataError(
            checkpoint.source.name, "amplitudes over restricted open-shell orbitals are not read; set UNRESTRICTED"
        )
    count, orbital_count = checkpoint.integer("Number of Excited States"), len(orbitals.sets[0].occupations)
    plus, minus = [], []
    for spin, occupied in zip(("Alpha", "Beta"), checkpoint.electrons, strict=True):
        shape = (count, occupied, orbital_count - occupied)
        if f"{spin} X Amplitudes" in checkpoint:
            x, y = (_amplitudes(checkpoint, f"{spin} {part} Amplitudes", shape)[order] for part in "XY")
            plus.append(x + y)
            minus.append(x - y)
        else:
            plus.append(_amplitudes(checkpoint, f"{spin} Amplitudes", shape)[order])
            minus.append(plus[-1])
    norms = sum(np.einsum("nia,nia->n", *pair) for pair in zip(plus, minus, strict=True))
    if np.abs(norms - 1).max() > NORM_TOLERANCE:
        raise MismatchError(f"the amplitudes in {checkpoint.source.name} are not normalised")
    if orbitals.restricted:
        plus, minus = [plus[0] + plus[1]], [minus[0] + minus[1]]
    mask = allowed[:, None, None]
    channels = [
        orbitals.channel(spin, range(occupied), range(occupied, orbital_count), plus[spin] * mask, minus[spin] * mask)
        for spin, occupied in enumerate(checkpoint.electrons[: len(orbitals.sets)])
    ]
    return Wavefunction(orbitals.basis, tuple(channels))


def _amplitudes(checkpoint: Checkpoint, name: str, shape: tuple[int, int, int]) -> Array:
    values = checkpoint.reals(name)
    if len(values) != shape[0] * shape[1] * shape[2]:
        raise MismatchError(
            f"{checkpoint.source.name} has {len(values)} {name.lower()}, which is not {shape[0]} states of "
            f"{shape[1]} occupied and {shape[2]} virtual orbitals"
        )
    return values.reshape(shape)


def density_wavefunction(checkpoint: Checkpoint, orbitals: Orbitals, sections: Sequence[str | None]) -> Wavefunction:
    """The densities in these sections, and zeros for None."""
    basis = orbitals.basis
    if not isinstance(basis, GaussianBasis) or not checkpoint.closed_shell:
        raise MissingDataError(checkpoint.source.name, "transition densities of open shells are not read")
    densities = np.zeros((len(sections), basis.size, basis.size))
    for density, name in zip(densities, sections, strict=True):
        if name is not None:
            matrix = checkpoint.reals(name).reshape(basis.size, basis.size)
            density[:] = in_standard_order(basis, in_standard_order(basis, matrix).T)
    if not densities.any():
        empty = np.zeros((len(sections), 0, 0))
        return Wavefunction(basis, (Channel(np.zeros((basis.size, 0)), np.zeros((basis.size, 0)), empty, empty),))
    return Wavefunction(basis, (channel_from_densities(basis, _holes_first(orbitals, densities)),))


def _holes_first(orbitals: Orbitals, densities: Array) -> Array:
    """The densities, transposed if their first index is the particle's. The printed dipoles cannot tell."""
    coefficients, occupied = orbitals.sets[0].coefficients, orbitals.sets[0].occupations > 0
    dual = orbitals.basis.overlap_times(coefficients)
    holes, particles = dual[:, occupied], dual[:, ~occupied]
    transposed = densities.transpose(0, 2, 1)
    forward, backward = (np.linalg.norm(holes.T @ each @ particles) for each in (densities, transposed))
    return densities if forward >= backward else transposed
