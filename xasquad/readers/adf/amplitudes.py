"""Transition densities from the eigenvectors of a keyed file.

`eigenvector n` is a matrix (occupied, virtual), virtual index fastest. In an unrestricted run, beta's follows
alpha's from the middle of the variable. With d the difference of orbital energies and w the state's energy, it is

    a pure functional   Casida's F, with X + Y = F √(d/w) and X − Y = F √(w/d)
    a hybrid            X + Y, and `left eigenvector n` is X − Y
    TDA                 X
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.limits import check_claimed_size
from xasquad.files.numbers import to_float
from xasquad.integrals.comparison import MismatchError
from xasquad.integrals.orbitals import Orbitals
from xasquad.moments.wavefunction import Channel
from xasquad.readers.adf.kf import KeyedFile
from xasquad.readers.adf.orbitals import SpinOrbitals
from xasquad.readers.adf.states import AdfState, Kind
from xasquad.readers.adf.stored import section_of
from xasquad.units import Array

# ModifyExcitation keeps the orbitals outside its window, 1e6 hartree away, with amplitudes of about 1e-9.
NEGLIGIBLE_AMPLITUDE = 1e-7
NORM_TOLERANCE = 1e-3
WEIGHT_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class AmplitudeBlock:
    """One spin's vectors as (states, rows, virtuals), for the occupied `rows` that have any weight."""

    rows: Array
    right: Array
    left: Array


@dataclass(frozen=True, eq=False)
class IrrepWindow:
    """The stored orbitals that a block's rows and columns stand for."""

    holes: Array
    particles: Array


def _occupied(spins: Sequence[SpinOrbitals]) -> list[Array]:
    return [spin.occupations > 1 / len(spins) for spin in spins]


def read_blocks(
    keyed: KeyedFile, states: Sequence[AdfState], spins: Sequence[SpinOrbitals], tda: bool
) -> list[AmplitudeBlock]:
    """Triplets get zeros. Only rows with weight are kept, so that a core window needs little memory."""
    shapes = [(int(mask.sum()), int((~mask).sum())) for mask in _occupied(spins)]
    kept: list[dict[int, tuple[Array, Array]]] = [{} for _ in spins]
    for index, state in enumerate(states):
        if state.kind is Kind.TRIPLET:
            continue
        for found, pair in zip(kept, _state_matrices(keyed, state, shapes, tda), strict=True):
            rows = np.flatnonzero(np.abs(pair).max(axis=(0, 2), initial=0.0) > NEGLIGIBLE_AMPLITUDE)
            found[index] = rows, pair[:, rows]
    blocks = []
    for found, (_, virtuals) in zip(kept, shapes, strict=True):
        rows = np.unique(np.concatenate([np.zeros(0, dtype=int), *(rows for rows, _ in found.values())]))
        check_claimed_size(keyed.name, "amplitudes", 2 * len(states) * len(rows) * virtuals, 8)
        vectors = np.zeros((2, len(states), len(rows), virtuals))
        while found:
            index, (own_rows, pair) = found.popitem()
            vectors[:, index, np.searchsorted(rows, own_rows)] = pair
        blocks.append(AmplitudeBlock(rows, *vectors))
    return blocks


def _has_left_vector(keyed: KeyedFile, state: AdfState) -> bool:
    return keyed.has(section_of(state), f"left eigenvector {state.number}")


def _state_matrices(keyed: KeyedFile, state: AdfState, shapes: list[tuple[int, int]], tda: bool) -> list[Array]:
    """For each spin, the right and left vectors as (2, occupied, virtual)."""
    section, name = section_of(state), f"eigenvector {state.number}"
    if not keyed.has(section, name):
        raise MissingDataError(keyed.name, "it holds no excitation vectors; set KFWrite 3 in the Excitations block")
    left = right = keyed.reals(section, name)
    if not tda and (_has_left_vector(keyed, state) or keyed.flag("General", "lhybrid")):
        left = keyed.reals(section, f"left {name}", len(right))
    sizes = [occupied * virtual for occupied, virtual in shapes]
    padded = int(np.max(shapes, axis=0).prod())
    if len(right) not in (len(shapes) * padded, len(shapes) * max(sizes), sum(sizes)):
        raise MismatchError(
            f"an excitation vector of {len(right)} numbers does not fit {shapes[0][0]} occupied and "
            f"{shapes[0][1]} virtual orbitals; a run with Symmetry NOSYM has the layout that is known best"
        )
    starts = (0, sizes[0] if len(right) == sum(sizes) else len(right) // 2)
    matrices = [
        np.array([right[start : start + size], left[start : start + size]]).reshape(2, *shape)
        for start, size, shape in zip(starts, sizes, shapes, strict=False)
    ]
    norm = sum(float(np.vdot(*pair)) for pair in matrices)
    if abs(norm - 1) > NORM_TOLERANCE:
        raise MismatchError(f"the vector of state {state.number}{state.irrep} has the norm {norm:.4g}, not 1")
    return matrices


def possible_windows(blocks: Sequence[AmplitudeBlock], spins: Sequence[SpinOrbitals]) -> Iterator[list[IrrepWindow]]:
    """With symmetry, the orbitals may be counted irrep by irrep or by energy. Without, the two are the same."""
    stored = [np.arange(len(spin.energies)) for spin in spins]
    seen = []
    for orders in (stored, [spin.by_energy for spin in spins]):
        windows = [
            IrrepWindow(order[occupied[order]][block.rows], order[~occupied[order]])
            for order, occupied, block in zip(orders, _occupied(spins), blocks, strict=True)
        ]
        layout = [(window.holes.tolist(), window.particles.tolist()) for window in windows]
        if layout not in seen:
            seen.append(layout)
            yield windows


def fits_listed_pairs(
    keyed: KeyedFile,
    states: Sequence[AdfState],
    blocks: Sequence[AmplitudeBlock],
    spins: Sequence[SpinOrbitals],
    windows: Sequence[IrrepWindow],
) -> bool:
    """Whether each state's leading orbital pair, which ADF lists by irrep and number, has its listed weight.

    This confirms a layout even where all dipoles vanish.
    """
    irreps = dict(enumerate(keyed.text("Symmetry", "symlab excitations").split(), 1))
    for index, state in enumerate(states):
        if state.kind is Kind.TRIPLET:
            continue
        names = [f"contr{part} {state.number}" for part in ("", " index", " irep index", " spin")]
        section = section_of(state)
        if not all(keyed.has(section, name) for name in names) or not len(weights := keyed.reals(section, names[0])):
            return False
        # Each list has the holes of all pairs, then their particles.
        numbers, places, spin_numbers = (
            keyed.integers(section, name, 2 * len(weights))[:: len(weights)].tolist() for name in names[1:]
        )
        which = int(spin_numbers[0] == 2 and len(spins) == 2)
        spin, block, window = spins[which], blocks[which], windows[which]
        hole, particle = (
            (spin.irreps[orbitals] == irreps.get(place, "")) & (spin.numbers_in_irrep[orbitals] == number)
            for orbitals, number, place in zip((window.holes, window.particles), numbers, places, strict=True)
        )
        weight = (block.right[index] * block.left[index])[np.ix_(hole, particle)].sum()
        if abs(weight - weights[0]) > WEIGHT_TOLERANCE * abs(weights[0]):
            return False
    return True


def channels(
    keyed: KeyedFile,
    keys: Mapping[str, str],
    states: Sequence[AdfState],
    orbitals: Orbitals,
    parts: Sequence[tuple[SpinOrbitals, AmplitudeBlock, IrrepWindow]],
) -> tuple[Channel, ...]:
    """X + Y and X − Y of each spin, over the orbitals in the order of their energies."""
    casida = "tda" not in keys and not any(_has_left_vector(keyed, state) for state in states)
    energy = np.array([state.energy if state.kind is not Kind.TRIPLET else 1.0 for state in states])
    made = []
    for index, (spin, block, window) in enumerate(parts):
        plus, minus = block.right, block.left
        if casida:
            factor = _casida_factor(keys, spin, window, energy)
            plus, minus = plus * factor, minus / factor
        if orbitals.restricted:
            plus, minus = np.sqrt(2) * plus, np.sqrt(2) * minus
        rank = np.argsort(spin.by_energy)
        unparked = rank[window.particles] < len(orbitals.sets[index].occupations)
        particles = rank[window.particles][unparked]
        made.append(orbitals.channel(index, rank[window.holes], particles, plus[..., unparked], minus[..., unparked]))
    return tuple(made)


def _casida_factor(keys: Mapping[str, str], spin: SpinOrbitals, window: IrrepWindow, energy: Array) -> Array:
    """√(d/w), with the orbital energies that ModifyExcitation put into the equations."""
    levels = spin.scaled if "usescaledzora" in keys else spin.energies
    holes = levels[window.holes]
    if "setoccenergy" in keys:
        holes = np.full(len(holes), to_float(keys["setoccenergy"].partition(" ")[0]))
    gaps = levels[window.particles] - holes[:, None]
    if gaps.min(initial=1.0) < 1e-9 or energy.min() < 1e-9:
        raise MismatchError("an empty orbital lies below an occupied one, or a state below the ground state")
    return np.asarray(np.sqrt(gaps / energy[:, None, None]))
