"""CP2K's XAS_TDP module: the strengths of its .spectrum file, with what the main output says about them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xasquad import elements
from xasquad.errors import InputError, MissingDataError
from xasquad.files.numbers import floats, to_float
from xasquad.files.source import Source
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.readers.common import UNFINISHED, find_companion, no_states, pick_set
from xasquad.readers.options import ReadOptions
from xasquad.units import ANGSTROM_PER_BOHR, EV_PER_HARTREE, Array

JOB = b"CP2K| version string"
STEP_START = b"Starting TDDFPT driven X-rays"
STEP_END = b"End of TDDFPT driven X-rays"
RESOLUTION = 1e-6
VELOCITY_MENDED = 2024  # earlier versions treat the antisymmetric gradient matrix as symmetric
MULTIPLICITY = {"singlet": 1, "triplet": 3}
EDGES = {"1s": "K", "2s": "L1", "2p": "L3"}

FAULTY_VELOCITY = (
    "velocity-form strengths of CP2K before 2024.1 change with the order of the atoms, by 10 % and more; "
    "use a later version, or DIPOLE_FORM LENGTH"
)
UNKNOWN_FORM = (
    "without the main output, the dipole is taken to be in CP2K's default velocity form, "
    "which is faulty before version 2024.1; give the main output"
)

# ==================================================================================
# XAS TDP singlet excitations (no SOC) for DONOR STATE: 1s,
# from EXCITED ATOM:     2, of KIND (index/symbol):     1/Fe
# ==================================================================================
#    Index     Excitation energy (eV)    fosc dipole (a.u.)   fosc quadrupole (a.u.)
#        1                7012.345678              0.000123                 0.000004
_HEADING = re.compile(
    r"XAS TDP .*(singlet|triplet|spin-conserving|spin-flip|spin-orbit).* DONOR STATE: *(\w+),\s+"
    r"from EXCITED ATOM: *(\d+), of KIND \(index/symbol\): *\d+/(\S+)\s+"
    r"=[-=]+\s+Index +Excitation energy \(eV\) +fosc dipole \(a\.u\.\)(.*)",
    re.ASCII,
)
#     First singlet XAS excitation energy (eV):               7012.345678
_FIRST_ENERGY = re.compile(r"First (\S+) XAS excitation energy \(eV\): *(\S+)")


class Block(NamedTuple):
    """The excitations of one kind from one donor state. `atom` counts from 1."""

    kind: str
    donor: str
    atom: int
    symbol: str
    energy_ev: Array
    dipole: Array
    quadrupole: Array | None


class Step(NamedTuple):
    """One XAS_TDP calculation in a main output: the kind and first energy of each block that it wrote."""

    start: int
    complete: bool
    blocks: list[tuple[str, float]]


def read(source: Source, options: ReadOptions) -> MomentStore:
    if source.find(JOB) < 0 and source.find(STEP_START) < 0:
        return _read_spectrum(source, options)
    steps = _steps(source)
    if not steps:
        if source.find(STEP_START) >= 0 and source.rfind(STEP_END) < 0:
            raise source.error("the job stopped before XAS_TDP gave any states; look at the end of the output")
        raise no_states(source, "of CP2K's methods only XAS_TDP is read, so add that section to &DFT")
    step, notes = pick_set(source, [step for step in steps if step.complete] or steps[-1:], options)
    if source.find(b"\nXAS TDP ") >= 0:  # FILENAME __STD_OUT__
        return _described(source, source, _blocks_of(step, steps, source, _blocks(source)), step, options, notes)
    name = f"{_setting(source, b'GLOBAL| Project name', step.start).rpartition('/')[2] or 'PROJECT'}.spectrum"
    path = find_companion(source, options, (".spectrum",), (name,))
    if path is None:
        raise MissingDataError(
            source.name, f"CP2K writes its strengths to {name}; put that beside the output, or name it with --with"
        )
    with Source.open(path) as spectrum:
        return _described(source, spectrum, _blocks_of(step, steps, spectrum, _blocks(spectrum)), step, options, notes)


def _read_spectrum(spectrum: Source, options: ReadOptions) -> MomentStore:
    """A .spectrum file as the main input. An output beside it is used if it reports the same blocks."""
    blocks, notes = pick_set(spectrum, _runs(_blocks(spectrum)), options)
    path = None if options.printed else find_companion(spectrum, options, (".out", ".log"))
    if path is not None:
        try:
            with Source.open(path) as output:
                fitting = [step for step in _steps(output) if step.blocks == _signature(blocks)]
                # Reruns that differ only in the dipole's form cannot be told apart by their energies.
                if len(fitting) == 1 or (fitting and options.job is None):
                    store = _described(output, spectrum, blocks, fitting[-1], options, notes)
                    return replace(store, provenance=replace(store.provenance, files=(spectrum.name, output.name)))
        except InputError as error:
            notes += (f"the output beside it was not used: {error}",)
    store = _store(Provenance("CP2K", method="XAS_TDP", files=(spectrum.name,)), blocks, None, "velocity", options)
    return replace(store, warnings=(UNKNOWN_FORM,), notes=(*notes, *store.notes))


def _blocks(spectrum: Source) -> list[Block]:
    # The main output's banner has the same words, in the middle of a line.
    starts = [offset for offset in spectrum.find_all(b"XAS TDP ") if spectrum.line_start(offset) == offset]
    blocks = [_block(spectrum, start) for start in starts]
    if spectrum.read(spectrum.size - 2, spectrum.size).strip().endswith(b"="):
        raise spectrum.error("the file stops where a block begins; did the job finish?", spectrum.size - 1)
    if not blocks:
        raise no_states(spectrum, "give the .spectrum file of an XAS_TDP run, or its main output")
    return blocks


def _block(spectrum: Source, start: int) -> Block:
    lines = spectrum.lines(start)
    heading = _HEADING.fullmatch("\n".join(line for _, (_, line) in zip(range(4), lines, strict=False)))
    if not heading:
        raise spectrum.error("the heading of this block is incomplete; did the job finish?", start)
    kind, donor, atom, symbol, further = heading.groups()
    width = 3 + len(re.findall(r"quadrupole|-comp", further))
    rows: list[list[float]] = []
    for offset, line in lines:
        if not line.strip() and rows and not spectrum.ends_in_mid_line(offset):
            _, energy, dipole, *others = np.array(rows).T
            return Block(kind, donor, int(atom), symbol, energy, dipole, others[0] if "quad" in further else None)
        try:
            rows.append(floats(line))
        except ValueError as error:
            raise spectrum.error(f"{error}; did the calculation fail?", offset) from None
        if len(rows[-1]) != width or rows[-1][0] != len(rows):
            raise spectrum.error(f"row {len(rows)} is missing or incomplete; did the job finish?", offset)
    raise spectrum.error(f"the table stops at row {len(rows)}; did the job finish?", spectrum.size - 1)


def _runs(blocks: list[Block]) -> list[list[Block]]:
    """CP2K appends to the file, so a block that comes again starts another run or step."""
    runs: list[dict[tuple[str, str, int], Block]] = []
    for index, block in enumerate(blocks):
        key = (block.kind, block.donor, block.atom)
        if not runs or key in runs[-1] or (block.quadrupole is None) != (blocks[index - 1].quadrupole is None):
            runs.append({})
        runs[-1][key] = block
    return [list(run.values()) for run in runs]


def _signature(blocks: list[Block]) -> list[tuple[str, float]]:
    return [(block.kind, float(block.energy_ev[0])) for block in blocks]


def _steps(output: Source) -> list[Step]:
    starts = list(output.find_all(STEP_START))
    steps = []
    for start, end in zip(starts, [*starts[1:], output.size], strict=False):
        blocks = []
        for offset in output.find_all(b"XAS excitation energy (eV):", start, end):
            first = _FIRST_ENERGY.search(output.line(offset))
            if first and not output.ends_in_mid_line(offset):
                blocks.append((first[1].replace("SOC", "spin-orbit"), to_float(first[2])))
        if blocks:
            steps.append(Step(start, output.find(STEP_END, start, end) >= 0, blocks))
    return steps


def _blocks_of(step: Step, steps: list[Step], spectrum: Source, blocks: list[Block]) -> list[Block]:
    """The blocks that this step wrote. Equal steps take equal stretches of the file in order, from the end."""
    signature, count = _signature(blocks), len(step.blocks)
    starts = [
        i for i, first in enumerate(signature) if first == step.blocks[0] and signature[i : i + count] == step.blocks
    ]
    later = sum(other.blocks == step.blocks for other in steps if other.start > step.start)
    if len(starts) <= later:
        raise spectrum.error("it does not hold the states that the main output reports; give the files of one job")
    return blocks[starts[-1 - later] :][:count]


def _setting(output: Source, label: bytes, before: int) -> str:
    """What follows the last such label before an offset, or nothing."""
    offset = output.rfind(label, 0, before)
    return output.line(offset).partition(label.decode())[2].strip(" :") if offset >= 0 else ""


def _described(
    output: Source, spectrum: Source, blocks: list[Block], step: Step, options: ReadOptions, notes: tuple[str, ...]
) -> MomentStore:
    """The store of these blocks, with what the main output adds."""
    settings_end = output.find(b"XAS excitation energy (eV):", step.start)
    form = _setting(output, b"XAS_TDP| Transition Dipole Representation", settings_end).lower()
    if form not in ("length", "velocity"):
        raise output.error("XAS_TDP does not say which form its dipole has; was the file edited?", step.start)
    version = re.search(r"version (\d{1,4})\.\S+.*", _setting(output, JOB, step.start))
    tda = _setting(output, b"XAS_TDP| Tamm-Dancoff Approximation (TDA)", settings_end) == "On"
    files = tuple(dict.fromkeys((output.name, spectrum.name)))
    provenance = Provenance("CP2K", version[0].split()[1] if version else None, "XAS_TDP" + tda * " (TDA)", files)
    store = _store(provenance, blocks, _atoms(output, step), form, options)
    scf = max(output.rfind(b"SCF WAVEFUNCTION OPTIMIZATION", 0, step.start), 0)
    faults = {
        UNFINISHED: not step.complete or output.rfind(b"PROGRAM ENDED AT", step.start) < 0,
        "the SCF did not converge; raise MAX_SCF and run again": output.find(b"SCF run NOT converged", scf, step.start)
        >= 0,
        FAULTY_VELOCITY: form == "velocity" and not (version and int(version[1]) >= VELOCITY_MENDED),
    }
    energy = output.rfind(b"  Total energy:  ", scf, step.start)
    return replace(
        store,
        ground_energy=to_float(output.line(energy).split()[-1]) if energy >= 0 else None,
        warnings=tuple(text for text, found in faults.items() if found),
        notes=(*notes, *store.notes),
    )


def _atoms(output: Source, step: Step) -> Atoms | None:
    """The geometry, if this job printed it and has not moved it since."""
    #  MODULE QUICKSTEP: ATOMIC COORDINATES IN ANGSTROM
    #
    #    Atom Kind Element         X             Y             Z       Z(eff)     Mass
    #       1    1 Fe   26      4.000000      4.000000      5.250000  26.0000  55.8470
    start = output.rfind(b"ATOMIC COORDINATES IN", max(output.rfind(JOB, 0, step.start), 0), step.start)
    if start < 0 or output.find(STEP_START, start, step.start) >= 0:
        return None
    bohr = {"angstrom": ANGSTROM_PER_BOHR, "bohr": 1.0}.get(output.line(start).split()[-1].lower())
    rows: list[list[float]] = []
    for offset, line in output.lines(output.find(b"\n", start) + 1, step.start):
        words = line.split()
        if words and words[0] == str(len(rows) + 1):
            try:
                number, x, y, z = floats(" ".join(words[3:]))[:4]
            except ValueError:
                raise output.error("this atom cannot be read; was the file edited?", offset) from None
            rows.append([number, x, y, z])
        elif rows or (words and words[0] != "Atom"):
            break
    return Atoms(np.array(rows)[:, 0].astype(int), np.array(rows)[:, 1:] / bohr) if rows and bohr else None


def _store(
    provenance: Provenance, blocks: list[Block], atoms: Atoms | None, form: str, options: ReadOptions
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
        hole_atoms=np.repeat([block.atom - 1 for block in blocks], sizes) if atoms else None,
        edges=tuple(np.repeat([_edge(block, atoms) for block in blocks], sizes).tolist()),
    )
    absorbers = tuple(dict.fromkeys(block.atom - 1 for block in blocks)) if atoms else ()
    origin = atoms.positions[absorbers[0]] if atoms and len(absorbers) == 1 else None
    donors = list(dict.fromkeys(f"{block.symbol}{block.atom} {block.donor}" for block in blocks))
    listed = ", ".join(donors[:6]) + ", ..." * (len(donors) > 6)
    has_quadrupole = all(block.quadrupole is not None for block in blocks)
    return MomentStore(
        provenance,
        states,
        atoms,
        strengths=_strengths(blocks, form, origin),
        absorbers=absorbers,
        spin_orbit=bool(coupled),
        notes=(f"the rows come from {len(donors)} donor states: {listed}",) if len(donors) > 1 else (),
        advice=("CP2K gives no higher level" if has_quadrupole else "add QUADRUPOLE to the XAS_TDP section",),
    )


def _edge(block: Block, atoms: Atoms | None) -> str:
    """A kind's name need not be its element's symbol."""
    number = int(atoms.numbers[block.atom - 1]) if atoms else elements.atomic_number(block.symbol)
    return f"{elements.SYMBOLS[number]}-{EDGES[block.donor]}" if number and block.donor in EDGES else ""


def _strengths(blocks: list[Block], form: str, origin: Array | None) -> tuple[Strengths, ...]:
    """CP2K has no m² term. About the excited atom that term is negligible, so its sum counts as `truncated`."""
    dipole = np.concatenate([block.dipole for block in blocks])
    plain = Strengths("dipole", form, dipole, "fosc dipole", terms={"mu2": dipole}, resolution=RESOLUTION)
    parts = [block.quadrupole for block in blocks if block.quadrupole is not None]
    if len(parts) < len(blocks):
        return (plain,)
    terms = {"mu2": dipole, "Q2": np.concatenate(parts)}
    description = "fosc dipole + length-form fosc quadrupole about each excited atom, without m²"
    total = dipole + terms["Q2"]
    return plain, Strengths("truncated", form, total, description, origin, terms, RESOLUTION, on_absorber=True)
