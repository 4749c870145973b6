"""CP2K's XAS module: transition-potential absorption and emission, between single orbitals."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.files.names import plain_name
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import MomentStore, Provenance, States, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.readers.axes import along_axes
from xasquad.readers.common import find_companion, pick_set
from xasquad.readers.cp2k.output import Cp2kStep, find_steps
from xasquad.readers.cp2k.potential_blocks import FILE_NAME, RESOLUTION, CoreOrbitalLines, read_blocks
from xasquad.readers.options import ReadOptions
from xasquad.units import Array

STEP_START = b"START CORE LEVEL SPECTROSCOPY CALCULATION"
STEP_END = b"END CORE LEVEL SPECTROSCOPY CALCULATION"
EMPTY = 0.01  # the occupation below which a final orbital counts as empty

CLOSED_SHELL_ASSUMED = Message(
    "closed-shell-assumed",
    "CP2K gives one spin's matrix elements, and f counts both spins, as for a closed shell; the main output would tell",
)
ONE_SPIN = Message(
    "one-spin",
    "the ground state is an open shell, and f is that of the excited spin alone; add the run of the other SPIN_CHANNEL",
)
FIRST_LINE_MISSING = Message(
    "first-line-missing",
    "with an excited full hole (TP_XFH), CP2K lists no line for the orbital that holds the excited electron",
)


def read_output(output: Source, options: ReadOptions) -> MomentStore:
    """The files of all atoms that a step excited. TP_VAL gives only emission, which is then read unasked."""
    steps = find_steps(output, STEP_START, STEP_END)
    steps = [step for step in steps if step.complete] or steps[-1:]
    step, notes = pick_set(output, steps, options)
    method = _method(step)
    if "DSCF" in method:
        raise MissingDataError(output.name, "METHOD DSCF gives one energy and no spectrum; give the run with TP_HH")
    emission = options.emission or "Only XES" in method
    blocks, files = [], [output.name]
    for atom, path in _spectrum_files(step, "xes" if emission else "xas", options):
        # Each later step has appended a block of its own.
        later = sum(_has_written(other, atom) for other in steps if other.start > step.start)
        with Source.open(path) as spectrum:
            found = read_blocks(spectrum)
            if len(found) <= later:
                raise spectrum.error("it has fewer blocks than the main output has steps; give the files of one job")
        blocks.append(found[-1 - later])
        files.append(str(path))
    return _store(blocks, tuple(files), step, notes)


def read_spectrum(spectrum: Source, options: ReadOptions) -> MomentStore:
    """One file alone. The project's output beside it adds the atoms, if it has the one step that wrote the file."""
    blocks = read_blocks(spectrum)
    block, notes = pick_set(spectrum, blocks, options)
    if options.emission and not block.emission:
        raise MissingDataError(spectrum.name, "this is an absorption spectrum; for emission give the -xes_ file")
    named = spectrum.path and FILE_NAME.fullmatch(plain_name(spectrum.path))
    names = [named["project"] + suffix for suffix in (".out", ".log")] if named else []
    path = None if options.printed else find_companion(spectrum, options, (".out", ".log"), names)
    if path is not None:
        with Source.open(path) as output:
            steps = [step for step in find_steps(output, STEP_START, STEP_END) if _has_written(step, block.atom)]
            if len(steps) == len(blocks):
                return _store([block], (spectrum.name, output.name), steps[blocks.index(block)], notes)
    return _store([block], (spectrum.name,), None, notes)


def _method(step: Cp2kStep) -> str:
    return step.setting(b"XAS| Method", step.end)


def _atoms_after(step: Cp2kStep, words: bytes) -> list[int]:
    """The atom's number in each line with those words."""
    lines = (step.output.line(offset) for offset in step.output.find_all(words, step.start, step.end))
    return [int(found[1]) for line in lines if (found := re.search(r"(?:ATOM|Atom:) +(\d+)", line))]


def _excited_atoms(step: Cp2kStep) -> list[int]:
    """Empty if the print level hides them."""
    return _atoms_after(step, b"with TP approach for ATOM") or _atoms_after(step, b" MO index:")


def _failed_atoms(step: Cp2kStep) -> list[int]:
    return _atoms_after(step, b"SCF with core hole NOT converged")


def _has_written(step: Cp2kStep, atom: int | None) -> bool:
    """Whether the step may have appended to that atom's files."""
    excited = _excited_atoms(step)
    return "DSCF" not in _method(step) and (atom in excited or not excited) and atom not in _failed_atoms(step)


def _spectrum_files(step: Cp2kStep, kind: str, options: ReadOptions) -> list[tuple[int, Path]]:
    """Each file with its atom: those given by `--with`, else the project's beside the output."""
    output = step.output
    given = [Path(name) for name in options.companions]
    found = []
    for path in given or (output.path.parent.iterdir() if output.path else ()):
        named = FILE_NAME.fullmatch(plain_name(path))
        if named and (given or named["project"] == step.project) and named["kind"] in (kind, None):
            found.append((int(named["atom"]), int(named["state"] or 1), path))
    files = [(atom, path) for atom, _, path in sorted(found) if _has_written(step, atom)]
    wanted = [] if given else [atom for atom in _excited_atoms(step) if _has_written(step, atom)]
    missing = sorted(set(wanted) - {atom for atom, _ in files})
    if not files and _failed_atoms(step) and not wanted:
        raise MissingDataError(output.name, "no SCF with a core hole converged; raise MAX_SCF in the XAS section")
    if not files and not step.complete:
        raise output.error("the job stopped within XAS, and no spectrum lies beside it; look at the end of the output")
    if not files or (missing and step.complete):
        name = f"{step.project}-{kind}_at{missing[0] if missing else 'N'}_st1.spectrum"
        raise MissingDataError(
            output.name, f"CP2K writes its strengths to {name}; put that beside the output, or name it with --with"
        )
    return files


def _store(
    blocks: Sequence[CoreOrbitalLines], files: tuple[str, ...], step: Cp2kStep | None, notes: tuple[str, ...]
) -> MomentStore:
    """An absorption line stands for both spins of a closed shell. An emission line is one electron's, as elsewhere."""
    blocks = [block for block in blocks if len(block.energy)]
    if not blocks:
        raise MissingDataError(files[0], "the spectrum has no lines; for absorption, set ADDED_MOS in the XAS section")
    if len({(block.emission, block.form) for block in blocks}) > 1:
        raise MissingDataError(files[0], "its .spectrum files differ in the dipole's form; give the files of one job")
    emission, open_shell = blocks[0].emission, step is not None and step.is_open_shell()
    energy, occupation = _joined(blocks, "energy"), _joined(blocks, "occupation")
    electrons = np.abs(occupation) if emission else np.full(len(energy), 1.0 if open_shell else 2.0)
    strengths, tensors = _intensities(blocks, energy, electrons)
    holes = np.repeat([(block.atom or 0) - 1 for block in blocks], [len(block.energy) for block in blocks])
    atoms = step.atoms() if step else None
    store = MomentStore(
        Provenance("CP2K", step.version if step else None, "transition potential", files),
        States(energy, labels=tuple(label for block in blocks for label in _labels(block)), hole_atoms=holes),
        atoms,
        tensors,
        strengths,
        absorbers=tuple(dict.fromkeys(holes[holes >= 0].tolist())) if atoms else (),
        ground_energy=step.ground_energy() if step else None,
        emission=emission,
        warnings=() if step is None else tuple(_step_warnings(step)),
        notes=notes,
        advice=("CP2K's XAS section gives only dipoles, and XAS_TDP with QUADRUPOLE more",),
    )
    return store if emission else _with_absorption_caveats(store, occupation, step)


def _joined(blocks: Sequence[CoreOrbitalLines], name: str) -> Array:
    return np.concatenate([getattr(block, name) for block in blocks])


def _labels(block: CoreOrbitalLines) -> list[str]:
    core = block.core or "core"
    return [f"{orbital}->{core}" if block.emission else f"{core}->{orbital}" for orbital in block.orbitals.tolist()]


def _intensities(
    blocks: Sequence[CoreOrbitalLines], energy: Array, electrons: Array
) -> tuple[tuple[Strengths, ...], Tensors | None]:
    """f = 2 |∇|² / (3E) for each of a line's `electrons`."""
    form = blocks[0].form or "velocity"  # CP2K's default
    factor = 2 / 3 * electrons / energy
    step = RESOLUTION * float(np.abs(factor).max())
    total = Strengths("dipole", form, factor * _joined(blocks, "squared"), "from the squared dipole", resolution=step)
    if blocks[0].gradient is None:
        return (total, *along_axes(form, factor[:, None] * _joined(blocks, "parts"), step)), None
    scale = np.sqrt(electrons) / energy
    dipole, resolution = scale[:, None] * _joined(blocks, "gradient"), RESOLUTION * float(np.abs(scale).max())
    return (total,), Tensors(np.zeros(3), resolution={f"{form}_dipole": resolution}, **{f"{form}_dipole": dipole})


def _step_warnings(step: Cp2kStep) -> Iterator[Message]:
    yield from step.warnings()
    if failed := _failed_atoms(step):
        listed = ", ".join(map(str, dict.fromkeys(failed)))
        text = f"the SCF with a core hole on atom {listed} did not converge, so those lines are missing"
        yield Message("atoms-missing", f"{text}; raise MAX_SCF in the XAS section")


def _with_absorption_caveats(store: MomentStore, occupation: Array, step: Cp2kStep | None) -> MomentStore:
    warnings = [ONE_SPIN] if step and step.is_open_shell() else []
    if step and "excited full hole" in _method(step):
        warnings.append(FIRST_LINE_MISSING)
    if (count := int((occupation > EMPTY).sum())) and not (step and "excited half hole" in _method(step)):
        text = f"{count} final orbitals are partly occupied, and their f is that of an empty one"
        warnings.append(Message("partly-occupied", f"{text}; if smearing fills them, these lines are too strong"))
    notes = () if step else (CLOSED_SHELL_ASSUMED,)
    return replace(store, warnings=(*store.warnings, *warnings), notes=(*store.notes, *notes))
