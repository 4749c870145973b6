"""The table of DIRAC's static-exchange module: dipole strengths in both forms, and along each axis."""

from functools import partial
from itertools import islice

import numpy as np

from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import MomentStore, Provenance, States, Strengths
from xasquad.readers.axes import along_axes
from xasquad.readers.common import UNFINISHED
from xasquad.readers.dirac.output import FINISHED, has_spin_orbit, read_atoms, read_version, row_numbers
from xasquad.readers.endings import broken_off
from xasquad.readers.options import ReadOptions
from xasquad.readers.state_sets import number_after, read_set
from xasquad.units import EV_PER_HARTREE, Array

RESULTS = b"STEX Final Output"
COLUMNS = "State Energy (Ev) <f_l>/3 <f_v>/3 f_lx f_ly f_lz f_vx f_vy f_vz"
RELATIVE_STEP = 1e-5  # six digits after a leading zero
_GROUND = b"Ground state energy (au)                :"
UNRELAXED = Message(
    "unrelaxed-hole",
    "STEX found no DFCOEF.ION and took the ground state's orbitals, so the energies lack the relaxation about the "
    "hole; give the job the core-ionised orbitals under that name",
)


def read(source: Source, options: ReadOptions) -> MomentStore:
    return read_set(source, options, list(source.find_all(RESULTS)), partial(_store, source, options))


def _store(source: Source, options: ReadOptions, start: int, end: int) -> MomentStore:
    table = _table(source, start, end)
    strengths: list[Strengths] = []
    for form, f, axes in ("length", table[:, 2], table[:, 4:7]), ("velocity", table[:, 3], table[:, 7:]):
        if not np.allclose(axes.mean(axis=1), f, rtol=3 * RELATIVE_STEP, atol=1e-30):
            raise source.error("the x, y and z columns of STEX do not give its mean; was the file edited?", start)
        step = RELATIVE_STEP * float(np.abs(f).max())
        strengths.append(Strengths("dipole", form, f, f"STEX, {form} gauge", resolution=step))
        strengths += along_axes(form, axes / 3, step)
    ground = source.find(_GROUND, start, end)  # printed only if the reference is another state
    return MomentStore(
        Provenance("DIRAC", read_version(source), "STEX", (source.name,)),
        States(table[:, 1] / EV_PER_HARTREE),
        read_atoms(source, start),
        strengths=tuple(strengths),
        ground_energy=number_after(source, _GROUND, ground),
        spin_orbit=has_spin_orbit(source, start, options),
        warnings=(*[UNFINISHED] * (source.find(FINISHED, start) < 0), *[UNRELAXED] * (ground < 0)),
        advice=("STEX gives only dipoles, and *EXCITATION ENERGIES with .INTENS second order",),
    )


def _table(source: Source, start: int, end: int) -> Array:
    """(states, 10), under COLUMNS and between two rules."""
    lines = source.lines(start, end)
    if not any(line.split() == COLUMNS.split() for _, line in lines):
        raise broken_off(source, f"STEX has no table headed `{COLUMNS}`", start, FINISHED)
    rows: list[list[float]] = []
    offset = start
    for offset, line in islice(lines, 1, None):
        if rows and line.startswith(" ---"):
            return np.array(rows)
        if source.ends_in_mid_line(offset) or line.split()[:1] != [str(len(rows) + 1)]:
            break
        rows.append(row_numbers(source, line, offset, 10))
    raise broken_off(source, f"the table of STEX stops after {len(rows)} rows", offset, FINISHED)
