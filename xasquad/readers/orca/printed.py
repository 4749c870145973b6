"""The store of what an output prints."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.moments.store import UNUSABLE, MomentStore, Provenance, States
from xasquad.readers.common import UNFINISHED, no_states, pick_set
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca import columns, job
from xasquad.readers.orca.emission import per_electron
from xasquad.readers.orca.tables import Table, aligned, cut_short, last_row, read_table
from xasquad.readers.orca.titles import EMISSION, ORBITAL_ABSORPTION, STATES, Spectrum, find_spectra
from xasquad.readers.state_sets import CutShortError
from xasquad.units import Array


class Run(NamedTuple):
    """A printed store, and where its job lies in the file.

    `response` is set for TD-DFT and CIS. `roots` gives each state's place among the roots of the reference's
    multiplicity, from 0, and is −1 for a spin-forbidden one.
    """

    store: MomentStore
    start: int
    end: int
    response: job.Response | None
    roots: Array

    def with_only_advice(self, text: str) -> MomentStore:
        return replace(self.store, advice=(text,))


def read_printed(source: Source, options: ReadOptions, emission: bool) -> Run:
    spectra = find_spectra(source)
    finished = job.finished(source, spectra[-1].offset if spectra else 0)
    sets = _candidates(spectra, options, emission)
    if not sets:
        raise _nothing_printed(source, spectra, emission, finished)
    warnings = [] if finished else [UNFINISHED]
    if not finished and len(sets) > 1 and _is_incomplete(source, sets[-1], sets[-2]):
        sets.pop()
        warnings.append("the last set of states is cut short, so it is left out")
    spectrum, notes = pick_set(source, sets, options)
    tables = _read_tables(source, spectrum, finished)
    run = _run(source, spectrum, tables, warnings, list(notes))
    if spectrum.spin_orbit and spectrum.subject == STATES:
        run = run._replace(store=_held_against_spin_free(source, run.store, spectrum, spectra))
    return run


def _candidates(spectra: list[Spectrum], options: ReadOptions, emission: bool) -> list[Spectrum]:
    """The sets of states to choose from. Within a job, excited states outrank one-electron transitions."""
    wanted = [spectrum for spectrum in spectra if (spectrum.subject == EMISSION) == emission]
    coupled = {(s.geometry, s.subject) for s in wanted if s.spin_orbit and not options.spin_free}
    wanted = [s for s in wanted if s.spin_orbit == ((s.geometry, s.subject) in coupled)]
    return sorted(wanted, key=lambda spectrum: (spectrum.geometry, spectrum.subject == STATES))


def _nothing_printed(source: Source, spectra: list[Spectrum], emission: bool, finished: bool) -> MissingDataError:
    if emission:
        return MissingDataError(source.name, "the output has no emission table; add a %xes block, or keep the .gbw")
    if any(spectrum.subject != EMISSION for spectrum in spectra):
        return MissingDataError(source.name, "the output has spin-orbit tables only; leave out --spin-free")
    if spectra:
        return no_states(source, "it has emission tables only, which --emission reads")
    if not finished:
        return no_states(source, "the job stopped before it printed a spectrum, so look at the end of the output")
    return no_states(source, "add a %tddft or %rocis block with NRoots, or use --emission")


def _is_incomplete(source: Source, last: Spectrum, before: Spectrum) -> bool:
    if last.subject == before.subject and last.titles.keys() < before.titles.keys():
        return True
    try:
        _read_tables(source, last, finished=False)
    except CutShortError:
        return True
    return False


def _read_tables(source: Source, spectrum: Spectrum, finished: bool) -> dict[str, Table]:
    """The tables by kind, all with the same rows."""
    announced = None
    if not finished and spectrum.subject == STATES and not spectrum.spin_orbit:
        announced = job.announced_rows(source, spectrum.method, spectrum.geometry, spectrum.offset)
    (first_kind, title), *others = spectrum.titles.items()
    first = read_table(source, first_kind, title, announced)
    if announced and not others and len(first.labels) < announced:
        raise cut_short(source, last_row(source, first), len(first.labels), announced)
    tables = {first_kind: first}
    for kind, title in others:
        tables[kind] = aligned(source, kind, read_table(source, kind, title, len(first.labels)), first)
    return tables


def _run(source: Source, spectrum: Spectrum, tables: dict[str, Table], warnings: list[str], notes: list[str]) -> Run:
    start, end = spectrum.geometry, spectrum.offset
    version = job.version(source)
    method = spectrum.method or job.marked_method(source, start, end)
    is_response = spectrum.method not in (None, "ROCIS", "%xes")
    response = job.response(source, start, end) if is_response else None
    if spectrum.spin_orbit:
        tables = _without_zero_energies(source, tables, notes)
    first = next(iter(tables.values()))
    states, roots = _states(first, spectrum, response)
    origin = job.origin(source, start, end)
    strengths = columns.strengths(tables, origin)
    if spectrum.spin_orbit and method == "ROCIS" and (version or "").startswith("4.0"):
        strengths = [
            columns.corrected_velocity(column, states.energy) if column.form == "velocity" else column
            for column in strengths
        ]
    if not strengths:
        raise source.error("the spectrum's first tables are missing; is the file edited?", spectrum.offset)
    warnings += [f"the table {column.description} is not used" for column in strengths if column.level == UNUSABLE]
    warnings += [f"the table {title} has an unknown layout and is not used" for title in spectrum.unknown]
    warnings += _doubts(spectrum, first)
    if spectrum.subject == ORBITAL_ABSORPTION:
        notes.append("these are the one-electron transitions of %xes, which reach every virtual orbital")
    store = MomentStore(
        Provenance("ORCA", version, method, (source.name,)),
        states,
        job.atoms(source, start),
        columns.tensors(tables, strengths, origin, moduli=spectrum.spin_orbit),
        tuple(strengths),
        ground_energy=job.scf_energy(source, start, end) if spectrum.method else None,
        emission=spectrum.subject == EMISSION,
        spin_orbit=spectrum.spin_orbit,
        warnings=tuple(warnings),
        notes=tuple(notes),
        advice=() if "independent velocity" in tables else (_advice(spectrum, method, version, response),),
    )
    if store.emission and not store.spin_orbit:
        store = per_electron(store, job.closed_shell(source, end), first.normalised)
    return Run(store, start, end, response, roots)


def _without_zero_energies(source: Source, tables: dict[str, Table], notes: list[str]) -> dict[str, Table]:
    """Rows between the partners of a degenerate ground state are no transitions."""
    first = next(iter(tables.values()))
    rows = np.flatnonzero(first.energy != 0)
    if len(rows) == len(first.energy):
        return tables
    if not len(rows):
        raise no_states(source, "its spin-orbit table stays within the ground state, so ask for more roots")
    notes.append(f"rows of zero energy, within the ground multiplet, are left out: {len(first.energy) - len(rows)}")
    return {kind: table.select(rows) for kind, table in tables.items()}


def _ends(label: str, spectrum: Spectrum) -> tuple[str, str]:
    """The initial and the final state of `3`, `0  3`, `0-1A -> 3-1A`, `0( 1)-> 3( 1) 1` or `7  9a -> 0a`."""
    initial, arrow, final = label.rpartition("->")
    if not arrow:
        initial, _, final = label.rpartition(" ")
    elif spectrum.subject != STATES:
        initial = initial.strip().rpartition(" ")[2]
    return initial.replace(" ", ""), " ".join(final.replace("( ", "(").split())


def _states(table: Table, spectrum: Spectrum, response: job.Response | None) -> tuple[States, Array]:
    count = len(table.labels)
    labels = multiplicity = None
    finals = table.labels
    if not all(map(str.isdecimal, table.labels)):
        initials, finals = map(list, zip(*(_ends(label, spectrum) for label in table.labels), strict=True))
        labels = tuple(f"{initial}->{final.split(' ')[0]}" for initial, final in zip(initials, finals, strict=True))
        # 6.x labels an unrestricted state with its rounded <S²>, which is no multiplicity.
        if spectrum.subject == STATES and not spectrum.spin_orbit and (response is None or response.restricted):
            found = [re.search(r"(?:^\d+-|\) )(\d\d?)", final, re.ASCII) for final in finals]
            multiplicity = np.array([int(match[1]) if match else np.nan for match in found])
    elif table.forbidden.any() or (response is not None and response.restricted):
        multiplicity = np.maximum(table.forbidden, 1)
    if spectrum.subject == STATES:
        numbers = np.array([_leading_number(final) for final in finals])
    else:
        numbers = np.arange(1, count + 1)
    allowed = np.ones(count, dtype=bool) if multiplicity is None else multiplicity == 1
    roots = np.full(count, -1)
    roots[allowed] = np.argsort(np.argsort(numbers[allowed], kind="stable"))
    if len(set(numbers.tolist())) < count or numbers.min() < 1:
        numbers = np.arange(1, count + 1)
    return States(table.energy, numbers, labels, multiplicity), roots


def _leading_number(label: str) -> int:
    digits = label.removesuffix(label.lstrip("0123456789"))
    return int(digits) if 0 < len(digits) < 10 else 0


def _doubts(spectrum: Spectrum, table: Table) -> list[str]:
    doubts = []
    if spectrum.side in ("LEFT", "RIGHT"):
        doubts.append(f"only {spectrum.side.lower()} transition moments are printed, whose strengths are approximate")
    is_plain = spectrum.subject == STATES and not spectrum.spin_orbit and "population" not in table.title.header
    if is_plain and "->" in table.labels[0] and len({_ends(label, spectrum)[0] for label in table.labels}) > 1:
        doubts.append("the rows start from several states, and their strengths are not weighted with populations")
    return doubts


def _held_against_spin_free(
    source: Source, store: MomentStore, spectrum: Spectrum, spectra: list[Spectrum]
) -> MomentStore:
    """Spin-orbit coupling moves intensity between states but creates none."""
    parents = [s for s in spectra if s[:3] == (STATES, False, spectrum.geometry) and s.offset < spectrum.offset]
    if not parents or "length" not in parents[-1].titles or "length" not in spectrum.titles:
        return store
    before = read_table(source, "length", parents[-1].titles["length"], None).values[:, 0].sum()
    after = store.strengths[0].f.sum()
    if after <= 2 * before + 1e-4:
        return store
    return store.with_warning(
        f"the spin-orbit table is unphysical: its strengths add up to {after:.3g}, against {before:.3g} without "
        "the coupling; do not publish them, and use --spin-free or another version of ORCA"
    )


def _advice(spectrum: Spectrum, method: str | None, version: str | None, response: job.Response | None) -> str:
    if response is not None and not spectrum.spin_orbit:
        text = "keep the run's .cis and .gbw files beside the output, or name them with --with"
        can_export = response.restricted and (version or "") >= "6"
        return f"{text}; orca_2json can export the amplitudes too (CIS, CISNRoots)" if can_export else text
    if spectrum.subject == EMISSION and not spectrum.spin_orbit:
        return "keep the run's .gbw file beside the output, or name it with --with"
    if method in ("EOM-CCSD", "ADC(2)"):
        return f"ORCA gives {method} only dipole strengths; STEOM-CCSD, ROCIS and TD-DFT go further"
    if (version or "") >= "6.1":
        return "add DecomposeFosc true to the method's block"
    if (version or "") >= "6":
        return "add DoHigherMoments true and DecomposeFoscVelocity true to the method's block"
    if response is not None:
        return "use --spin-free with the run's .cis and .gbw files, or rerun in ORCA 6.1 with DecomposeFosc true"
    return "rerun in ORCA 6.1 with DecomposeFosc true in the method's block"
