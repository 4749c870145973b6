"""Dalton's dipole strengths: of **RESPONSE, of .EXCITA in **PROPERTIES, and of coupled cluster.

cclib 1.8.1 reads only the first, and not in every version's layout.
"""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.readers.common import STOPPED, UNFINISHED
from xasquad.readers.endings import broken_off
from xasquad.readers.options import ReadOptions
from xasquad.readers.state_sets import numbers_in, read_set
from xasquad.units import EV_PER_HARTREE

_END = b"time used in DALTON"
_RESPONSE_STATE = b" Excited state no:"
_RESPONSE_END = b"time used in RESPONSE"
_EXCITA_TABLE = b"Oscillator-strength"
_CC_TABLE = b"Length   Gauge Oscillator Strength"
_ONE_PHOTON = b"RESULTS FOR ONE-PHOTON ABSORPTION"
_FROM_GROUND = b"Transition from ground state to:"
_RESPONSE_ADVICE = "use *LINEAR with .SINGLE RESIDUE and .DIPLEN"
_WITHOUT_STRENGTHS = {
    b"Static exchange calculation": f"Dalton's STEX step writes only matrices, for another program; {_RESPONSE_ADVICE}",
    b"\n*CCOPA": "the input has *CCOPA, but no transition from the ground state was found; try *CCLRSD with .DIPOLE",
    b"| Exci.  |": (
        "its coupled-cluster states have no strengths from the ground state; "
        "*CCLRSD with .DIPOLE gives them for singlets, and so does *CCOPA with .DIPLEN"
    ),
    b"Singlet electronic excitation energies": "its states have no oscillator strengths; add .DIPSTR to *EXCITA",
    b"Triplet electronic excitation energies": "its states are triplets, which have no intensity; leave out .TRIPLET",
    b"Polarizability with damping": f"damped response gives a curve, not states, and is not read; {_RESPONSE_ADVICE}",
}
_ONE_PHOTON_STATE = re.compile(r"symmetry : *(\d+) +(\^(\d)\S+).*\n +frequency :(.*?) a\.u\.")
_RESPONSE_HEADING = re.compile(r"no: *(\d+) in symmetry +(\d+)(?: +\( *(\S+) *\))?(?: - (singlet|triplet))?")
_CC_ROW = re.compile(r" \| *(\^(\d)\S+) *\| *(\d+) *\|([^|]*)\|([^|]*)\|")


class _DaltonState(NamedTuple):
    label: str
    energy: float
    length: float
    velocity: float = np.nan
    multiplicity: float = np.nan


class _Set(NamedTuple):
    method: str
    states: list[_DaltonState]
    step: float
    warnings: tuple[str, ...] = ()


def read(source: Source, options: ReadOptions) -> MomentStore:
    readers = dict.fromkeys(source.find_all(_EXCITA_TABLE), _excita_set)
    readers |= dict.fromkeys(source.find_all(_CC_TABLE), _coupled_cluster_set)
    offset = 0
    while offset >= 0 and (offset := source.find(_RESPONSE_STATE, offset)) >= 0:
        readers[offset] = _response_set
        offset = source.find(_RESPONSE_END, offset)
    for title in source.find_all(_ONE_PHOTON):
        if source.find(_FROM_GROUND, title, title + 400) >= 0:
            readers[title] = _one_photon_set
    if not readers:
        raise MissingDataError(source.name, _why_no_strengths(source))
    return read_set(
        source, options, sorted(readers), lambda *span: _store(source, span[0], readers[span[0]](source, *span))
    )


def _why_no_strengths(source: Source) -> str:
    if source.rfind(_END) < 0:
        return f"no oscillator strengths were found; {STOPPED}"
    reasons = (reason for mark, reason in _WITHOUT_STRENGTHS.items() if source.find(mark) >= 0)
    return next(reasons, f"no strengths of *LINEAR, .EXCITA or coupled cluster were found; {_RESPONSE_ADVICE}")


def _store(source: Source, start: int, found: _Set) -> MomentStore:
    labels, energies, length, velocity, multiplicity = zip(*found.states, strict=True)
    version = re.search(r"(?i)Release Dalton ?(\d[.\w]*)|output from DALTON \(?(\d[.\w]*)", source.text(0, 2**14))
    return MomentStore(
        Provenance("Dalton", version and (version[1] or version[2]), found.method, (source.name,)),
        States(np.array(energies), labels=labels, multiplicity=np.array(multiplicity)),
        _atoms(source, start),
        strengths=tuple(
            Strengths("dipole", form, np.array(f), f"{form}-form oscillator strength", resolution=found.step)
            for form, f in (("length", length), ("velocity", velocity))
            if not np.isnan(f).all()
        ),
        warnings=found.warnings + (() if source.find(_END, start) >= 0 else (UNFINISHED,)),
        advice=("Dalton prints only dipole strengths; second-order needs a run of another program",),
    )


def _response_set(source: Source, start: int, end: int) -> _Set:
    """The strength is the sum over the components that symmetry allows.

    @ Excited state no:    1 in symmetry 2  ( B1 ) - singlet excitation
    @ Excitation energy :  0.41234567     au
    @ Operator type:    XDIPLEN
    @ Oscillator strength (LENGTH)   :  1.23456789E-02  (Transition moment :  0.21192011     )
    """
    stop = source.find(_RESPONSE_END, start, end)
    offsets = list(source.find_all(_RESPONSE_STATE, start, stop if stop >= 0 else end))
    if stop < 0:
        raise broken_off(source, f"the list of states stops within or after state {len(offsets)}", end, _END, start)
    head = source.text(0, min(start, 2**20)).upper()
    keywords = head.partition("\n**RESPONS")[2].partition("\n**")[0].partition("\n*END")[0]
    states = []
    for offset, following in zip(offsets, [*offsets[1:], stop], strict=True):
        heading = _RESPONSE_HEADING.search(source.line(offset))
        energy, f = None, 0.0
        for place in source.find_all(b"\n@ ", offset, following):
            name, _, value = source.line(place + 1).partition(":")
            if name.startswith("@ Excitation energy") and energy is None:
                energy = numbers_in(source, place + 1, value.replace("au", ""), 1)[0]
            elif name.startswith("@ Oscillator strength (LENGTH)"):
                f += numbers_in(source, place + 1, value.partition("(")[0], 1)[0]
        if not heading or energy is None:
            raise source.error("this state has no number or no energy; is the file intact?", offset)
        # Older versions name the spin only in the echo of the input.
        triplet = heading[4] == "triplet" if heading[4] else "\n.TRIPLE" in keywords
        label = f"{heading[1]} {heading[3] or 'in symmetry ' + heading[2]}"
        states.append(_DaltonState(label, energy, 0.0 if triplet else f, multiplicity=3 if triplet else np.nan))
    if all(state.multiplicity == 3 for state in states) or "\n.DIPLEN" in keywords:
        return _Set("linear response", states, 1e-8)
    axes = [axis for axis in "XYZ" if source.find(f"{axis}DIPLEN".encode(), start, stop) >= 0]
    if not axes:
        raise MissingDataError(source.name, "its states have no oscillator strengths; add .DIPLEN to *LINEAR")
    partial = f"the strengths hold only the components {', '.join(axes)}; .DIPLEN in *LINEAR gives all three"
    return _Set("linear response", states, 1e-8, () if len(axes) == 3 else (Message("components-missing", partial),))


def _excita_set(source: Source, start: int, end: int) -> _Set:
    """@  Sym.   Mode        Frequency     Oscillator-strength
    @ ex. st.  No.           (eV)        velocity   length
    @ -------------------------------------------------------
    @  1        1         8.123456        0.0123   0.0134
    """
    states: list[_DaltonState] = []
    gap = 0
    for offset, line in islice(source.lines(source.line_start(start), end), 3, None):
        if source.ends_in_mid_line(offset):
            break
        if row := re.match(r"@? +(\d) +(\d+) +(\S*\d\.\d.*|.*\*.*|NaN.*)", line):
            values = " ".join(row[3].split()[:3])
            energy, velocity, length = numbers_in(source, offset, values, 3)
            states.append(_DaltonState(f"{row[2]} in symmetry {row[1]}", energy / EV_PER_HARTREE, length, velocity))
            gap = 0
        elif line.strip("@ -=") or (gap := gap + 1) > 3:
            if not states or re.match(r"@? +\d +\d+ ", line):
                raise source.error("this row of oscillator strengths cannot be read; is the file intact?", offset)
            return _Set("excitations of **PROPERTIES", states, 1e-4)
    raise broken_off(source, f"the table of oscillator strengths stops after {len(states)} rows", end, _END, start)


def _coupled_cluster_set(source: Source, start: int, end: int) -> _Set:
    """Energies and strengths are in two tables, and states may lack the second.

    | ^1A1   |    1   |    19.6543210  |     534.82132  |   4313624.8    |  85.12  |
    | ^1A1   |    1   |        0.0009423      |      0.0123468       |    Z        |
    """
    model = source.line(start).split("|")[-2].split()[0]
    title = start
    while (title := source.rfind(b"Excitation energies", 0, title)) >= 0:
        if re.search(rf"\| +{re.escape(model)} +Excitation energies", source.line(title)):
            break
    else:
        raise source.error(f"the {model} strengths have no table of energies before them; is the file intact?", start)
    strengths = _coupled_cluster_table(source, start, end)
    states = []
    for (label, spin), (energy, _) in _coupled_cluster_table(source, title, start).items():
        f = strengths.get((label, spin), (0.0, 0.0 if spin == 3 else np.nan))[1]
        states.append(_DaltonState(label, energy, f, multiplicity=spin))
    if not states or all(np.isnan(state.length) for state in states):
        raise source.error(f"the {model} energies and strengths are of different states; is the file intact?", start)
    return _Set(model, states, 1e-7)


def _coupled_cluster_table(source: Source, start: int, end: int) -> dict[tuple[str, int], tuple[float, float]]:
    rows: dict[tuple[str, int], tuple[float, float]] = {}
    for offset, line in islice(source.lines(start, end), 4, None):
        if row := _CC_ROW.match(line):
            first, second = numbers_in(source, offset, f"{row[4]} {row[5]}", 2)
            rows[f"{row[3]} {row[1]}", int(row[2])] = (first, second)
        elif not line.strip() and not source.ends_in_mid_line(offset):
            return rows
    raise broken_off(source, f"the table stops after {len(rows)} rows", end, _END, start)


def _one_photon_set(source: Source, start: int, end: int) -> _Set:
    """Of *CCOPA. A strength is printed only if all three components were asked for.

    Transition from ground state to:
    number, multiplicity, symmetry :    1  ^1A1
    frequency :  19.7848735000 a.u.   538.37379 e.V.   4342277.8 cm^-1
      oscillator strength (length gauge)   :      0.01234567
    """
    offsets = list(source.find_all(_FROM_GROUND, start, end))
    if source.find(b"END OF COUPLED CLUSTER", start) < 0:
        raise broken_off(source, f"the list of transitions stops within or after {len(offsets)}", end, _END, start)
    states = []
    for offset in offsets:
        text = source.text(offset + 1, offset + 2**13).partition("Transition from")[0]
        if not (state := _ONE_PHOTON_STATE.search(text)):
            raise source.error("this state has no number or no energy; is the file intact?", offset)
        printed = dict(re.findall(r"oscillator strength \((length|velocity) gauge\) *:(.*)", text))
        if not printed:
            raise MissingDataError(source.name, "its states have no oscillator strengths; add .DIPLEN to *CCOPA")
        energy, length, velocity = (
            np.nan if value is None else numbers_in(source, offset, value, 1)[0]
            for value in (state[4], printed.get("length"), printed.get("velocity"))
        )
        states.append(_DaltonState(f"{state[1]} {state[2]}", energy, length, velocity, int(state[3])))
    return _Set(source.line(start).partition("FINAL")[2].split()[0], states, 1e-8)


def _atoms(source: Source, before: int) -> Atoms | None:
    """Labels are the user's own, so the elements come from the charges in the table of basis sets.

    label    atoms   charge   prim   cont     basis
    H#          2    1.0000     4     2      [4s|2s]
    H#1 / 2 :     7  x   0.0000000000    8  y  -1.4321000000    9  z   1.1098000000
    """
    kinds = source.rfind(b"label    atoms   charge", 0, before)
    table = source.rfind(b"Total number of coordinates:", 0, before)
    if kinds < 0 or table < 0 or source.find(b"Next geometry", table, before) >= 0:
        return None
    charges: list[int] = []
    for _, line in islice(source.lines(kinds, before), 2, None):
        if not (row := re.match(r" *\S+ +(\d{1,4}) +(\d{1,3})\.0+ ", line)):
            break
        charges += [int(row[2])] * int(row[1])
    positions = []
    for offset, line in islice(source.lines(table, before), 1, None):
        if not (row := re.search(r" x +(\S+) +\d+ +y +(\S+) +\d+ +z +(\S+)", line)):
            break
        positions.append(numbers_in(source, offset, " ".join(row.groups()), 3))
    return Atoms(np.array(charges), np.array(positions)) if positions and len(positions) == len(charges) else None
