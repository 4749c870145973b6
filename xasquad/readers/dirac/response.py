"""DIRAC: the transition moments and strength tables of *EXCITATION ENERGIES."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, permutations

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.numbers import to_float
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments import terms
from xasquad.moments.store import UNUSABLE, MomentStore, Provenance, States, Strengths
from xasquad.moments.tensors import Tensors, from_gradients
from xasquad.readers.common import UNFINISHED, pick_set
from xasquad.readers.dirac.output import FINISHED, has_spin_orbit, read_atoms, read_version, row_numbers
from xasquad.readers.endings import broken_off
from xasquad.readers.options import ReadOptions
from xasquad.units import EV_PER_HARTREE, Array

FIRST = b"*** Excitations of boson symmetry"
SUMMARY = b"Energy eigenvalues in atomic units"
ADVICE = "add .INTENS with the order 2 to *EXCITATION ENERGIES, and leave out .NOVELR"
GAUGES = {"full light-matter": "full", "generalized velocity": "velocity", "generalized length": "length"}
_END_OF_LIST = re.compile(SUMMARY + b"|" + FINISHED)
_STATE = re.compile(r" *Excitation no\. *(\S+) excitation energy *(\S+) a\.u\.")
_POLYNOMIAL = re.compile(r"(?:BEDc([XYZ])|EpolL)[0-9]{2}X([0-9]{2})Y([0-9]{2})Z([0-9]{2})")
_DIPOLE = re.compile(r"([XYZ])DIP(LEN|VEL)")

# A moment's form and its Cartesian indices. In the velocity form the last index is the current's.
Component = tuple[str, tuple[int, ...]]


@dataclass
class Excitation:
    energy: float
    irrep: str
    converged: bool
    symmetry: str = ""
    moments: dict[Component, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class GaugeTable:
    """`columns` maps `total`, `0`, `2`, ... to strengths. `beam` is k and the polarization."""

    gauge: str
    columns: dict[str, Array]
    beam: tuple[Array, Array] | None


def read(source: Source, options: ReadOptions) -> MomentStore:
    (start, summary, end), notes = pick_set(source, _sets(source), options)
    excitations = sorted(_excitations(source, start, summary), key=lambda state: state.energy)
    states = States(
        np.array([state.energy for state in excitations]),
        labels=tuple(f"{state.irrep} {state.symmetry}".strip() for state in excitations),
    )
    warnings = [] if source.find(FINISHED, source.rfind(FIRST)) >= 0 else [UNFINISHED]
    if count := sum(not state.converged for state in excitations):
        text = f"{count} of {len(states)} states did not converge; raise .MAXITR or .MAXRED"
        warnings.append(Message("unconverged-roots", text))
    origin = _vector(source, b"* Operator center ", start)
    tables = list(_tables(source, summary, end, excitations))
    strengths = tuple(column for table in tables for column in _strengths(table, origin))
    tensors = _tensors(source, excitations, tables, np.zeros(3) if origin is None else origin)
    if tensors and not _reproduces(tensors, states.energy, strengths):
        text = "the raw transition moments do not give the printed strengths, so only the tables are used"
        warnings.append(Message("moments-not-used", text))
        tensors = None
    if not tensors and not strengths:
        raise MissingDataError(source.name, f"the run has energies, and no transition dipoles were found; {ADVICE}")
    complete = bool(tensors and tensors.velocity_octupole is not None) or "second-order" in [s.level for s in strengths]
    return MomentStore(
        Provenance("DIRAC", read_version(source), "linear response", (source.name,)),
        states,
        atoms=read_atoms(source, start),
        tensors=tensors,
        strengths=strengths,
        ground_energy=_ground_energy(source, summary),
        spin_orbit=has_spin_orbit(source, summary, options),
        warnings=tuple(warnings),
        notes=notes,
        advice=() if complete else (ADVICE,),
    )


def _sets(source: Source) -> list[tuple[int, int, int]]:
    """Where each complete list of states starts, where its summary starts, and where that ends."""
    sets = []
    start = source.find(FIRST)
    while start >= 0 and (summary := source.search(_END_OF_LIST, start)) >= 0:
        following = source.find(FIRST, summary)
        sets.append((start, summary, source.size if following < 0 else following))
        start = following
    if not sets:
        raise source.error("the list of excitations stops before its summary; did the job finish?", source.size - 1)
    return sets


def _excitations(source: Source, start: int, end: int) -> list[Excitation]:
    """
    *** Excitations of boson symmetry 2 : B3u
    Excitation no.   1 excitation energy    12.34567890 a.u.    1.23E-06 (converged)
    Linear symmetry:  1u                       335.9430 eV
    A - BEDcZ02X01Y00Z01     B3u  T-        -0.12345678E-02 a.u.
    """
    found: dict[tuple[str, str], Excitation] = {}  # an analysis of the states lists them a second time
    irrep, state = "", None
    for offset, line in source.lines(start, end):
        words = line.split()
        if FIRST.decode() in line:
            irrep = line.partition(":")[2].strip()
        elif match := _STATE.match(line):
            state = Excitation(row_numbers(source, match[2], offset, 1)[0], irrep, "NOT" not in line)
            found[irrep, match[1]] = state
        elif state and words[:1] in (["Linear"], ["Nonrel."]) and ":" in line:
            state.symmetry = " ".join(line.partition(":")[2].split()[:-2])
        elif state and words[:2] == ["A", "-"] and len(words) > 4 and (component := _component(words[2])):
            sign = -1 if words[2].endswith("DIPVEL") else 1  # it is opposite to the length form
            state.moments[component] = sign * row_numbers(source, " ".join(words[5:-1]), offset, 1)[0]
    if not found or not all(1e-8 <= abs(state.energy) < 1e6 for state in found.values()):
        raise source.error("there is no excitation, or one has an impossible energy; did the solver converge?", start)
    return list(found.values())


def _component(label: str) -> Component | None:
    """`BEDcZ02X01Y00Z01` is x z times the current along z, and `EpolL02X01Y00Z01` is x z."""
    if match := _DIPOLE.fullmatch(label):
        return "length" if match[2] == "LEN" else "velocity", ("XYZ".index(match[1]),)
    if match := _POLYNOMIAL.fullmatch(label):
        indices = [axis for axis in range(3) for _ in range(int(match[axis + 2]))]
        indices += ["XYZ".index(match[1])] if match[1] else []
        if 1 <= len(indices) <= 3:
            return "velocity" if match[1] else "length", tuple(indices)
    return None


def _tensors(source: Source, excitations: list[Excitation], tables: list[GaugeTable], origin: Array) -> Tensors | None:
    """Components that vanish by symmetry are not printed, and neither are whole orders that do."""
    known = {(form, len(indices)) for state in excitations for form, indices in state.moments}
    if not known:
        return None
    # .OPERATOR can ask for one component of a dipole, and then the others are unknown.
    if all(source.find(key) < 0 for key in (b"\n.INTENS", b"BEDc", b"EpolL")):
        labels = {"length": "DIPLEN", "velocity": "DIPVEL"}
        known = {(form, 1) for form, _ in known if all(source.find(f"{a}{labels[form]}".encode()) >= 0 for a in "XYZ")}
    for table in tables:
        if table.gauge != "full":
            known |= {(table.gauge, rank) for rank in ((1, 2, 3) if "2" in table.columns else (1,))}
    raw = {(form, rank): np.zeros((len(excitations), *[3] * rank)) for form, rank in known}
    for row, state in enumerate(excitations):
        for (form, indices), value in state.moments.items():
            symmetric = len(indices) - (form == "velocity")
            for order in permutations(indices[:symmetric]) if (form, len(indices)) in raw else ():
                raw[form, len(indices)][(row, *order, *indices[symmetric:])] = value
    tensors = Tensors(origin)
    if ("velocity", 1) in raw:
        energy = np.array([state.energy for state in excitations])
        second = raw.get(("velocity", 3))  # printed with the 1/2! of the exponential
        r = None if second is None else 2 * second
        tensors = from_gradients(energy, origin, raw["velocity", 1], raw.get(("velocity", 2)), r)
    dipole, quadrupole, octupole = (raw.get(("length", rank)) for rank in (1, 2, 3))
    tensors = replace(tensors, length_dipole=dipole, length_quadrupole=quadrupole, length_octupole=octupole)
    resolution = {name: 1e-8 * float(np.abs(tensor).max()) for name, tensor in tensors.items()}
    return replace(tensors, resolution=resolution) if resolution else None


def _tables(source: Source, start: int, end: int, excitations: list[Excitation]) -> Iterator[GaugeTable]:
    for offset in source.find_all(b"sotropic oscillator strengths (", start, end):
        title = source.line(offset)
        gauge = next((gauge for words, gauge in GAUGES.items() if words in title), None)
        if gauge is None:
            continue
        beam = None
        if "Anisotropic" in title:
            k, polarization = (
                _vector(source, key, offset) for key in (b"* Unit wave vector", b"* Polarization vector")
            )
            if k is None or polarization is None:
                raise source.error("an oriented table states no wave vector or polarization; is it edited?", offset)
            beam = (k, polarization)
        yield GaugeTable(gauge, _columns(source, offset, excitations), beam)


def _columns(source: Source, start: int, excitations: list[Excitation]) -> dict[str, Array]:
    """States under the threshold have no row, and the length gauge has rows of parts, which are skipped.

    Level    Frequency (eV) Symmetry    f(total)        f( 0)           f( 2)
        1        335.94300  B3u  1u     1.230000E-02    1.234567E-02   -4.567000E-05
                                               Q-Q      1.234567E-02   -1.000000E-05
    Sum of oscillator strengths (general length) :  1.23000E-02
    """
    lines = source.lines(start)
    header = next((line for _, line in islice(lines, 8) if line.lstrip().startswith("Level")), "")
    names = re.findall(r"f\( *(total|[0-9]+)\)", header)
    values = np.full((len(names), len(excitations)), np.nan)
    energies = np.array([state.energy for state in excitations]) * EV_PER_HARTREE
    irreps = np.array([state.irrep for state in excitations])
    count, offset = 0, start
    for offset, line in lines if names else ():
        words = line.split()
        if line.lstrip().startswith("Sum of oscillator strengths"):
            return dict(zip(names, values, strict=True))
        if not words or words[0] in ("Q-Q", "M-Q", "M-M") or not line.strip("-= "):
            continue
        if not re.fullmatch("[0-9]{1,9}", words[0]) or len(words) < 3 + len(names) or source.ends_in_mid_line(offset):
            break
        energy, *row = row_numbers(source, " ".join([words[1], *words[-len(names) :]]), offset, len(names) + 1)
        # Degenerate states may be listed in any order, so the level only breaks ties.
        fitting = (np.abs(energies - energy) < 1e-5 + 2e-7 * abs(energy)) & np.isnan(values[0])
        free = np.flatnonzero(fitting & (irreps == words[2]) if words[2] in irreps else fitting)
        if not len(free):
            raise source.error(f"no excitation has this row's energy of {energy} eV; is the file edited?", offset)
        values[:, free[np.abs(free + 1 - int(words[0])).argmin()]] = row
        count += 1
    raise broken_off(source, f"a table of strengths stops after {count} rows", offset, FINISHED)


def _strengths(table: GaugeTable, origin: Array | None) -> Iterator[Strengths]:
    """f(total) of a gauge is not passed on: it includes the orders above the second."""
    k, polarization = table.beam or (None, None)
    columns, form = table.columns, "length" if table.gauge == "length" else "velocity"
    found: list[tuple[str, Array, str]] = []
    if table.gauge == "full" and "total" in columns:
        found.append(("exact", columns["total"], "full light-matter interaction"))
    if table.gauge != "full" and "0" in columns:
        found.append(("dipole", columns["0"], f"f(0), {form} gauge"))
        if "2" in columns:
            level = "second-order" if form == "velocity" else "second-order-length"
            # An oriented table has the wrong sign on its M-Q part, which the raw moments and f(exact) both show.
            level = UNUSABLE if form == "length" and table.beam else level
            found.append((level, columns["0"] + columns["2"], f"f(0) + f(2), {form} gauge"))
    for level, f, description in found:
        if not np.isnan(f).all():
            yield Strengths(
                level,
                form,
                f,
                description,
                origin=origin if level == "second-order-length" else None,
                terms={"mu2": columns["0"]} if level.startswith("second-order") else {},
                resolution=1e-6 * float(np.nanmax(np.abs(f))),
                k=k,
                polarization=polarization,
            )


def _reproduces(tensors: Tensors, energy: Array, strengths: tuple[Strengths, ...]) -> bool:
    """Whether the moments give the isotropic tables, summed over each degenerate level."""
    level = np.concatenate([[0], np.cumsum(np.diff(energy) > 1e-7)])
    for column in strengths:
        mu, quadrupole, octupole = tensors.electric(column.form)
        if column.k is not None or mu is None or column.level not in ("dipole", "second-order"):
            continue
        parts = [terms.dipole_squared(energy, mu)]
        if column.level == "second-order":
            m, big_m = tensors.magnetic_dipole, tensors.magnetic_quadrupole
            if quadrupole is None or octupole is None or m is None or big_m is None:
                return False
            parts += [terms.quadrupole_squared(energy, quadrupole), terms.dipole_squared(energy, m)]
            parts += [terms.dipole_octupole(energy, mu, octupole), terms.dipole_magnetic_quadrupole(energy, mu, big_m)]
        error = np.bincount(level, np.sum(parts, axis=0) - column.f)
        if (np.abs(error) > 1e-5 * np.bincount(level, np.abs(parts).sum(axis=0)) + 1e-14).any():
            return False
    return True


def _vector(source: Source, key: bytes, end: int) -> Array | None:
    """The last line such as ` * Unit wave vector   :   0.0000000000   0.0000000000   1.0000000000`."""
    offset = source.rfind(key, 0, end)
    return None if offset < 0 else np.array(row_numbers(source, source.line(offset).partition(":")[2], offset, 3))


def _ground_energy(source: Source, summary: int) -> float | None:
    """0     0.0000000000      0.000000000000      -76.123456789012 (   1 * )"""
    match = re.search(r"\n +0 +0\.0+ +0\.0+ +(-?[0-9]{1,9}\.[0-9]+) \(", source.text(summary, summary + 2000))
    return to_float(match[1]) if match else None
