"""The states of EOM-EE coupled cluster, with or without core-valence separation (CVS).

       Solving for CVS-EOMEE-CCSD B1u singlet states.
EOMEE transition 2/B1u
Total energy = -221.11535906 a.u.  Excitation energy = 285.9606 eV.
Conv-d = yes
...
State A: ccsd: 0/Ag
State B: cvs_eomee_ccsd/rhfref/singlets: 2/B1u
  A->B: 0.207435 (X 0.000000, Y 0.000000, Z 0.207435)
  B->A: 0.211082 (X 0.000000, Y 0.000000, Z 0.211082)
Oscillator strength (a.u.): 0.306770
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.numbers import last_digit
from xasquad.files.source import Source
from xasquad.readers.qchem.states import MULTIPLICITIES, QChemState
from xasquad.readers.state_sets import numbers_in

SOLVING = b"  Solving for "

_SOLVING = re.compile(r" *Solving for (CVS-)?EOM-?(\w+)-(\S+) \S+ (?:(\w+) states|transitions)")
_TRANSITION = re.compile(r" *(?:CVS-)?EOM[-\w]* transition (\d+/\S+) *")
_STATE_A = b" State A: "
_STATE_B = re.compile(r"State B: (cvs_)?eomee\S*?(?:/(singlet|triplet)s)?: +(\d+/\S+)")
_BLOCK_BYTES = 700  # what is read of a state, or of a pair of states, lies within these


class _Key(NamedTuple):
    """`spin` is empty over an unrestricted reference, and `name` is like `2/B1u`."""

    core: bool
    spin: str
    name: str


def first_solver(source: Source, start: int, end: int) -> int:
    """The offset at which a job's EOM states start, or −1."""
    return next((offset for offset, _ in _solvers(source, start, end)), -1)


def read_states(source: Source, start: int, end: int) -> tuple[str, list[QChemState]]:
    """The method, and the states by rising energy."""
    solvers = list(_solvers(source, start, end))
    states: dict[_Key, QChemState] = {}
    for (offset, solver), stop in zip(solvers, [*(offset for offset, _ in solvers[1:]), end], strict=True):
        if solver[2] == "EE":
            # Where singles are converged first, each state is printed twice, and the later print counts.
            states |= dict(_transitions(source, offset, stop, bool(solver[1]), solver[4] or ""))
    kinds = dict.fromkeys(f"{solver[1] or ''}EOM-{solver[2]}-{solver[3]}" for _, solver in solvers)
    if all(solver[2] != "EE" for _, solver in solvers):
        cause = f"its states are {' and '.join(kinds)} ones, which have no strengths from the reference state"
        raise MissingDataError(source.name, f"{cause}; use CVS_EE_STATES, TDDFT or ADC")
    for offset in source.find_all(_STATE_A, start, end):
        _add_strength(source, offset, end, states)
    method = next(kind for kind in reversed(kinds) if "EOM-EE" in kind)
    return method, sorted(states.values(), key=lambda state: state.energy_ev)


def lack_of_strengths(source: Source, start: int, end: int) -> str:
    if source.find(_STATE_A, start, end) >= 0:
        return "only those between excited states are printed, so run the core states without the valence ones"
    return "they need CC_TRANS_PROP = TRUE"


def _solvers(source: Source, start: int, end: int) -> Iterator[tuple[int, re.Match[str]]]:
    for offset in source.find_all(SOLVING, start, end):
        if match := _SOLVING.match(source.line(offset)):
            yield offset, match


def _block(source: Source, offset: int, end: int, closing: str) -> str:
    """Whole lines only, since the file may stop within a number."""
    return source.text(offset, min(offset + _BLOCK_BYTES, end)).rpartition("\n")[0].partition(closing)[0]


def _transitions(source: Source, start: int, end: int, core: bool, spin: str) -> Iterator[tuple[_Key, QChemState]]:
    for offset in source.find_all(b" transition ", start, end):
        heading = _TRANSITION.fullmatch(source.line(offset))
        block = _block(source, offset, end, "Amplitude") if heading else ""
        if heading and (energy := re.search(r"Excitation energy = *(\S+) eV", block)):
            state = QChemState(
                numbers_in(source, offset, energy[1], 1)[0],
                multiplicity=MULTIPLICITIES.get(spin, np.nan),
                label=" ".join(filter(None, ("CVS" * core, spin, heading[1]))),
                converged="Conv-d = no" not in block,
            )
            if spin == "triplet":
                state.forbid()
            yield _Key(core, spin, heading[1]), state


def _add_strength(source: Source, offset: int, end: int, states: dict[_Key, QChemState]) -> None:
    block = _block(source, offset, end, "-----")
    final = _STATE_B.search(block)
    strength = re.search(r"Oscillator strength \(a\.u\.\): *(\S+)", block)
    if not (final and strength) or "eom" in block.partition("\n")[0]:
        return
    state = states.get(_Key(bool(final[1]), final[2] or "", final[3]))
    if state is None:
        raise source.error(f"the state {final[3]} has a strength, but no energy was found; is the file intact?", offset)
    state.f, state.f_step = numbers_in(source, offset, strength[1], 1)[0], last_digit(strength[1])
    vectors = re.findall(r"(?:A->B|B->A): *\S+ \((X.*)\)", block)
    if len(vectors) >= 2:
        # The left and right moments differ, and a strength is their product. So is its part along each axis.
        right, left = (np.array(numbers_in(source, offset, re.sub("[XYZ,]", " ", each), 3)) for each in vectors[:2])
        state.dipole = (np.sign(right) * np.sqrt(np.maximum(right * left, 0))).tolist()
