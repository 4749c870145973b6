"""The basis and orbitals of a formatted checkpoint."""

from collections.abc import Sequence

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.integrals.gaussian import GaussianBasis
from xasquad.integrals.orbitals import ORTHONORMALITY_TOLERANCE, Orbitals, OrbitalSet, orthonormality_error
from xasquad.integrals.shells import Shell, alternating_m, cartesian_powers, to_standard_order
from xasquad.readers.fchk_format.sections import Checkpoint
from xasquad.units import Array

_SP_SHELL = -1
_CARTESIAN_ORDERS = {
    2: ("xx", "yy", "zz", "xy", "xz", "yz"),
    3: ("xxx", "yyy", "zzz", "xyy", "xxy", "xxz", "xzz", "yzz", "yyz", "xyz"),
}


def _function_order(shell: Shell) -> Sequence[int] | Sequence[str]:
    if shell.momentum == 1:
        return (1, -1, 0)
    if shell.spherical:
        return alternating_m(shell.momentum)
    # From g on, the order is zzzz, yzzz, yyzz, ..., xxxx.
    powers = reversed(cartesian_powers(shell.momentum))
    return _CARTESIAN_ORDERS.get(shell.momentum) or ["x" * x + "y" * y + "z" * z for x, y, z in powers]


def read_shells(checkpoint: Checkpoint) -> list[Shell]:
    """A shell's type is its angular momentum, negative if it is spherical."""
    kinds = checkpoint.integers("Shell types").tolist()
    counts = checkpoint.integers("Number of primitives per shell").tolist()
    atoms = (checkpoint.integers("Shell to atom map") - 1).tolist()
    exponents, contraction = checkpoint.reals("Primitive exponents"), checkpoint.reals("Contraction coefficients")
    if not len(kinds) == len(counts) == len(atoms) or sum(counts) != len(exponents):
        raise checkpoint.source.error("the sections of its basis differ in length; is the file intact?")
    p_contraction = checkpoint.reals("P(S=P) Contraction coefficients") if _SP_SHELL in kinds else contraction
    shells, start = [], 0
    for kind, count, atom in zip(kinds, counts, atoms, strict=True):
        part = slice(start, start := start + count)
        if kind == _SP_SHELL:
            shells.append(Shell(atom, 0, exponents[part], contraction[part]))
            shells.append(Shell(atom, 1, exponents[part], p_contraction[part]))
        else:
            shells.append(Shell(atom, abs(kind), exponents[part], contraction[part], spherical=kind < 2))
    return shells


def in_standard_order(basis: GaussianBasis, rows: Array) -> Array:
    """A matrix whose rows are the file's functions, with its rows in xasquad's order."""
    return to_standard_order(basis.shells, rows, _function_order)


def read_orbitals(checkpoint: Checkpoint) -> Orbitals:
    """All orbitals, held against orthonormality. The occupied ones come first."""
    source = checkpoint.source
    if "Alpha MO coefficients" not in checkpoint:
        raise MissingDataError(source.name, "it has no section 'Alpha MO coefficients'; give the fchk of an SCF run")
    atoms = checkpoint.atoms()
    basis = GaussianBasis(read_shells(checkpoint), atoms.positions)
    electrons = checkpoint.electrons
    spins = ("Alpha",) if checkpoint.restricted else ("Alpha", "Beta")
    sets = []
    for index, spin in enumerate(spins):
        values, energies = checkpoint.reals(f"{spin} MO coefficients"), checkpoint.reals(f"{spin} Orbital Energies")
        count = len(values) // basis.size
        if len(values) % basis.size or not max(electrons) <= count <= min(basis.size, len(energies)):
            raise source.error("its orbitals do not fit its basis; complex orbitals and spinors are not read")
        coefficients = in_standard_order(basis, values.reshape(count, basis.size).T)
        if (error := orthonormality_error(basis, coefficients)) > ORTHONORMALITY_TOLERANCE:
            raise source.error(
                f"its orbitals are not orthonormal in its basis (off by {error:.1e}); "
                "use the fchk of a finished single-point run"
            )
        filled = electrons if len(spins) == 1 else electrons[index : index + 1]
        occupations = np.sum([np.arange(count) < number for number in filled], axis=0, dtype=float)
        sets.append(OrbitalSet(coefficients, occupations, energies[:count]))
    ground_energy = checkpoint.real("SCF Energy") if "SCF Energy" in checkpoint else None
    return Orbitals(atoms, basis, tuple(sets), (source.name,), ground_energy)


def canonical_orbitals(checkpoint: Checkpoint) -> Orbitals:
    """As `read_orbitals`, for uses that need orbital energies. Saved natural orbitals have weights in their place."""
    orbitals = read_orbitals(checkpoint)
    energies = orbitals.sets[0].energies
    if energies is None or energies.min() >= 0:
        raise MissingDataError(
            checkpoint.source.name,
            "its orbitals have no energies, as happens with saved natural orbitals; use the fchk of a plain SCF run",
        )
    return orbitals
