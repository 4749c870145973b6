"""NWChem's orbitals (movecs) and amplitudes (civecs): Fortran records, each framed by its length."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xasquad.files.limits import check_claimed_size
from xasquad.files.source import Source
from xasquad.units import Array

FRAME_BYTES = 4
FIRST_RECORD_BYTES = 2**12


class Records:
    """Reads the records in turn. Integers have 4 or 8 bytes, as NWChem was built."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._offset = 0
        self._order = "<" if int.from_bytes(source.read(0, FRAME_BYTES), "little") < FIRST_RECORD_BYTES else ">"

    def next(self) -> bytes:
        frame = self.source.read(self._offset, self._offset + FRAME_BYTES)
        start = self._offset + FRAME_BYTES
        end = start + int.from_bytes(frame, "little" if self._order == "<" else "big")
        if len(frame) < FRAME_BYTES or self.source.read(end, end + FRAME_BYTES) != frame:
            raise self.source.error(f"the record at byte {self._offset} is cut off or damaged; copy the file again")
        self._offset = end + FRAME_BYTES
        return self.source.read(start, end)

    def integers(self, count: int) -> list[int]:
        record = self.next()
        if not count or len(record) not in (4 * count, 8 * count):
            raise self._unknown()
        return [int(value) for value in np.frombuffer(record, f"{self._order}i{len(record) // count}")]

    def reals(self, count: int) -> Array:
        """An empty array may be written as one zero."""
        record = self.next()
        if len(record) not in (8 * count, 8 * max(count, 1)):
            raise self._unknown()
        values = np.frombuffer(record, f"{self._order}f8", count)
        with np.errstate(invalid="ignore"):
            if not (np.abs(values) < 1e30).all():
                raise self.source.error("it holds values that are no numbers; copy the file again")
        return values

    def require(self, sound: bool) -> None:
        if not sound:
            raise self._unknown()

    def _unknown(self) -> Exception:
        return self.source.error("its records are not laid out as NWChem's are; is it damaged, or another file?")


class Vectors(NamedTuple):
    """One spin's orbitals (functions, orbitals), over NWChem's own functions."""

    coefficients: Array
    occupations: Array
    energies: Array


def read_movecs(source: Source) -> list[Vectors]:
    records = Records(source)
    for _ in range(6):  # checksums and date; SCF type; length and text of the title, and of the basis name
        records.next()
    (spins,), (size,) = records.integers(1), records.integers(1)
    records.require(spins in (1, 2))
    sets = []
    for count in records.integers(spins):
        records.require(0 < count <= size)
        check_claimed_size(source.name, "orbital coefficients", count * size, 8, source.size)
        occupations, energies = records.reals(size)[:count], records.reals(size)[:count]
        sets.append(Vectors(np.array([records.reals(size) for _ in range(count)]).T, occupations, energies))
    return sets


class SpinAmplitudes(NamedTuple):
    """One spin's X + Y and X − Y, (roots, holes, particles), with the orbitals counted from 0."""

    holes: range
    particles: range
    plus: Array
    minus: Array


@dataclass(frozen=True, eq=False)
class CiVectors:
    energy: Array
    spins: list[SpinAmplitudes]

    def norms(self) -> Array:
        return np.asarray(np.sum([np.einsum("nia,nia->n", spin.plus, spin.minus) for spin in self.spins], axis=0))


def read_civecs(source: Source) -> CiVectors:
    records = Records(source)
    (tda,), (spin_count,), (roots,) = (records.integers(1) for _ in range(3))
    occupied, orbitals, frozen_core, frozen_virtual, pairs = (records.integers(2) for _ in range(5))
    records.next()
    records.require(spin_count in (1, 2) and roots > 0)
    check_claimed_size(source.name, "roots", roots, 32, source.size)
    spins = []
    for spin in range(spin_count):
        last = orbitals[spin] - frozen_virtual[spin]
        records.require(0 <= frozen_core[spin] <= occupied[spin] <= last <= source.size)
        holes, particles = range(frozen_core[spin], occupied[spin]), range(occupied[spin], last)
        records.require(len(holes) * len(particles) == pairs[spin])
        check_claimed_size(source.name, "amplitudes", roots * pairs[spin], 8 if tda else 16, source.size)
        plus = np.empty((roots, len(holes), len(particles)))
        spins.append(SpinAmplitudes(holes, particles, plus, plus if tda else np.empty_like(plus)))
    energy = np.empty(roots)
    for root in range(roots):
        energy[root] = records.reals(1)[0]
        records.next()  # <S²>
        for amplitudes in spins:
            for array in (amplitudes.plus,) if tda else (amplitudes.plus, amplitudes.minus):
                array[root] = records.reals(array[root].size).reshape(array.shape[1:])
    return CiVectors(energy, spins)
