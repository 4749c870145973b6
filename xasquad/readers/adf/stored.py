"""The states and moments that a keyed file lists."""

import re
from dataclasses import replace

import numpy as np

from xasquad.errors import InputError
from xasquad.files import limits
from xasquad.messages import Message
from xasquad.readers.adf.kf import KeyedFile
from xasquad.readers.adf.orbitals import bond_energy, is_two_component, read_molecule
from xasquad.readers.adf.states import AdfRun, AdfState, Kind, input_keys
from xasquad.readers.adf.text import SCF_UNCONVERGED
from xasquad.readers.common import UNFINISHED
from xasquad.units import C

# Each stored vector with its factor. The magnetic one is <r × ∇> as it stands.
MOMENTS = {
    "length_dipole": ("transition dipole moments", 1.0),
    "velocity_dipole": ("transition dipoles dip-vel", 1.0),
    "magnetic_dipole": ("magnetic trans dip", -1 / (2 * C)),
}
ROTATED = Message(
    "rotated", "ADF moved the molecule to its standard orientation, and directions and origins refer to that frame"
)


def section_of(state: AdfState) -> str:
    """The section of a spin-free state."""
    return f"Excitations {'ST' if state.kind is Kind.TRIPLET else 'SS'} {state.irrep}"


def stored_run(keyed: KeyedFile) -> AdfRun:
    """No text of the file is passed on but the version: its `account` and `uid` name the licensee."""
    records = keyed.text("General", "Input")
    # Up to 2016 the input is a list of lines of 160 characters.
    lines = [records[start : start + 160] for start in range(0, len(records), 160)]
    lines += [keyed.text("General", name) for name in ("user input", "engine input")]
    version = re.match(r"\d{4}\.\d+", keyed.text("General", "release")) or re.search(
        r"(?<=^ADF )\d{4}[.\d]*", keyed.text("General", "jobid")
    )
    status = keyed.text("General", "termination status").strip()
    warnings = [UNFINISHED] if not status.startswith("NORMAL TERMINATION") or "error" in status.lower() else []
    if "NOT CONVERGED" in keyed.text("General", "scfmod"):
        warnings.append(SCF_UNCONVERGED)
    return AdfRun(
        keyed.name,
        version[0] if version else None,
        input_keys("\n".join(lines).replace("\xff", "\n")),
        read_molecule(keyed).atoms,
        bond_energy(keyed),
        warnings=tuple(warnings),
        notes=(ROTATED,) if keyed.flag("Geometry", "lrotat") else (),
    )


def stored_states(keyed: KeyedFile) -> list[AdfState]:
    """All states, by energy. A section holds one irrep of one spin kind: `Excitations SS B1`."""
    found = [match for name in keyed.sections if (match := re.fullmatch(r"Excitations (SS|ST|SO) (\S+)", name))]
    kinds = {"SS": Kind.SINGLET, "ST": Kind.TRIPLET, "SO": Kind.SPIN_ORBIT}
    if is_two_component(keyed):
        if len({match[1] for match in found}) > 1:
            raise InputError(keyed.name, "it has several sets of spin-orbit states; give the text output")
        kinds = dict.fromkeys(kinds, Kind.SPIN_ORBIT)
    elif keyed.integer("General", "nspin") == 2:
        if {match[1] for match in found} == {"ST"}:
            raise InputError(keyed.name, "its states are not the spin-conserving ones; give the text output")
        found = [match for match in found if match[1] != "ST"]
        kinds["SS"] = Kind.UNRESTRICTED
    states = [state for match in found for state in _section_states(keyed, match[0], kinds[match[1]], match[2])]
    return sorted(states, key=lambda state: state.energy)


def _section_states(keyed: KeyedFile, section: str, kind: Kind, irrep: str) -> list[AdfState]:
    count = keyed.integer(section, "nr of excenergies")
    if not 0 <= count <= limits.STATES:
        raise keyed.damaged(f"it claims {count} states, and the limit is {limits.STATES}")
    if count == 0:
        return []
    energies = keyed.reals(section, "excenergies", count).tolist()
    strengths = keyed.reals(section, "oscillator strengths", count).tolist()
    # How the complex moments of spin-orbit states are stored is not known.
    moments = {
        name: factor * keyed.reals(section, variable, 3 * count).reshape(count, 3)
        for name, (variable, factor) in MOMENTS.items()
        if kind is not Kind.SPIN_ORBIT and keyed.has(section, variable)
    }
    states = []
    for index, (energy, f) in enumerate(zip(energies, strengths, strict=True)):
        state = AdfState(kind, irrep, index + 1, energy, {"length": f}, {name: m[index] for name, m in moments.items()})
        states.append(_with_dipole_strengths(state))
    return states


def _with_dipole_strengths(state: AdfState) -> AdfState:
    """The stored f has no label, and keys such as XAS may change it. That of a stored dipole is beyond doubt."""
    strengths = {
        form: 2 / 3 * state.energy * float(np.sum(state.moments[f"{form}_dipole"] ** 2))
        for form in ("length", "velocity")
        if f"{form}_dipole" in state.moments
    }
    return replace(state, strengths={**state.strengths, **strengths})
