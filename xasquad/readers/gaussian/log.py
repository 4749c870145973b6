"""The excited states of a Gaussian log: TD-DFT, CIS, ZINDO and EOM-CCSD."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.readers.common import SOLVE, STOPPED, UNFINISHED, no_states
from xasquad.readers.core_potentials import with_core_potentials
from xasquad.readers.endings import broken_off
from xasquad.readers.gaussian.moments import NO_AMPLITUDES, WIDTHS, to_tensors
from xasquad.readers.options import ReadOptions
from xasquad.readers.state_sets import number_after, numbers_in, read_set
from xasquad.units import ANGSTROM_PER_BOHR, EV_PER_HARTREE, Array

STEP = 1e-4  # of every moment and strength
MULTIPLICITIES = {"Singlet": 1, "Doublet": 2, "Triplet": 3, "Quartet": 4, "Quintet": 5, "Sextet": 6}

_TABLE = b" Ground to excited state "
_TITLES = {
    "transition electric dipole": "length_dipole",
    "transition velocity dipole": "velocity_dipole",
    "transition magnetic dipole": "magnetic_dipole",
    "transition velocity quadrupole": "velocity_quadrupole",
}
_LEFT_MOMENTS = b" Excited to ground state "  # printed by EOM-CCSD only
_STATE_LIST = b" Excitation energies and oscillator strengths:"
_SCF = b" SCF Done:"
_REPULSION = b"   nuclear repulsion energy"
_JOB_END = b" Normal termination of Gaussian"
_ORIENTATIONS = ("Standard orientation:", "Input orientation:", "Z-Matrix orientation:")
_GHOST_TYPE = 1000
_ROW = re.compile(r" *(\d+) (.*)")
#  Excited State   7:      Singlet-?Sym13412.3456 eV    0.09 nm  f=0.0012  <S**2>=0.000
_STATE = re.compile(r" Excited State *(\d+): +(\S+?) *(-?\d{1,5}\.\d{4}) eV .* f= *(\S+)")
_VERSION = re.compile(r" Gaussian (\w+): +\S*Rev(\S+)")


class _GaussianState(NamedTuple):
    number: int
    label: str
    energy_ev: float
    f: float


def read_log(source: Source, options: ReadOptions) -> MomentStore:
    starts: list[int] = []
    for offset in source.find_all(_TABLE):
        if _table_name(source.line(offset)) == "length_dipole":
            # EOM-CCSD first prints the CIS states that are its guess.
            if starts and source.find(_SCF, starts[-1], offset) < 0 and _is_eom(source, offset):
                starts.pop()
            starts.append(offset)
    if not starts:
        if source.find(_STATE_LIST) >= 0:
            raise MissingDataError(source.name, "it lists excited states, but no table of their transition dipoles")
        finished = source.rfind(_JOB_END) > source.rfind(_SCF)
        raise no_states(source, f"add TD or TDA to the route; with the fchk, {SOLVE}" if finished else STOPPED)
    return read_set(source, options, starts, partial(_read_set, source))


def _table_name(line: str) -> str | None:
    return next((name for title, name in _TITLES.items() if title in line.lower()), None)


def _is_eom(source: Source, start: int) -> bool:
    following = source.find(_TABLE, start + 1)
    return source.find(_LEFT_MOMENTS, start, following if following >= 0 else None) >= 0


def _read_set(source: Source, start: int, end: int) -> MomentStore:
    state_list = source.find(_STATE_LIST, start, end)
    if state_list < 0:
        raise broken_off(source, "the transition moments stop before the list of states", end, _JOB_END, start)
    titles = {_table_name(source.line(offset)): offset for offset in source.find_all(_TABLE, start, state_list)}
    tables = {name: _table(source, offset, state_list, name) for name, offset in titles.items() if name}
    states = _states(source, state_list, end, len(tables["length_dipole"]))
    for name, table in tables.items():
        if len(table) != len(states):
            raise source.error(f"a table has {len(table)} rows for {len(states)} states; is it edited?", titles[name])
    energy = np.array([state.energy_ev for state in states]) / EV_PER_HARTREE
    strengths = [
        Strengths("dipole", form, tables[f"{form}_dipole"][:, -1], f"Osc. of the {form} dipoles", resolution=STEP)
        for form in ("length", "velocity")
        if f"{form}_dipole" in tables
    ]
    eom = _is_eom(source, start)
    # An EOM strength is the product of unequal left and right moments, so one of them is no transition moment.
    moments = {name: table[:, : WIDTHS[name]] for name, table in tables.items()}
    tensors = None if eom else to_tensors(energy, moments, dict.fromkeys(moments, STEP))
    earlier = max(source.rfind(_JOB_END, 0, start), 0)
    scf = source.rfind(_SCF, earlier, start)
    store = MomentStore(
        Provenance("Gaussian", _version(source), "EOM-CCSD" if eom else _method(source, scf), (source.name,)),
        States(
            energy,
            np.array([state.number for state in states]),
            tuple(state.label for state in states),
            np.array([_multiplicity(state.label) for state in states]),
        ),
        _atoms(source, scf if scf >= 0 else start, earlier),
        tensors,
        tuple(strengths),
        ground_energy=None if eom else _scf_energy(source, scf),
        warnings=() if source.find(_JOB_END, start) >= 0 else (UNFINISHED,),
        advice=(NO_AMPLITUDES,),
    )
    if source.find(b" CIS(D) Correction", start, end) >= 0:
        return store.with_note(
            Message("cis-energies", "the energies are those of CIS, like the moments, not of CIS(D)")
        )
    return store


def _table(source: Source, title: int, end: int, name: str) -> Array:
    """The components of each state and, for the electric dipoles, the last column, which is f.

    Ground to excited state transition velocity dipole moments (Au):
          state          X           Y           Z        Dip. S.      Osc.
            1        -0.0123      0.1234     -0.0000      0.0154      0.0512
    """
    lines = source.lines(title, end)
    next(lines)
    width = WIDTHS[name]
    heading = next(lines, (0, ""))[1]
    if name in ("length_dipole", "velocity_dipole"):
        width += 2 if "Dip. S." in heading else 1
    rows: list[list[float]] = []
    for offset, line in lines:
        if not (row := _ROW.fullmatch(line)) or int(row[1]) != len(rows) + 1:
            break
        rows.append(numbers_in(source, offset, row[2], width))
    if not rows:
        raise source.error("a table of transition moments has no rows; is the file intact?", title)
    return np.array(rows)


def _states(source: Source, start: int, end: int, count: int) -> list[_GaussianState]:
    states: list[_GaussianState] = []
    for offset in source.find_all(b" Excited State", start, end):
        if len(states) == count or source.ends_in_mid_line(offset):
            break
        match = _STATE.match(source.line(offset))
        if not match or int(match[1]) != len(states) + 1:
            raise source.error(f"state {len(states) + 1} cannot be read here; is the file intact?", offset)
        states.append(_GaussianState(int(match[1]), match[2], *numbers_in(source, offset, f"{match[3]} {match[4]}", 2)))
    if len(states) < count:
        raise broken_off(source, f"the list of states stops after {len(states)} of {count}", end, _JOB_END, start)
    return states


def _multiplicity(label: str) -> float:
    """Of `Singlet-A1` or, in unrestricted runs, `2.004-A1`. NaN for a state of mixed spin."""
    spin = label.partition("-")[0]
    if re.fullmatch(r"\d{1,2}\.\d+", spin) and abs(float(spin) - round(float(spin))) < 0.1:
        return round(float(spin))
    return MULTIPLICITIES.get(spin, np.nan)


def last_atoms(source: Source) -> Atoms | None:
    """Those of the last SCF."""
    scf = source.rfind(_SCF)
    return _atoms(source, scf, max(source.rfind(_JOB_END, 0, scf), 0)) if scf >= 0 else None


def _atoms(source: Source, before: int, job_start: int) -> Atoms | None:
    """The last geometry of this step. Large runs without symmetry print none.

    Center     Atomic      Atomic             Coordinates (Angstroms)
    Number     Number       Type             X           Y           Z
    ---------------------------------------------------------------------
         1         16           0        0.000000    0.000000    0.102030
    """
    step_start = max(source.rfind(_STATE_LIST, job_start, before), job_start)
    while (before := source.rfind(b" orientation:", step_start, before)) >= 0:
        if source.line(before).strip() in _ORIENTATIONS:
            break
    else:
        return None
    numbers, positions, rules = [], [], 0
    for offset, line in source.lines(source.line_start(before)):
        rules += line.startswith(" ---")
        if rules > 2:
            break
        if rules == 2 and not line.startswith(" ---"):
            _, number, kind, *position = numbers_in(source, offset, line, 6)
            if number >= 0:  # dummy atoms and lattice vectors are negative
                numbers.append(0 if kind == _GHOST_TYPE else int(min(number, 999)))
                positions.append(position)
    repulsion = number_after(source, _REPULSION, source.find(_REPULSION, before))
    return with_core_potentials(Atoms(np.array(numbers), np.array(positions) / ANGSTROM_PER_BOHR), repulsion)


def _scf_energy(source: Source, offset: int) -> float | None:
    """SCF Done:  E(RB3LYP) =  -399.123456789     A.U. after    9 cycles"""
    match = re.search(r"= *(\S+)", source.line(offset)) if offset >= 0 else None
    return numbers_in(source, offset, match[1], 1)[0] if match else None


def _method(source: Source, scf: int) -> str | None:
    match = re.search(r"E\((\S+)\)", source.line(scf)) if scf >= 0 else None
    return f"excitations of {match[1]}" if match else None


def _version(source: Source) -> str | None:
    match = _VERSION.search(source.text(0, 2**15))
    return f"{match[1]} {match[2]}" if match else None
