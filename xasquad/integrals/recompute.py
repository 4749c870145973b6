"""Tensors from orbitals and amplitudes, accepted only if they reproduce what the program printed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xasquad.integrals.holes import locate_holes
from xasquad.integrals.orbitals import ORTHONORMALITY_TOLERANCE, orthonormality_error
from xasquad.moments.store import MomentStore
from xasquad.moments.tensors import RANKS, Tensors, from_gradients, shift_origin
from xasquad.moments.terms import dipole_squared, quadrupole_squared
from xasquad.moments.wavefunction import Wavefunction
from xasquad.units import Array

# Allowed beyond the print's own rounding, as a share of the state's largest component.
RELATIVE_TOLERANCE = 2e-4


class MismatchError(Exception):
    """The orbitals and amplitudes are not those of the printed states."""


def transition_tensors(wavefunction: Wavefunction, energy: Array, origin: Array, length_rank: int = 3) -> Tensors:
    """The moments about `origin`, the length forms up to that rank. Each spin's integrals are transformed once."""
    gradients = [np.zeros((len(energy), *[3] * rank)) for rank in (1, 2, 3)]
    lengths = gradients[:length_rank]
    for channel in wavefunction.channels:
        if not channel.plus.size:
            continue
        pair = wavefunction.basis.pair_integrals(channel.holes, channel.particles, origin, length_rank)
        # X − Y sees the anti-Hermitian part: r_a r_b ∇_c + (δ_ac r_b + δ_bc r_a)/2. For r_a ∇_c the
        # correction is the overlap of the two states, which is zero.
        commutator = np.einsum("ac,b...->abc...", np.eye(3), pair.r) / 2
        rr_nabla = pair.rr_nabla + commutator + commutator.swapaxes(0, 1)
        gradients = _added(gradients, channel.minus, (pair.nabla, pair.r_nabla, rr_nabla))
        lengths = _added(lengths, channel.plus, (pair.r, pair.rr, pair.rrr))
    dipole, quadrupole, octupole = [*lengths, None, None][:3]
    tensors = from_gradients(energy, origin, *gradients)
    return replace(tensors, length_dipole=dipole, length_quadrupole=quadrupole, length_octupole=octupole)


def _added(sums: list[Array], amplitudes: Array, integrals: Sequence[Array | None]) -> list[Array]:
    return [
        total + np.tensordot(amplitudes, np.asarray(block), axes=([1, 2], [-2, -1]))
        for total, block in zip(sums, integrals, strict=False)
    ]


def with_all_tensors(store: MomentStore) -> MomentStore:
    """The store with the length-form quadrupole and octupole too.

    They cost as much as all the rest and serve `second-order-length` alone, so reading a run leaves them out.
    """
    if store.wavefunction is None or store.tensors is None or store.tensors.length_octupole is not None:
        return store
    return replace(store, tensors=transition_tensors(store.wavefunction, store.states.energy, store.tensors.origin))


def with_wavefunction(
    printed: MomentStore,
    wavefunction: Wavefunction,
    files: Sequence[str] = (),
    *,
    tolerance: float = RELATIVE_TOLERANCE,
    orthonormality: float = ORTHONORMALITY_TOLERANCE,
    check_quadrupole_strengths: bool = False,
) -> MomentStore:
    """The store with recomputed tensors in place of the printed ones, and with its absorbers.

    The wavefunction has a row for every state of `printed`. It is held against orthonormality, against
    every printed tensor (up to each state's phase) and against the printed dipole strengths. Raises
    MismatchError if one of them fails.
    """
    if printed.atoms is None:
        raise MismatchError("the output gives no atoms")
    for channel in wavefunction.channels:
        if len(channel.plus) != len(printed.states):
            raise MismatchError(f"there are amplitudes for {len(channel.plus)} of {len(printed.states)} states")
        if not (np.isfinite(channel.plus).all() and np.isfinite(channel.minus).all()):
            raise MismatchError("some amplitudes are not numbers")
        if channel.hole_numbers is not None:
            error = orthonormality_error(
                wavefunction.basis, np.hstack([channel.holes, channel.particles]), orthonormality / 100
            )
            if error > orthonormality:
                raise MismatchError(f"the orbitals are not orthonormal in their basis (off by {error:.1e})")
    absorbers, states = locate_holes(wavefunction, printed.atoms, printed.states)
    origin = printed.atoms.positions[absorbers[0]] if absorbers else printed.atoms.centre_of_mass()
    checked = [RANKS[name] for name, _ in printed.tensors.items() if "length" in name] if printed.tensors else []
    length_rank = max([2 if check_quadrupole_strengths else 1, *checked])
    tensors = transition_tensors(wavefunction, printed.states.energy, origin, length_rank)
    evidence = _compare_tensors(printed, tensors, tolerance)
    evidence += _compare_strengths(printed, tensors, tolerance, check_quadrupole_strengths)
    store = replace(
        printed,
        provenance=replace(printed.provenance, files=tuple(dict.fromkeys((*printed.provenance.files, *files)))),
        states=states,
        tensors=tensors,
        absorbers=absorbers,
        advice=(),
        wavefunction=wavefunction,
    )
    if evidence and not any(evidence):
        return store.with_warning(
            "every printed moment is zero within its digits, so nothing confirms that the orbitals belong to "
            "the amplitudes; make sure that all files come from one run"
        )
    return store


def _compare_tensors(printed: MomentStore, tensors: Tensors, tolerance: float) -> list[bool]:
    """For each printed tensor, whether it was large enough to show a fault."""
    if printed.tensors is None:
        return []
    moved = dict(shift_origin(tensors, printed.states.energy, printed.tensors.origin).items())
    evidence = []
    for name, tensor in printed.tensors.items():
        theirs, ours = tensor.reshape(len(tensor), -1), moved[name].reshape(len(tensor), -1)
        known = ~np.isnan(theirs)
        theirs, ours = np.where(known, theirs, 0), np.where(known, ours, 0)
        phase = np.exp(1j * np.angle(np.einsum("nx,nx->n", ours.conj(), theirs)))
        error = np.abs(ours * phase[:, None] - theirs).max(axis=1)
        size = np.abs(theirs).max(axis=1)
        step = printed.tensors.resolution.get(name, 0.0)
        allowed = 1.5 * step + tolerance * (size + 0.1 * size.max()) + 1e-10
        _require(printed, name.replace("_", " "), error, allowed, size)
        evidence.append(bool(size.max() > 10 * step + 1e-8))
    return evidence


def _compare_strengths(printed: MomentStore, tensors: Tensors, tolerance: float, quadrupole: bool) -> list[bool]:
    energy = printed.states.energy
    evidence = []
    for column in printed.strengths:
        if column.k is not None:
            continue
        if column.level == "dipole":
            name, theirs, term, moment = "dipole", column.f, dipole_squared, tensors.electric(column.form)[0]
        elif quadrupole and "Q2" in column.terms and column.origin is not None:
            moment = shift_origin(tensors, energy, column.origin).electric(column.form)[1]
            name, theirs, term = "quadrupole", column.terms["Q2"], quadrupole_squared
        else:
            continue
        if moment is None:
            continue
        size = np.nan_to_num(np.abs(theirs))
        error = np.nan_to_num(np.abs(term(energy, moment) - theirs))
        allowed = 1.5 * column.resolution + 2 * tolerance * (size + 0.1 * np.sqrt(size * size.max())) + 1e-14
        _require(printed, f"{column.form}-form {name} strength", error, allowed, size)
        evidence.append(bool(size.max() > 10 * column.resolution + 1e-12))
    return evidence


def _require(printed: MomentStore, name: str, error: Array, allowed: Array, size: Array) -> None:
    worst = int(np.argmax(error / allowed))
    if not error[worst] <= allowed[worst]:
        raise MismatchError(
            f"the recomputed {name} of state {printed.states.numbers[worst]} differs from the printed one by "
            f"{error[worst]:.1e} (of {size[worst]:.1e}), so the orbitals and amplitudes do not belong to this output"
        )
