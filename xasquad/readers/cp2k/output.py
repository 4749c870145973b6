"""What CP2K's main output says about a core-level calculation of either method."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from xasquad.errors import InputError
from xasquad.files.numbers import floats, to_float
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import Atoms
from xasquad.readers.common import UNFINISHED, atoms_with_charges
from xasquad.units import ANGSTROM_PER_BOHR

JOB = b"CP2K| version string"
JOB_END = b"PROGRAM ENDED AT"
UNCONVERGED = Message("unconverged", "the SCF did not converge; raise MAX_SCF and run again")


@dataclass(frozen=True)
class Cp2kStep:
    """One calculation, which lies between two offsets of the main output. `mark` is what its first line holds."""

    output: Source
    mark: bytes
    start: int
    end: int
    complete: bool

    def setting(self, label: bytes, before: int | None = None) -> str:
        """What follows this job's last such label before the step, or before another offset. Else nothing."""
        offset = self.output.rfind(label, self._job_start, self.start if before is None else before)
        return self.output.line(offset).partition(label.decode())[2].strip(" :") if offset >= 0 else ""

    @property
    def project(self) -> str:
        return self.setting(b"GLOBAL| Project name").rpartition("/")[2] or "PROJECT"

    @property
    def version(self) -> str | None:
        found = re.search(r"version (\d{1,4}\.\S+)", self.setting(JOB))
        return found[1] if found else None

    def ground_energy(self) -> float | None:
        offset = self.output.rfind(b"  Total energy:  ", self._scf_start, self.start)
        return to_float(self.output.line(offset).split()[-1]) if offset >= 0 else None

    def is_open_shell(self) -> bool:
        """Whether the ground state has more electrons of one spin. The SCF lists one count for each spin."""
        offsets = self.output.find_all(b" Number of electrons:", self._job_start, self.start)
        return len({self.output.line(offset).split()[-1] for offset in list(offsets)[-2:]}) > 1

    def warnings(self) -> Iterator[Message]:
        if not self.complete or self.output.rfind(JOB_END, self.start) < 0:
            yield UNFINISHED
        if self.output.find(b"SCF run NOT converged", self._scf_start, self.start) >= 0:
            yield UNCONVERGED

    def atoms(self) -> Atoms | None:
        """The geometry, if this job printed it and has not moved it since. Z(eff) lacks a potential's core.

        MODULE QUICKSTEP: ATOMIC COORDINATES IN ANGSTROM

          Atom Kind Element         X             Y             Z       Z(eff)     Mass
             1    1 Fe   26      4.000000      4.000000      5.250000  26.0000  55.8470
        """
        output = self.output
        start = output.rfind(b"ATOMIC COORDINATES IN", self._job_start, self.start)
        if start < 0 or output.find(self.mark, start, self.start) >= 0:
            return None
        bohr = {"angstrom": ANGSTROM_PER_BOHR, "bohr": 1.0}.get(output.line(start).split()[-1].lower())
        rows: list[list[float]] = []
        for offset, line in islice(output.lines(start, self.start), 1, None):
            words = line.split()
            if words and words[0] == str(len(rows) + 1):
                try:
                    number, x, y, z, charge = floats(" ".join(words[3:]))[:5]
                except ValueError:
                    raise output.error("this atom cannot be read; was the file edited?", offset) from None
                rows.append([number, x, y, z, charge])
            elif rows or (words and words[0] != "Atom"):
                break
        if not rows or not bohr:
            return None
        table = np.array(rows)
        return atoms_with_charges(table[:, 0].astype(int), table[:, 1:4] / bohr, table[:, 4])

    @property
    def _job_start(self) -> int:
        return max(self.output.rfind(JOB, 0, self.start), 0)

    @property
    def _scf_start(self) -> int:
        return max(self.output.rfind(b" SCF WAVEFUNCTION OPTIMIZATION", 0, self.start), 0)


def find_steps(output: Source, start_mark: bytes, end_mark: bytes) -> list[Cp2kStep]:
    starts = list(output.find_all(start_mark))
    return [
        Cp2kStep(output, start_mark, start, end, output.find(end_mark, start, end) >= 0)
        for start, end in zip(starts, [*starts[1:], output.size], strict=False)
    ]


def broken_spectrum(spectrum: Source, cause: str, offset: int, line_count: int = 1) -> InputError:
    """A .spectrum file has no last line of its own, so the job is in doubt only if the file ends at the fault."""
    goes_on = len(list(islice(spectrum.lines(offset), line_count + 1))) > line_count
    return spectrum.error(f"{cause}; {'was the file edited?' if goes_on else 'did the job finish?'}", offset)
