"""The store of what an output prints."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import UNUSABLE, MomentStore, Provenance
from xasquad.readers.common import UNFINISHED, no_states, pick_set
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca import advice, columns, job, populations
from xasquad.readers.orca.emission import per_electron
from xasquad.readers.orca.states import ends, states_and_roots
from xasquad.readers.orca.tables import OrcaTable, aligned, cut_short, last_row, read_table
from xasquad.readers.orca.titles import ABSORPTION, ORBITAL_ABSORPTION, ORBITAL_EMISSION, PrintedSpectrum, find_spectra
from xasquad.readers.state_sets import CutShortError
from xasquad.units import Array


class OrcaRun(NamedTuple):
    """A printed store, and the tables that it is made of.

    `response` is set for TD-DFT and CIS. `roots` gives each state's place among the roots of the reference's
    multiplicity, from 0, and is −1 for a spin-forbidden one.
    """

    store: MomentStore
    spectrum: PrintedSpectrum
    response: job.Response | None
    roots: Array


def read_printed(source: Source, options: ReadOptions, emission: bool) -> OrcaRun:
    spectra = find_spectra(source)
    sets = _sets_of_states(spectra, options, emission)
    if not sets:
        raise advice.nothing_printed(source, options, spectra, emission)
    finished = job.finished(source, spectra[-1].offset)
    warnings = [] if finished else [UNFINISHED]
    if not finished and len(sets) > 1 and _is_incomplete(source, sets[-1], sets[-2]):
        sets.pop()
        warnings.append(Message("set-cut-short", "the last set of states is cut short, so it is left out"))
    spectrum, picked = pick_set(source, sets, options)
    notes = list(picked)
    if spectrum.subject == ORBITAL_ABSORPTION:
        text = "these are the one-electron transitions of %xes, which reach every virtual orbital"
        notes.append(Message("one-electron-lines", text))
    if not emission and any(other.is_emission and other.geometry == spectrum.geometry for other in spectra):
        notes.append(Message("has-emission", "the output has emission tables too, which --emission reads"))
    tables = _read_tables(source, spectrum, finished)
    if spectrum.spin_orbit:
        tables = _without_zero_energies(source, tables, notes)
        warnings += _held_against_spin_free(source, tables, spectrum, spectra)
    run = _run(source, options, spectrum, tables)
    store = replace(run.store, warnings=(*warnings, *run.store.warnings), notes=(*notes, *run.store.notes))
    return run._replace(store=store)


def _sets_of_states(spectra: list[PrintedSpectrum], options: ReadOptions, emission: bool) -> list[PrintedSpectrum]:
    """Those to choose from. Within a job, many-electron states outrank one-electron transitions."""
    wanted = [spectrum for spectrum in spectra if spectrum.is_emission == emission]
    coupled = {(s.geometry, s.subject) for s in wanted if s.spin_orbit and not options.spin_free}
    wanted = [s for s in wanted if s.spin_orbit == ((s.geometry, s.subject) in coupled)]
    return sorted(wanted, key=lambda spectrum: (spectrum.geometry, spectrum.is_between_states))


def _is_incomplete(source: Source, last: PrintedSpectrum, before: PrintedSpectrum) -> bool:
    if last.subject == before.subject and last.titles.keys() < before.titles.keys():
        return True
    try:
        _read_tables(source, last, finished=False)
    except CutShortError:
        return True
    return False


def _read_tables(source: Source, spectrum: PrintedSpectrum, finished: bool) -> dict[str, OrcaTable]:
    """The tables by kind, all with the same rows."""
    announced = None
    if not finished and spectrum.subject == ABSORPTION and not spectrum.spin_orbit and spectrum.has_heading:
        announced = job.announced_rows(source, spectrum.method, spectrum.geometry, spectrum.offset)
    (first_kind, title), *others = spectrum.titles.items()
    first = read_table(source, first_kind, title, announced)
    if announced and not others and len(first.labels) < announced:
        raise cut_short(source, last_row(source, first), len(first.labels), announced)
    tables = {first_kind: first}
    for kind, title in others:
        tables[kind] = aligned(source, kind, read_table(source, kind, title, len(first.labels)), first)
    return tables


def _run(source: Source, options: ReadOptions, spectrum: PrintedSpectrum, tables: dict[str, OrcaTable]) -> OrcaRun:
    start, end = spectrum.geometry, spectrum.offset
    version = job.version(source)
    is_response = spectrum.has_heading and spectrum.subject == ABSORPTION and spectrum.method != "ROCIS"
    response = job.response(source, start, end) if is_response else None
    first = next(iter(tables.values()))
    states, roots = states_and_roots(first, spectrum, response)
    is_thermal = spectrum.spin_orbit and spectrum.subject == ABSORPTION
    initial_states = populations.initial_states(source, spectrum, first) if is_thermal else None
    if initial_states is not None:
        tables, initial_states = populations.without_weights(tables, initial_states)
    origin = job.origin(source, start, end)
    strengths = columns.strengths(tables, origin)
    if not strengths:
        raise source.error("the spectrum's first tables are missing; is the file edited?", spectrum.offset)
    is_coupled_rocis = spectrum.spin_orbit and spectrum.method == "ROCIS"
    if is_coupled_rocis and (version or "").startswith("4.0"):
        strengths = [
            columns.corrected_velocity(column, states.energy) if column.form == "velocity" else column
            for column in strengths
        ]
    unused = [f"{column.description} is" for column in strengths if column.level == UNUSABLE]
    unused += [f"{title} has an unknown layout and is" for title in spectrum.unknown]
    warnings = [Message("unused-table", f"the table {text} not used") for text in unused]
    warnings += _doubts(spectrum, first, is_weighted=initial_states is not None)
    if is_coupled_rocis and any(column.level not in ("dipole", UNUSABLE) for column in strengths):
        warnings.append(advice.ILL_DEFINED_QUADRUPOLES)
    has_best_table = "independent velocity" in tables
    store = MomentStore(
        Provenance("ORCA", version, spectrum.method, (source.name,)),
        states,
        job.atoms(source, start),
        columns.tensors(tables, strengths, origin, moduli=spectrum.spin_orbit),
        tuple(strengths),
        ground_energy=job.scf_energy(source, start, end) if spectrum.has_heading else None,
        emission=spectrum.is_emission,
        spin_orbit=spectrum.spin_orbit,
        warnings=tuple(warnings),
        advice=() if has_best_table else (advice.for_higher_level(source, options, spectrum, response),),
        initial_states=initial_states,
    )
    if spectrum.subject == ORBITAL_EMISSION and not spectrum.spin_orbit:
        way_out = advice.for_emission_from_orbitals(source, options)
        store = per_electron(store, job.closed_shell(source, end), first.is_in_ev_only, way_out)
    return OrcaRun(store, spectrum, response, roots)


def _without_zero_energies(source: Source, tables: dict[str, OrcaTable], notes: list[str]) -> dict[str, OrcaTable]:
    """Rows between the partners of a degenerate ground state are no transitions."""
    first = next(iter(tables.values()))
    rows = np.flatnonzero(first.energy != 0)
    if len(rows) == len(first.energy):
        return tables
    if not len(rows):
        raise no_states(source, "its spin-orbit table stays within the ground state, so ask for more roots")
    text = f"rows of zero energy, within the ground multiplet, are left out: {len(first.energy) - len(rows)}"
    notes.append(Message("zero-energy-rows", text))
    return {kind: table.select(rows) for kind, table in tables.items()}


def _doubts(spectrum: PrintedSpectrum, table: OrcaTable, is_weighted: bool) -> list[Message]:
    doubts = []
    if spectrum.side in ("LEFT", "RIGHT"):
        text = f"only {spectrum.side.lower()} transition moments are printed, whose strengths are approximate"
        doubts.append(Message("one-sided-moments", text))
    if spectrum.is_between_states and not is_weighted and not table.is_weighted and not table.labels[0].isdecimal():
        count = len(set(ends(table, spectrum)[0]))
        if count > 1:
            text = f"the rows start from {count} states and are not weighted with populations"
            doubts.append(Message("unweighted-initial-states", f"{text}, so a spectrum is their sum, not their mean"))
    return doubts


def _held_against_spin_free(
    source: Source, tables: dict[str, OrcaTable], spectrum: PrintedSpectrum, spectra: list[PrintedSpectrum]
) -> list[Message]:
    """Spin-orbit coupling moves absorption between states but creates none."""
    parents = [s for s in spectra if s[:3] == (ABSORPTION, False, spectrum.geometry) and s.offset < spectrum.offset]
    if spectrum.subject != ABSORPTION or not parents or "length" not in parents[-1].titles or "length" not in tables:
        return []
    before = read_table(source, "length", parents[-1].titles["length"], None).values[:, 0].sum()
    after = tables["length"].values[:, 0].sum()
    if after <= 2 * before + 1e-4:
        return []
    text = (
        f"the spin-orbit table is unphysical: its strengths add up to {after:.3g}, against {before:.3g} without "
        "the coupling; do not publish them, and use --spin-free or another version of ORCA"
    )
    return [Message("unphysical-spin-orbit", text)]
