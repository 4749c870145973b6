"""The dipole strengths of ricc2: CC2, ADC(2) and their kin."""

import re

import numpy as np

from xasquad.files.source import Source
from xasquad.moments.store import MomentStore, States, Strengths
from xasquad.readers.endings import broken_off
from xasquad.readers.state_sets import numbers_in
from xasquad.readers.turbomole.output import RUN_END, after, end_warnings, provenance, read_header

STEP = 1e-8

_STATE = b"|    number, symmetry, multiplicity:"
_BLOCK_BYTES = 2**14


def has_states(source: Source, start: int, end: int) -> bool:
    return source.find(_STATE, start, end) >= 0 and source.find(b"oscillator strength (", start, end) >= 0


def read_states(source: Source, start: int, end: int) -> MomentStore:
    """|  Transition                                             model: CC2      |
    |    number, symmetry, multiplicity:    1 a    1                          |
    |    frequency :  10.5432101234 a.u.   286.89536 e.V.   2313967.2 rcm     |
         oscillator strength (length gauge)   :      0.06123456
    """
    offsets = [
        offset
        for offset in source.find_all(_STATE, start, end)
        if re.match(r" *\| +Transition +model:", source.line(source.line_start(offset) - 1))
    ]
    labels: list[str] = []
    energies, multiplicities = [], []
    strengths: dict[str, list[float]] = {"length": [], "velocity": []}
    for offset in offsets:
        stop = source.find(b"model:", offset, min(offset + _BLOCK_BYTES, end))
        stop = min(offset + _BLOCK_BYTES, end) if stop < 0 else stop
        state = re.match(r"(\d+ *\S+) +(\S+)", after(source, _STATE, offset, stop) or "")
        frequency = after(source, b"frequency :", offset, stop)
        printed = {form: _strength(source, form, offset, stop) for form in strengths}
        if not state or not frequency or all(np.isnan(f) for f in printed.values()):
            raise broken_off(
                source, f"transition {len(labels) + 1} stops before its oscillator strength", offset, RUN_END
            )
        labels.append(state[1])
        multiplicities.append(int(state[2]) if state[2].isdecimal() else np.nan)
        energies.append(numbers_in(source, offset, frequency.partition("a.u.")[0], 1)[0])
        for form, f in printed.items():
            strengths[form].append(f)
    if not offsets:
        raise source.error("no transition from the ground state can be read; is the file intact?", start)
    method = source.line(source.line_start(offsets[0]) - 1).partition("model:")[2].strip(" |")
    return MomentStore(
        provenance(source, start, method),
        States(np.array(energies), labels=tuple(labels), multiplicity=np.array(multiplicities)),
        read_header(source, start, end).atoms,
        strengths=tuple(
            Strengths("dipole", form, np.array(f), f"{form} gauge", resolution=STEP)
            for form, f in strengths.items()
            if not np.isnan(f).all()
        ),
        warnings=end_warnings(source, start, end),
        advice=("of ricc2 only dipole strengths are read; a run of escf gives second-order",),
    )


def _strength(source: Source, form: str, start: int, end: int) -> float:
    offset = source.find(f"oscillator strength ({form} gauge)".encode(), start, end)
    if offset < 0 or source.ends_in_mid_line(offset):
        return np.nan
    return numbers_in(source, offset, source.line(offset).partition(":")[2], 1)[0]
