"""The arrays of a rassi.h5. Densities are read one pair of states at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from xasquad.errors import InputError, MissingDataError
from xasquad.files import limits
from xasquad.files.hdf5 import dataset, member, open_hdf5
from xasquad.files.limits import check_claimed_size
from xasquad.files.source import Source
from xasquad.readers.common import atoms_with_charges
from xasquad.readers.openmolcas.states import Eigenstates
from xasquad.units import Array

if TYPE_CHECKING:
    from xasquad.integrals.gaussian import GaussianBasis

DENSITIES = "SFS_TRANSITION_DENSITIES"
SPIN_DENSITIES = "SFS_WE_TRANSITION_DENSITIES"  # reduced by the Wigner-Eckart theorem
LARGEST_MULTIPLICITY = 200


@contextmanager
def open_rassi(source: Source, spin_orbit: bool) -> Iterator["RassiFile"]:
    """With `spin_orbit`, the eigenstates are the spin-orbit ones if the file has any."""
    with open_hdf5(source) as file:
        try:
            yield RassiFile(source, file, spin_orbit)
        except KeyError as error:  # how h5py reports a broken object
            raise source.error(f"the HDF5 file is damaged ({error}); copy it again") from error


class RassiFile:
    """States count from 0. Matrices are over the file's own functions, which are adapted to the point group."""

    def __init__(self, source: Source, file: Any, spin_orbit: bool) -> None:
        self.source, self.file = source, file
        if "SFS_ENERGIES" not in file:
            raise MissingDataError(source.name, "this HDF5 file is not RASSI's; give the one that ends in .rassi.h5")
        self.spins = self._integers("STATE_SPINMULT", 1, LARGEST_MULTIPLICITY)
        self.sizes = self._integers("NBAS", 0, limits.BASIS_FUNCTIONS)
        self.irreps = self._integers("STATE_IRREPS", 1, len(self.sizes)) - 1
        self.count, self.size = len(self.spins), int(self.sizes.sum())
        if len(self.irreps) != self.count or len(self.sizes) not in (1, 2, 4, 8):
            raise self.damaged("its symmetry labels do not fit its states")
        self.spin_free = self.eigenstates = Eigenstates(self._energies("SFS_ENERGIES", self.count), self.spins)
        if spin_orbit and "SOS_ENERGIES" in file:
            self.eigenstates = Eigenstates(self._energies("SOS_ENERGIES", int(self.spins.sum())), spin_orbit=True)
        self._prefix = "DESYM_" if len(self.sizes) > 1 else ""
        numbers = self.array(f"{self._prefix}CENTER_ATNUMS", -1)
        positions = self.array(f"{self._prefix}CENTER_COORDINATES", len(numbers), 3)
        self.atoms = atoms_with_charges(numbers, positions, self.array(f"{self._prefix}CENTER_CHARGES", len(numbers)))
        self._stored: dict[tuple[int, int], bool] = {}

    @property
    def version(self) -> str | None:
        text = self.file.attrs.get("MOLCAS_VERSION")
        words = text.decode("latin-1").split() if isinstance(text, bytes) else []
        return words[0].removeprefix("v") if words else None

    def damaged(self, cause: str) -> InputError:
        return self.source.error(f"{cause}; the file is damaged, or its layout is not that of OpenMolcas 22.10")

    def array(self, name: str, *shape: int) -> Array:
        """A whole dataset of that shape, in which −1 stands for any length."""
        values = dataset(self.source, self.file, name)
        if values.ndim != len(shape) or any(
            n not in (-1, length) for n, length in zip(shape, values.shape, strict=True)
        ):
            raise self.damaged(f"{name} has the shape {values.shape}")
        return self._numbers(name, values)

    def _numbers(self, name: str, values: Array) -> Array:
        if values.dtype.kind not in "if" or not (np.isfinite(values).all() and (np.abs(values) < 1e15).all()):
            raise self.damaged(f"{name} holds values that are no usable numbers")
        return values

    def _integers(self, name: str, lowest: int, highest: int) -> Array:
        values = np.atleast_1d(self.file.attrs.get(name, ()))
        if (
            values.dtype.kind != "i"
            or values.ndim != 1
            or not len(values)
            or not lowest <= values.min() <= values.max() <= highest
        ):
            raise self.damaged(f"the attribute {name} is missing or impossible")
        return values.astype(int)

    def _energies(self, name: str, count: int) -> Array:
        energy = self.array(name, count)
        if not energy.any():
            raise MissingDataError(self.source.name, f"{name} was never written; did RASSI finish?")
        return energy

    @cached_property
    def dipoles(self) -> Array:
        """<i|r|j> as RASSI computed it, (states, states, 3). All zero if it was not among the properties."""
        return -self.array("SFS_EDIPMOM", 3, self.count, self.count).transpose(1, 2, 0)

    @cached_property
    def coupled(self) -> Array:
        """The pairs of states whose density cannot vanish, since they have an electric or magnetic dipole."""
        angular = self.array("SFS_ANGMOM", 3, self.count, self.count)
        return np.asarray((np.abs(self.dipoles).max(axis=2) > 1e-10) | (np.abs(angular).max(axis=0) > 1e-10))

    @cached_property
    def eigenvectors(self) -> Array:
        """Columns are spin-orbit states. Rows are the spin-free states in order, each with M from −S to S."""
        count = len(self.eigenstates.energy)
        real, imaginary = (self.array(f"SOS_COEFFICIENTS_{part}", count, count) for part in ("REAL", "IMAG"))
        vectors = (real + 1j * imaginary).T
        if np.abs(np.linalg.norm(vectors, axis=0) - 1).max() > 1e-8:
            raise self.damaged("its spin-orbit states are not normalised")
        return np.asarray(vectors)

    @cached_property
    def basis(self) -> tuple["GaussianBasis", Array]:
        """The basis and the file's functions over it, once they have reproduced the file's overlap matrix."""
        from xasquad.readers.openmolcas.h5_basis import build_basis

        check_claimed_size(self.source.name, "pairs of basis functions", self.size**2, 8)
        ids = self.array("PRIMITIVE_IDS", -1, 3).astype(int)
        functions = self.array(f"{self._prefix}BASIS_FUNCTION_IDS", self.size, 4).astype(int)
        try:
            basis, columns = build_basis(functions, ids, self.array("PRIMITIVES", len(ids), 2), self.atoms.positions)
        except ValueError as error:
            raise self.source.error(f"the basis cannot be rebuilt: {error}") from error
        if self._prefix:
            columns = columns @ self.array("DESYM_MATRIX", self.size**2).reshape(self.size, self.size).T
        theirs = self._unblocked(self.array("AO_OVERLAP_MATRIX", int(self.sizes @ self.sizes)), 0)
        with np.errstate(all="ignore"):
            deviation = np.abs(columns.T @ basis.overlap_times(columns) - theirs).max()
        if not deviation < 1e-7:
            raise self.damaged(f"its basis does not give its overlap matrix (off by {deviation:.1e})")
        return basis, columns

    @cached_property
    def dipole_integrals(self) -> Array:
        """The file's own, (3, functions, functions). A relativistic Hamiltonian transforms them."""
        return np.array([self.array(f"AO_MLTPL_{axis}", self.size, self.size) for axis in "XYZ"])

    def has_density(self, a: int, b: int) -> bool:
        """What RASSI did not write reads as zeros."""
        pair = (min(a, b), max(a, b))
        if pair not in self._stored:
            self._stored[pair] = bool(self._packed(DENSITIES, *pair).any())
        return self._stored[pair]

    def density(self, a: int, b: int) -> Array:
        """D with <a|op|b> = Σ D[p, q] <p|op|q>, held against the dipole that the file has for this pair."""
        density = self._unblocked(self._packed(DENSITIES, min(a, b), max(a, b)), self.irreps[a] ^ self.irreps[b])
        if a != b and self._has_dipoles and density.any():
            theirs = self.dipoles[a, b]
            error = np.abs(np.tensordot(self.dipole_integrals, density, axes=2) - theirs).max()
            if error > 1e-7 + 1e-5 * np.abs(theirs).max():
                raise self.damaged(f"the density of states {a + 1} and {b + 1} does not give their dipole")
        return density if a <= b else density.T

    def spin_density(self, a: int, b: int) -> Array:
        """The reduced spin density, with the state of the higher number as the bra."""
        if SPIN_DENSITIES not in self.file:
            return np.zeros((self.size, self.size))
        return self._unblocked(self._packed(SPIN_DENSITIES, min(a, b), max(a, b)), self.irreps[a] ^ self.irreps[b])

    @cached_property
    def _has_dipoles(self) -> bool:
        return bool(self.dipoles.any())

    def _packed(self, name: str, a: int, b: int) -> Array:
        entry = member(self.source, self.file, name)
        shape = (self.count, self.count, int(self.sizes @ self.sizes))
        if getattr(entry, "shape", None) != shape or entry.external or entry.is_virtual:
            raise self.damaged(f"{name} is no array of the shape {shape}")
        check_claimed_size(self.source.name, f"values in {name}", shape[2], entry.dtype.itemsize)
        return self._numbers(name, np.asarray(entry[a, b]))

    def _unblocked(self, packed: Array, product: int) -> Array:
        """A whole matrix from the blocks whose two irreps multiply to `product`."""
        edges = np.concatenate([[0], np.cumsum(self.sizes)])
        matrix, start = np.zeros((self.size, self.size)), 0
        for right in range(len(self.sizes)):
            left = right ^ product
            block = matrix[edges[left] : edges[left + 1], edges[right] : edges[right + 1]]
            block[:] = packed[start : start + block.size].reshape(block.shape)
            start += block.size
        return matrix
