"""CP2K's XAS_TDP module: the strengths of its .spectrum file, with what the main output says about them."""

import re
from dataclasses import replace

import numpy as np

from xasquad import elements
from xasquad.errors import InputError, MissingDataError
from xasquad.files.numbers import to_float
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.readers.axes import along_axes
from xasquad.readers.common import find_companion, pick_set
from xasquad.readers.cp2k.output import JOB_END, Cp2kStep, find_steps
from xasquad.readers.cp2k.response_blocks import MARK, DonorBlock, read_blocks, split_into_runs
from xasquad.readers.options import ReadOptions
from xasquad.units import EV_PER_HARTREE, Array

STEP_START = b"Starting TDDFPT driven X-rays"
STEP_END = b"End of TDDFPT driven X-rays"
RESOLUTION = 1e-6
VELOCITY_MENDED = 2024  # earlier versions treat the antisymmetric gradient matrix as symmetric
MULTIPLICITY = {"singlet": 1, "triplet": 3}
EDGES = {"1s": "K", "2s": "L1", "2p": "L3"}

FAULTY_VELOCITY = Message(
    "faulty-velocity",
    "velocity-form strengths of CP2K before 2024.1 change with the order of the atoms, by 10 % and more; "
    "use a later version, or DIPOLE_FORM LENGTH",
)
UNKNOWN_FORM = Message(
    "unknown-form",
    "without the main output, the dipole is taken to be in CP2K's default velocity form, "
    "which is faulty before version 2024.1; give the main output",
)

#     First singlet XAS excitation energy (eV):               7012.345678
_FIRST = b"XAS excitation energy (eV):"
_FIRST_ENERGY = re.compile(r"First (\S+) XAS excitation energy \(eV\): *(\S+)")

# The kind and the first energy of each block, by which an output and its .spectrum file know each other.
Signature = list[tuple[str, float]]


def read_output(output: Source, options: ReadOptions) -> MomentStore:
    steps = [step for step in find_steps(output, STEP_START, STEP_END) if _printed_signature(step)]
    if not steps and output.rfind(JOB_END) < 0:
        raise output.error("the job stopped before XAS_TDP gave any states; look at the end of the output")
    if not steps:
        cause = "XAS_TDP reports no first excitation energy, as after CHECK_ONLY or XPS_ONLY"
        raise MissingDataError(output.name, f"{cause}; give a run that solves for the states")
    step, notes = pick_set(output, [step for step in steps if step.complete] or steps[-1:], options)
    if output.find(b"\n" + MARK) >= 0:  # FILENAME __STD_OUT__
        return _described(step, output, _blocks_of(step, steps, output), options, notes)
    name = f"{step.project}.spectrum"
    path = find_companion(output, options, (".spectrum",), (name,))
    if path is None:
        raise MissingDataError(
            output.name, f"CP2K writes its strengths to {name}; put that beside the output, or name it with --with"
        )
    with Source.open(path) as spectrum:
        return _described(step, spectrum, _blocks_of(step, steps, spectrum), options, notes)


def read_spectrum(spectrum: Source, options: ReadOptions) -> MomentStore:
    """A .spectrum file as the main input. An output beside it is used if it reports the same blocks."""
    blocks, notes = pick_set(spectrum, split_into_runs(read_blocks(spectrum)), options)
    path = None if options.printed else find_companion(spectrum, options, (".out", ".log"))
    if path is not None:
        try:
            with Source.open(path) as output:
                steps = find_steps(output, STEP_START, STEP_END)
                fitting = [step for step in steps if _printed_signature(step) == _signature(blocks)]
                # Reruns that differ only in the dipole's form cannot be told apart by their energies.
                if len(fitting) == 1 or (fitting and options.job is None):
                    store = _described(fitting[-1], spectrum, blocks, options, notes)
                    return replace(store, provenance=replace(store.provenance, files=(spectrum.name, output.name)))
        except InputError as error:
            notes += (Message("output-not-used", f"the output beside it was not used: {error}"),)
    store = _store(Provenance("CP2K", method="XAS_TDP", files=(spectrum.name,)), blocks, None, "velocity", options)
    return replace(store, warnings=(UNKNOWN_FORM,), notes=(*notes, *store.notes))


def _signature(blocks: list[DonorBlock]) -> Signature:
    return [(block.kind, float(block.energy_ev[0])) for block in blocks]


def _printed_signature(step: Cp2kStep) -> Signature:
    offsets = step.output.find_all(_FIRST, step.start, step.end)
    lines = (step.output.line(offset) for offset in offsets if not step.output.ends_in_mid_line(offset))
    found = filter(None, map(_FIRST_ENERGY.search, lines))
    return [(first[1].replace("SOC", "spin-orbit"), to_float(first[2])) for first in found]


def _blocks_of(step: Cp2kStep, steps: list[Cp2kStep], spectrum: Source) -> list[DonorBlock]:
    """The blocks that this step wrote. Equal steps take equal stretches of the file in order, from the end."""
    blocks, wanted = read_blocks(spectrum), _printed_signature(step)
    signature = _signature(blocks)
    starts = [i for i, first in enumerate(signature) if first == wanted[0] and signature[i : i + len(wanted)] == wanted]
    later = sum(_printed_signature(other) == wanted for other in steps if other.start > step.start)
    if len(starts) <= later:
        raise spectrum.error("it does not hold the states that the main output reports; give the files of one job")
    return blocks[starts[-1 - later] :][: len(wanted)]


def _described(
    step: Cp2kStep, spectrum: Source, blocks: list[DonorBlock], options: ReadOptions, notes: tuple[str, ...]
) -> MomentStore:
    """The store of these blocks, with what the main output adds."""
    settings_end = step.output.find(_FIRST, step.start)
    form = step.setting(b"XAS_TDP| Transition Dipole Representation", settings_end).lower()
    if form not in ("length", "velocity"):
        raise step.output.error("XAS_TDP does not say which form its dipole has; was the file edited?", step.start)
    tda = step.setting(b"XAS_TDP| Tamm-Dancoff Approximation (TDA)", settings_end) == "On"
    files = tuple(dict.fromkeys((step.output.name, spectrum.name)))
    store = _store(
        Provenance("CP2K", step.version, "XAS_TDP" + tda * " (TDA)", files), blocks, step.atoms(), form, options
    )
    faulty = form == "velocity" and int((step.version or "0").partition(".")[0]) < VELOCITY_MENDED
    return replace(
        store,
        ground_energy=step.ground_energy(),
        warnings=(*step.warnings(), *[FAULTY_VELOCITY] * faulty),
        notes=(*notes, *store.notes),
    )


def _store(
    provenance: Provenance, blocks: list[DonorBlock], atoms: Atoms | None, form: str, options: ReadOptions
) -> MomentStore:
    coupled = set() if options.spin_free else {(b.atom, b.donor) for b in blocks if b.kind == "spin-orbit"}
    blocks = [block for block in blocks if (block.kind == "spin-orbit") == ((block.atom, block.donor) in coupled)]
    sizes = [len(block.energy_ev) for block in blocks]
    multiplicity = np.repeat([MULTIPLICITY.get(block.kind, np.nan) for block in blocks], sizes)
    states = States(
        np.concatenate([block.energy_ev for block in blocks]) / EV_PER_HARTREE,
        labels=tuple(
            f"{block.symbol}{block.atom} {block.donor} {block.kind} {row + 1}"
            for block, size in zip(blocks, sizes, strict=True)
            for row in range(size)
        ),
        multiplicity=None if np.isnan(multiplicity).all() else multiplicity,
        hole_atoms=np.repeat([block.atom - 1 for block in blocks], sizes),
        edges=tuple(np.repeat([_edge(block, atoms) for block in blocks], sizes).tolist()),
    )
    absorbers = tuple(dict.fromkeys(block.atom - 1 for block in blocks)) if atoms else ()
    origin = atoms.positions[absorbers[0]] if atoms and len(absorbers) == 1 else None
    donors = list(dict.fromkeys(f"{block.symbol}{block.atom} {block.donor}" for block in blocks))
    listed = ", ".join(donors[:6]) + ", ..." * (len(donors) > 6)
    note = Message("several-donors", f"the run has {len(donors)} donor states: {listed}")
    return MomentStore(
        provenance,
        states,
        atoms,
        strengths=_strengths(blocks, form, origin),
        absorbers=absorbers,
        spin_orbit=bool(coupled),
        notes=(note,) if len(donors) > 1 else (),
        advice=(_advice(blocks[0]),),
    )


def _advice(block: DonorBlock) -> str:
    """CP2K prints either the quadrupole strength or the three axes."""
    if block.quadrupole is not None:
        return "CP2K gives no higher level, and for oriented samples XYZ_DIPOLE (from 2023.2) in place of QUADRUPOLE"
    if block.parts is not None:
        return "QUADRUPOLE in the XAS_TDP section prints quadrupole strengths in place of the x, y and z columns"
    return "add QUADRUPOLE to the XAS_TDP section or, for oriented samples, XYZ_DIPOLE (from 2023.2)"


def _edge(block: DonorBlock, atoms: Atoms | None) -> str:
    """A kind's name need not be its element's symbol."""
    number = int(atoms.numbers[block.atom - 1]) if atoms else elements.atomic_number(block.symbol)
    return f"{elements.SYMBOLS[number]}-{EDGES[block.donor]}" if number and block.donor in EDGES else ""


def _strengths(blocks: list[DonorBlock], form: str, origin: Array | None) -> tuple[Strengths, ...]:
    """CP2K has no m² term. About the excited atom that term is negligible, so its sum counts as `truncated`."""
    dipole = np.concatenate([block.dipole for block in blocks])
    found = [Strengths("dipole", form, dipole, "fosc dipole", terms={"mu2": dipole}, resolution=RESOLUTION)]
    parts = [block.parts for block in blocks if block.parts is not None]
    if len(parts) == len(blocks):
        found += along_axes(form, np.concatenate(parts), RESOLUTION)
    quadrupoles = [block.quadrupole for block in blocks if block.quadrupole is not None]
    if len(quadrupoles) == len(blocks):
        terms = {"mu2": dipole, "Q2": np.concatenate(quadrupoles)}
        text = "fosc dipole + length-form fosc quadrupole about each excited atom, without m²"
        found.append(
            Strengths("truncated", form, dipole + terms["Q2"], text, origin, terms, RESOLUTION, on_absorber=True)
        )
    return tuple(found)
