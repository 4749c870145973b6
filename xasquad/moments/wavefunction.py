"""Orbitals and amplitudes as plain data. `xasquad.integrals` provides the bases."""

from dataclasses import dataclass
from typing import Protocol

from xasquad.units import Array


@dataclass(frozen=True, eq=False)
class PairIntegrals:
    """<hole|op|particle> about one origin: Cartesian indices first, then (holes, particles).

    The gradient acts on the particle, and nothing is symmetrised. `rr` and `rrr` may be None unless asked for.
    """

    r: Array
    rr: Array | None
    rrr: Array | None
    nabla: Array
    r_nabla: Array
    rr_nabla: Array


class PlaneWaves(Protocol):
    """The untruncated operator between fixed holes and particles, about a fixed origin."""

    def __call__(self, wave_vectors: Array) -> Array:
        """−<∇hole| exp(ik·r) |particle> for k of shape (K, 3), as (K, 3, holes, particles).

        Perpendicular to k, which is all that light probes, this equals <hole| exp(ik·r) ∇ |particle>.
        """

    def radial_norm(self, power: int) -> float:
        """An upper bound, over the holes, on the norm of |r|^power ∇hole."""


class Basis(Protocol):
    """Real atomic functions. Orbitals are matrices of shape (size, orbitals) over them."""

    @property
    def size(self) -> int: ...

    @property
    def function_atoms(self) -> Array:
        """The atom, counted from 0, of each function."""

    @property
    def function_momenta(self) -> Array:
        """The angular momentum l of each function."""

    def overlap_times(self, orbitals: Array) -> Array:
        """S @ orbitals."""

    def pair_integrals(self, holes: Array, particles: Array, origin: Array, length_rank: int = 3) -> PairIntegrals:
        """With the powers of r up to `length_rank` at least."""

    def plane_waves(self, holes: Array, particles: Array, origin: Array) -> PlaneWaves: ...


@dataclass(frozen=True, eq=False)
class Channel:
    """One spin's part of the transition densities: <0|op|n> = Σ amplitude[n, i, a] <hole i|op|particle a>.

    `plus` (X + Y) serves Hermitian operators and `minus` (X − Y) anti-Hermitian ones. Both have shape
    (states, holes, particles) and include the √2 of a restricted singlet. The numbers count orbitals from 1,
    and are None where holes and particles are not the run's own orbitals.
    """

    holes: Array
    particles: Array
    plus: Array
    minus: Array
    spin: str = ""  # "a", "b", or empty if restricted
    hole_numbers: Array | None = None
    particle_numbers: Array | None = None


@dataclass(frozen=True, eq=False)
class Wavefunction:
    """All that the exact operator and the assignment need."""

    basis: Basis
    channels: tuple[Channel, ...]
