"""The tensors of a TD-DFT run, from the first amplitudes and orbitals that reproduce its printed moments."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xasquad.errors import InputError
from xasquad.files.source import Source
from xasquad.integrals.orbitals import Orbitals
from xasquad.integrals.recompute import MismatchError, with_wavefunction
from xasquad.moments.store import MomentStore
from xasquad.moments.wavefunction import Wavefunction
from xasquad.readers.dispatch import reported
from xasquad.readers.orca.cis import Amplitudes, read_cis
from xasquad.readers.orca.companions import is_json
from xasquad.readers.orca.json_export import read_amplitudes
from xasquad.readers.orca.localisation import with_localised_holes
from xasquad.readers.orca.orbitals import load_orbitals
from xasquad.readers.orca.printed import Run
from xasquad.units import EV_PER_HARTREE, WAVENUMBERS_PER_HARTREE

PRINTED_ORBITAL_NOISE = 1e-5  # in a length dipole


def recomputed(
    source: Source, run: Run, amplitude_files: Sequence[Path], orbital_files: Sequence[Path | None]
) -> MomentStore:
    """Raises MismatchError, with the reason for each file, if no pair of files serves."""
    failures: list[str] = []
    for amplitude_file in amplitude_files:
        try:
            amplitudes = _load_amplitudes(amplitude_file, run)
        except InputError as error:
            failures.append(str(error))
            continue
        for orbital_file in orbital_files:
            try:
                orbitals = load_orbitals(source, orbital_file, run.store.atoms, run.start, run.end)
                check = _checked if orbital_file else _checked_coarsely
                store = check(run, orbitals, amplitudes, (str(amplitude_file), *orbitals.files))
            except InputError as error:
                failures.append(str(error))
            except (MismatchError, ValueError) as error:
                failures.append(f"with {amplitude_file} and {orbital_file or 'the printed orbitals'}, {error}")
            else:
                return replace(store, notes=(*store.notes, *(f"passed over: {text}" for text in failures)))
    raise MismatchError("; ".join(dict.fromkeys(failures)))


def _load_amplitudes(path: Path, run: Run) -> Amplitudes:
    """Amplitudes with as many roots as the output prints, and of the same energies."""
    with Source.open(path) as file, reported(file.name):
        amplitudes = read_amplitudes(file) if is_json(path) else read_cis(file)
    allowed = run.roots >= 0
    if len(amplitudes.plus) != allowed.sum():
        cause = f"it has {len(amplitudes.plus)} spin-allowed roots, but the output has {allowed.sum()}"
        raise InputError(path, f"{cause}; is it from another run or a later job?")
    if not len(amplitudes.energies):
        return amplitudes
    printed = run.store.states.energy[allowed]
    stored = np.where(np.abs(amplitudes.energies) < 1e6, amplitudes.energies, 1e6)
    if amplitudes.ordered:
        error = np.abs(stored[run.roots[allowed]] - printed)
    else:
        stored = np.sort(stored)
        above = np.searchsorted(stored, printed)
        error = np.abs(stored[np.clip([above - 1, above], 0, len(stored) - 1)] - printed).min(axis=0)
    if (error > 0.25 / WAVENUMBERS_PER_HARTREE + 3e-7 * np.abs(printed)).any():
        cause = f"its energies differ from the printed ones by up to {error.max() * EV_PER_HARTREE:.2g} eV"
        raise InputError(path, f"{cause}; is it from another run, or are the printed ones corrected for doubles?")
    return amplitudes


def _checked(run: Run, orbitals: Orbitals, amplitudes: Amplitudes, files: Sequence[str]) -> MomentStore:
    printed = replace(run.store, atoms=orbitals.atoms)
    wavefunction = _wavefunction(run, orbitals, amplitudes)
    try:
        return with_wavefunction(printed, wavefunction, files)
    except MismatchError as error:
        if run.response is None or not any(len(localised) > 1 for localised in run.response.localised):
            raise
        try:
            wavefunction = with_localised_holes(printed, wavefunction, orbitals, run.response.localised)
            store = with_wavefunction(printed, wavefunction, files)
        except MismatchError:
            raise MismatchError(f"{error} (XASLoc changed the core orbitals, and they were not recovered)") from None
        return store.with_note(
            "the core orbitals of XASLoc are not in the files, and were fitted to the printed dipoles"
        )


def _checked_coarsely(run: Run, orbitals: Orbitals, amplitudes: Amplitudes, files: Sequence[str]) -> MomentStore:
    """Orbitals with six decimals cannot give all nine of a core excitation's printed strength."""
    printed = run.store
    energy = max(float(np.abs(printed.states.energy).max()), 1.0)
    strengths = []
    for column in printed.strengths:
        noise = np.sqrt(8 / 3 * energy * np.abs(column.f).max()) * PRINTED_ORBITAL_NOISE  # from f = (2E/3) mu²
        coarse = column.level == "dipole" and column.form == "length"
        strengths.append(replace(column, resolution=column.resolution + float(noise)) if coarse else column)
    coarsened = run._replace(store=replace(printed, strengths=tuple(strengths)))
    store = replace(_checked(coarsened, orbitals, amplitudes, files), strengths=printed.strengths)
    return store.with_note("the printed orbitals have six decimals, which leaves a pre-edge about three digits")


def _wavefunction(run: Run, orbitals: Orbitals, amplitudes: Amplitudes) -> Wavefunction:
    """A row for every printed state, of zeros for the spin-forbidden ones."""
    if len(amplitudes.windows) != len(orbitals.sets):
        raise MismatchError("only one of amplitudes and orbitals is unrestricted, so they are from different runs")
    weights = np.where(run.roots >= 0, np.sqrt(2) if orbitals.restricted else 1.0, 0.0)[:, None, None]
    channels = []
    start = 0
    for spin, window in enumerate(amplitudes.windows):
        coefficients = orbitals.sets[spin].coefficients
        if window.particles.stop > coefficients.shape[1]:
            raise MismatchError(f"the amplitudes need {window.particles.stop} orbitals of {coefficients.shape[1]}")
        # Linear dependencies of the basis leave orbitals of zeros.
        particles = np.array(window.particles, dtype=int)
        real = coefficients[:, particles].any(axis=0)
        shape = (len(run.roots), len(window.holes), len(particles))
        plus, minus = (
            weights * vectors[run.roots, start : start + window.size].reshape(shape)[:, :, real]
            for vectors in (amplitudes.plus, amplitudes.minus)
        )
        channels.append(orbitals.channel(spin, window.holes, particles[real], plus, minus))
        start += window.size
    return Wavefunction(orbitals.basis, tuple(channels))
