"""Whether K-edge amplitudes belong to their orbitals, where no printed moment tells.

A root solves (E − ε_a + ε_i) X_ia = Σ K_ia,jb X_jb. The functional is not known, but around a 1s hole every kernel
has one simple form: it couples only what is near the nucleus, is spherical there, and with exact exchange adds the
hole's potential. So a few numbers, fitted to all states at once, must explain the left side. They cannot once
orbitals have changed sign or have been rotated, as happens when an SCF is run again.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.orbitals import Orbitals
from xasquad.integrals.shells import Shell
from xasquad.moments.wavefunction import Channel, Wavefunction
from xasquad.units import Array

PROBE_EXPONENTS = (1.0, 0.25, 0.06)  # times Z²; the second is nearly the 1s orbital itself
PROBE_MOMENTA = (0, 1, 2)
CHARGE_EXPONENTS = (0.0, 1.0, 0.1)  # a point charge, and two blurred ones for range-separated exchange
ONE_S_SHARE = 0.85  # of every state's hole, in the probes that stand for 1s orbitals
MOST_STATES = 40
CONVERGENCE = 1e-4  # hartree; smaller residuals are the solver's own
VIRTUAL_RANGE = 30.0  # hartree; higher orbitals have finer structure than the probes, and count less


class Misfit(NamedTuple):
    """For each tested state, the share of its residual that the fit leaves, and the same in hartree.

    `control` is that share after the virtual orbitals have been given random signs: what a mismatch would look like.
    """

    share: Array
    hartree: Array
    control: Array


class _Spin(NamedTuple):
    """Amplitudes X, and the left side, as (states, holes, particles).

    For each atom, `holes` has the overlaps (holes,) with its 1s orbital, and `probes` for each l the overlaps
    (exponents, 2l + 1, particles).
    """

    x: Array
    left_side: Array
    weight: Array
    particles: Array
    holes: dict[int, Array]
    probes: dict[int, list[Array]]


def response_misfit(orbitals: Orbitals, wavefunction: Wavefunction, energy: Array) -> Misfit | None:
    """None unless all states are excitations from 1s orbitals. `energy` (states,) is in hartree."""
    basis = orbitals.basis
    assert isinstance(basis, GaussianBasis)
    atoms = _atoms_with_holes(basis, wavefunction.channels)
    tested = slice(None, None, -(-len(energy) // MOST_STATES))
    charges = {atom: max(int(orbitals.atoms.numbers[atom]), 1) for atom in atoms}
    probed = _with_probes(basis, charges)
    spins = [
        _spin(probed, atoms, channel, np.asarray(orbital_set.energies), energy, tested)
        for channel, orbital_set in zip(wavefunction.channels, orbitals.sets, strict=True)
        if channel.plus.size
    ]
    norms = sum(np.sum(spin.x**2, axis=(1, 2)) for spin in spins)
    in_1s = sum(np.sum((hole @ spin.x) ** 2, axis=1) for spin in spins for hole in spin.holes.values())
    if not spins or np.any(in_1s <= ONE_S_SHARE * norms):
        return None
    potentials = {atom: [basis.charge_potential(atom, each) for each in CHARGE_EXPONENTS] for atom in atoms}
    elements = [[atom for atom in atoms if charges[atom] == charge] for charge in set(charges.values())]
    generator = np.random.default_rng(0)
    flipped = []
    for spin in spins:
        signs = generator.choice([-1.0, 1.0], spin.x.shape[2])
        flipped.append(spin._replace(x=spin.x * signs, left_side=spin.left_side * signs))
    size = np.sqrt(sum(np.sum((spin.left_side * spin.weight) ** 2, axis=(1, 2)) for spin in spins) / norms)
    scale = 1 / (np.sqrt(norms) * (size + CONVERGENCE))
    share, control = (_unexplained(each, elements, potentials, scale) for each in (spins, flipped))
    return Misfit(share, share * (size + CONVERGENCE), control)


def _atoms_with_holes(basis: GaussianBasis, channels: tuple[Channel, ...]) -> list[int]:
    """Those that have a hundredth or more of some state's hole, roughly."""
    shares = np.zeros(len(basis.positions))
    for channel in channels:
        weights = np.sum(channel.plus**2, axis=2).max(axis=0, initial=0.0)
        np.add.at(shares, basis.function_atoms, (channel.holes * basis.overlap_times(channel.holes)) @ weights)
    return [int(atom) for atom in np.flatnonzero(shares > 0.01)]


def _with_probes(basis: GaussianBasis, charges: dict[int, int]) -> GaussianBasis:
    probes = [
        Shell(atom, momentum, np.array([exponent * charge**2]), np.ones(1))
        for atom, charge in charges.items()
        for momentum in PROBE_MOMENTA
        for exponent in PROBE_EXPONENTS
    ]
    return GaussianBasis([*basis.shells, *probes], basis.positions)


def _spin(
    probed: GaussianBasis, atoms: list[int], channel: Channel, levels: Array, energy: Array, tested: slice
) -> _Spin:
    assert channel.hole_numbers is not None and channel.particle_numbers is not None
    size, count = channel.holes.shape
    padded = np.pad(np.hstack([channel.holes, channel.particles]), ((0, probed.size - size), (0, 0)))
    overlaps = probed.overlap_times(padded)[size:]
    holes, probes = {}, {}
    for atom in atoms:
        own = probed.function_atoms[size:] == atom
        blocks = [overlaps[own & (probed.function_momenta[size:] == momentum)] for momentum in PROBE_MOMENTA]
        holes[atom] = blocks[0][1, :count]
        probes[atom] = [block.reshape(len(PROBE_EXPONENTS), -1, block.shape[1])[..., count:] for block in blocks]
    # Y is smaller than X by the ratio of the kernel to twice the energy, and is left out.
    x = (channel.plus[tested] + channel.minus[tested]) / 2
    virtual = levels[channel.particle_numbers - 1]
    left_side = (energy[tested, None, None] - virtual + levels[channel.hole_numbers - 1, None]) * x
    weight = 1 / (1 + ((virtual - virtual.min()) / VIRTUAL_RANGE) ** 2)
    return _Spin(x, left_side, weight, channel.particles, holes, probes)


def _kernel_terms(spin: _Spin, spins: list[_Spin], atom: int, potentials: list[Array]) -> Iterator[Array]:
    """What each term of the kernel makes of the amplitudes out of that atom's 1s, as (states, particles)."""
    for other in spins:
        excited = other.holes[atom] @ other.x
        for probes, others in zip(spin.probes[atom], other.probes[atom], strict=True):
            near = np.einsum("na,vma->vnm", excited, others)
            for first, second in zip(*np.triu_indices(len(probes)), strict=True):
                yield near[first] @ probes[second] + near[second] @ probes[first]
    for potential in potentials:
        yield spin.holes[atom] @ spin.x @ spin.particles.T @ potential @ spin.particles


def _unexplained(
    spins: list[_Spin], elements: list[list[int]], potentials: dict[int, list[Array]], scale: Array
) -> Array:
    """The norm of what a least-squares fit leaves of each state's left side, times its `scale`."""
    squares = np.zeros(len(scale))
    for spin in spins:
        weight = scale[:, None, None] * spin.weight
        terms = [
            sum(
                np.einsum("i,tna->tnia", spin.holes[atom], list(_kernel_terms(spin, spins, atom, potentials[atom])))
                for atom in atoms
            )
            for atoms in elements
        ]
        design = (np.concatenate(terms) * weight).reshape(-1, spin.x.size).T
        target = (spin.left_side * weight).ravel()
        left = target - design @ np.linalg.lstsq(design, target, rcond=1e-10)[0]
        squares += np.sum(left.reshape(len(scale), -1) ** 2, axis=1)
    return np.sqrt(squares)
