"""Files written from a description of ADF's layouts. None of them is the output of a program.

The model is an iron atom with a hydrogen atom too far away to overlap, so that every moment has a closed form.
Its orbitals are orthonormal and its amplitudes normalised, but they solve no equations.
"""

import struct
from dataclasses import dataclass

import numpy as np
from slater_closed_forms import normalised, tensor

from xasquad.units import ANGSTROM_PER_BOHR, EV_PER_HARTREE, C

BLOCK = 4096
LICENSEE = "Dr A. Licensee / Some University"
IRON_AT = np.array([0.0, 0.0, 1.5])
HYDROGEN_AT = np.array([0.0, 0.0, 41.5])

# For each irrep: (powers of x, y, z, power of r, exponent, orbital energy).
IRON = {
    "A1": [
        ((0, 0, 0), 0, 25.4, -254.0),
        ((0, 0, 0), 1, 9.0, -29.0),
        ((0, 0, 1), 0, 11.0, -25.0),
        ((0, 0, 1), 2, 2.0, 0.3),
        ((0, 0, 2), 0, 3.0, -0.1),
    ],
    "E1:1": [((1, 0, 0), 0, 11.0, -26.0), ((1, 0, 1), 0, 3.0, -0.2), ((1, 0, 0), 2, 2.0, 0.1)],
    "E1:2": [((0, 1, 0), 0, 11.0, -26.0), ((0, 1, 1), 0, 3.0, -0.2), ((0, 1, 0), 2, 2.0, 0.1)],
}
IRREPS = np.array([irrep for irrep, rows in IRON.items() for _ in rows])
FUNCTIONS = [normalised(*row[:3]) for rows in IRON.values() for row in rows]
ENERGIES = np.array([row[3] for rows in IRON.values() for row in rows])
SCALED = np.where(ENERGIES < -1, 0.98 * ENERGIES, ENERGIES)
ORBITALS = np.linalg.inv(np.linalg.cholesky(tensor(FUNCTIONS, FUNCTIONS, 0))).T
R, NABLA, R_NABLA, RR_NABLA = (
    ORBITALS.T @ tensor(FUNCTIONS, FUNCTIONS, rank, gradient) @ ORBITALS
    for rank, gradient in ((1, False), (1, True), (2, True), (3, True))
)


def keyed_bytes(sections, word="i", order="<"):
    """A keyed file: a super-index, then each section's index blocks and data blocks, one variable to a block."""
    size = struct.calcsize(word)
    blocks, records = [], []

    def record(name, *numbers):
        return name.encode().ljust(32) + struct.pack(f"{order}{len(numbers)}{word}", *numbers)

    def filled(head, rows, width):
        return (head + b"".join(rows) + record("EMPTY", *[0] * width) * 128)[:BLOCK]

    for section, variables in sections.items():
        entries, data = [], []
        for name, value in variables.items():
            values = value.encode() if isinstance(value, str) else np.ravel(value).tolist()
            kind = 3 if isinstance(value, str) else {"i": 1, "f": 2, "b": 4}[np.asarray(value).dtype.kind]
            entries.append(record(name, len(data) + 1, 1, len(values), len(values), len(values), kind))
            for start in range(0, max(len(values), 1), 500):
                part = values[start : start + 500]
                header = struct.pack(f"{order}4{word}", *(len(part) * (kind == slot) for slot in (1, 2, 3, 4)))
                body = part if kind == 3 else struct.pack(f"{order}{len(part)}{'d' if kind == 2 else word}", *part)
                data.append((header + body).ljust(BLOCK, b"\0"))
        index = [filled(bytes(32 + 7 * size), entries[at : at + 40], 6) for at in range(0, len(entries), 40)]
        for kind, part in ((3, index), (4, data)):
            records.append(record(section, len(blocks) + 2, 1, len(part), kind))
            blocks += part
    head = record("SUPERINDEX", len(blocks) + 1, 1, len(sections), 1) + record("SUPERINDEX", 1, 1, 1, 2)
    return filled(head, records, 4) + b"".join(blocks)


@dataclass
class DescribedRun:
    """`sections` go into the keyed file. The rest is what reading it should give, by rising energy."""

    sections: dict
    energy: np.ndarray
    irreps: list
    dipoles: np.ndarray
    second_order: np.ndarray

    def write(self, path, **layout):
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(keyed_bytes(self.sections, **layout))
        return path


def second_order(energy, d, p, r):
    """The isotropic strength from <∇>, <r∇> and the anti-Hermitian part of <rr∇>."""
    higher = 4 * np.sum(p * p) - np.trace(p) ** 2 - np.sum(p * p.T)
    higher += -4 * np.einsum("aac,c", r, d) + 2 * np.einsum("abb,a", r, d)
    return 2 / energy * (d @ d / 3 + (energy / C) ** 2 / 30 * higher)


def _ground_sections(groups, occupations, method, keys, frozen):
    """The input lists H, Fe; ADF's own order is Fe, H. The hydrogen function has no orbital."""
    terms = [function[0] for function in [*FUNCTIONS, normalised((0, 0, 0), 0, 1.2)]]
    norms, powers, radial_powers, exponents = map(np.array, zip(*terms, strict=True))
    sections = {
        "General": {
            "account": LICENSEE,
            "release": "2022.103 r1 (2022-01-01)",
            "user input": "\n".join(["Excitations", "End", *keys, "TDA Yes" if method == "tda" else "TDA No"]),
            "termination status": "NORMAL TERMINATION",
            "nspin": len(occupations),
            "lhybrid": method == "hybrid",
            "ioprel": 3,
        },
        "Geometry": {
            "ntyp": 2,
            "nqptr": [1, 2, 3],
            "atomtype": "Fe".ljust(160) + "H".ljust(160),
            "qtch": [26.0, 1.0],
            "qeff": [26.0 - frozen, 1.0],
            "atom order index": [2, 1, 2, 1],
            "xyz": [IRON_AT, HYDROGEN_AT],
        },
        "Basis": {"naos": len(terms), "nbptr": [1, len(terms), len(terms) + 1], "kr": radial_powers}
        | dict(zip(("kx", "ky", "kz"), powers.T, strict=True))
        | {"alf": exponents, "bnorm": norms},
        "Symmetry": {
            "symlab": " ".join([*groups, "A2"]),
            "norb": [*map(len, groups.values()), 0],
            "symlab excitations": " ".join(dict.fromkeys(name.partition(":")[0] for name in groups)),
        },
        "Energy": {"Bond Energy": -0.25},
    }
    for name, members in groups.items():
        functions = np.sort(members)[::-1]
        sections[name] = {"npart": functions + 1}
        for spin, filling in zip("AB", occupations, strict=False):
            sections[name] |= {
                f"nmo_{spin}": len(members),
                f"Eigen-Bas_{spin}": ORBITALS[np.ix_(functions, members)].T,
                f"eps_{spin}": ENERGIES[members],
                f"escale_{spin}": SCALED[members],
                f"froc_{spin}": filling[members],
            }
    return sections


def described_run(method="casida", *, symmetry=None, unrestricted=False, keys=(), frozen=0, dark=False, seed=0):
    """Three states from the 1s. `symmetry` is None, or the order of orbitals in a vector: "irrep" or "energy".

    With `dark`, the 1s goes to the d orbitals only, and all dipoles vanish.
    """
    random = np.random.default_rng(seed)
    by_energy = np.argsort(ENERGIES, kind="stable")
    groups = {name: by_energy[IRREPS[by_energy] == name] for name in IRON} if symmetry else {"A": by_energy}
    order = np.concatenate(list(groups.values())) if symmetry == "irrep" else by_energy
    occupations = [1.0 * (ENERGIES < -0.15), 1.0 * (ENERGIES < -1)] if unrestricted else [2.0 * (ENERGIES < -1)]
    sections = _ground_sections(groups, occupations, method, keys, frozen)
    windows = [(order[filling[order] > 0], order[filling[order] == 0]) for filling in occupations]
    half = max(len(holes) for holes, _ in windows) * max(len(particles) for _, particles in windows)
    levels = SCALED.copy() if "UseScaledZORA" in keys else ENERGIES.copy()
    levels[0] = -240.0 if "SetOccEnergy -240" in keys else levels[0]
    is_d = np.array([sum(function[0][1]) == 2 for function in FUNCTIONS])
    run = DescribedRun(sections, 250.0 + np.arange(3), ["E1", "A1", "E1"] if symmetry else ["A"] * 3, [], [])
    for energy, irrep in zip(run.energy, run.irreps, strict=True):
        allowed = np.isin(IRREPS, list(IRON) if irrep == "A" else [irrep, f"{irrep}:1"]) & (is_d | (not dark))
        right = [np.outer(holes == 0, random.normal(size=len(to)) * allowed[to]) for holes, to in windows]
        left = [part * random.uniform(0.7, 1.0, part.shape) for part in right] if method == "hybrid" else right
        norm = np.sqrt(sum(np.vdot(*pair) for pair in zip(right, left, strict=True)))
        right, left = ([part / norm for part in side] for side in (right, left))
        moments = [0.0] * 5
        for (holes, particles), plus, minus in zip(windows, right, left, strict=True):
            scale = np.sqrt((levels[particles] - levels[holes, None]) / energy) if method == "casida" else 1.0
            sides = [plus * scale] + [minus / scale] * 4
            for index, (side, integrals) in enumerate(zip(sides, (R, NABLA, R_NABLA, RR_NABLA, R), strict=True)):
                window = integrals[..., holes[:, None], particles]
                moments[index] = moments[index] + np.tensordot(window, side, 2) * np.sqrt(2 / len(windows))
        dipole, d, p, r, r_minus = moments
        commutator = np.einsum("ac,b->abc", np.eye(3), r_minus) / 2
        run.dipoles.append(dipole)
        run.second_order.append(second_order(energy, d, p, r + commutator + commutator.swapaxes(0, 1)))
        section = sections.setdefault(f"Excitations SS {irrep}", {"nr of excenergies": 0})
        section["nr of excenergies"] = number = section["nr of excenergies"] + 1
        for name, value in (
            ("excenergies", energy),
            ("oscillator strengths", 2 / 3 * energy * dipole @ dipole),
            ("transition dipole moments", dipole),
        ):
            section.setdefault(name, []).append(value)
        for name, side in {"eigenvector": right, **({"left eigenvector": left} if method == "hybrid" else {})}.items():
            section[f"{name} {number}"] = [np.pad(part.ravel(), (0, half - part.size)) for part in side]
        section |= _leading_pair(number, groups, windows[0], right[0] * left[0])
    run.dipoles, run.second_order = np.array(run.dipoles), np.array(run.second_order)
    return run


def _leading_pair(number, groups, window, weights):
    pair = [
        orbitals[at] for orbitals, at in zip(window, np.unravel_index(weights.argmax(), weights.shape), strict=True)
    ]
    places = [next(at for at, members in enumerate(groups.values()) if orbital in members) for orbital in pair]
    numbers = [list(groups.values())[at].tolist().index(orbital) + 1 for at, orbital in zip(places, pair, strict=True)]
    return {
        f"contr {number}": weights.max(),
        f"contr index {number}": numbers,
        f"contr irep index {number}": [min(at, 1) + 1 for at in places],
        f"contr spin {number}": [1, 1],
    }


def g_format(value, digits=5):
    """Fortran's G: plain from 0.1 up, with blanks where the exponent would be."""
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2]) + 1
    if value == 0 or 0 <= exponent < digits:
        return f"{value:{digits + 4}.{digits - exponent}f}    "
    return f"{value / 10.0**exponent:{digits + 4}.{digits}f}E{exponent:+03d}"


def described_tables(states, title="SINGLET-SINGLET", *, velocity=None, tau=True, irrep_tables=True, copies=None):
    """One spin kind. `states` are (irrep, energy, dipole) by rising energy; `velocity` scales that form's f.

    `copies` says how often the summary lists a state of each irrep.
    """
    rule, lines = " " + "-" * 60, []
    strengths = [2 / 3 * energy * np.sum(np.abs(dipole) ** 2) for _, energy, dipole in states]
    for irrep in dict.fromkeys(state[0] for state in states) if irrep_tables else ():
        own = [(*state[1:], f) for state, f in zip(states, strengths, strict=True) if state[0] == irrep]
        rows = [(f"{n:4d}", g_format(e), g_format(e * EV_PER_HARTREE), mu, f) for n, (e, mu, f) in enumerate(own, 1)]
        lines += [f" Symmetry {irrep:5}", "", " Excitation energies E in a.u. and eV, dE wrt prev. cycle,"]
        lines += [" oscillator strengths f in a.u.", "", " no.  E/a.u.        E/eV      f           dE/a.u.", rule]
        lines += [f"{n}{au}{ev}{g_format(f)}  0.10E-08" for n, au, ev, _, f in rows]
        if "TRIPLET" not in title:
            complex_dipoles = np.iscomplexobj(own[0][1])
            columns = "Re mu (x,y,z)         Im mu (x,y,z)" if complex_dipoles else "mu (x,y,z)"
            lines += [" ", " Transition dipole moments mu (x,y,z) in a.u.", " (weak excitations are not printed)", ""]
            lines += [f" no.  E/eV          f           {columns}", rule]
            for n, _, ev, mu, f in rows:
                parts = [*np.real(mu), *np.imag(mu)] if complex_dipoles else mu
                lines += [n + ev + "".join(map(g_format, [f, *parts]))] * bool(f > 1e-9)
        if velocity:
            lines += [" ", " Excitation energies E in a.u. and eV, oscillator", " strengths f and mu in a.u."]
            lines += [" (using dipole velocity formula for mu)", "", " no.  E/a.u.    E/eV     f    |mu| (x,y,z)", rule]
            lines += [f"{n}{au}{ev}{g_format(f * velocity)}" + g_format(0.0) * 3 for n, au, ev, _, f in rows]
        lines += [" "]
    lines += [f" All {title} excitation energies ", ""]
    lines += [f" no.     E/a.u.        E/eV      f           {'tau/s        ' * tau}Symmetry", rule]
    listed = [row for row in zip(states, strengths, strict=True) for _ in range((copies or {}).get(row[0][0], 1))]
    for number, ((irrep, energy, _), f) in enumerate(listed, 1):
        lifetime = (g_format(1e-12, 4) if f > 1e-9 else " " * 12) * tau
        strength = g_format(f * (velocity or 1), 4)
        lines += [f"{number:4d}:{energy:12.5f}{energy * EV_PER_HARTREE:13.5f} {strength} {lifetime}  {irrep:12}"]
    return "\n".join([*lines, "", ""])


def described_xas_table(energy, terms, totals=None, colon=":"):
    """Energies in hartree, and five terms for each. The title, columns and last line are another reader's."""
    lines = [" All individual components to the origin independent oscillator strength", ""]
    lines += ["   No.      E/eV     f(mu)      f(Q)      f(m)      f(O-mu)      f(M-mu)      f(tot)", " " + "-" * 90]
    totals = np.sum(terms, axis=1) if totals is None else totals
    for number, (value, row, total) in enumerate(zip(energy, terms, totals, strict=True), 1):
        lines += [f"{number:5d}{colon}{value * EV_PER_HARTREE:14.5f}" + "".join(f"{f:14.7E}" for f in (*row, total))]
    return "\n".join([*lines, "", "  End of higher-order oscillator strengths (X-ray spectroscopy)", "", ""])


def described_output(tables, keys=(), *, ams=False, iron_at=IRON_AT):
    echo = "\n".join(["Excitations", *keys, "End"])
    atoms = "\n".join(
        f"{number:5d}  {name:12}" + "".join(f"{x:10.4f}" for x in [*position * ANGSTROM_PER_BOHR, charge, charge, 1.0])
        for number, name, position, charge in ((1, "H", HYDROGEN_AT, 1), (2, "Fe", iron_at, 26))
    )
    head = f"{echo}\nend input\n *   Amsterdam Density Functional  (ADF)         2016.104    *"
    if ams:
        head = f" *   Amsterdam Modeling Suite (AMS)              2022.103    *\nADF Engine Input\n{echo}"
    return f"""{head}
 Licensed to: {LICENSEE}
 A T T A C H E D   F I L E S

 ATOMS
 =====                            X Y Z                    CHARGE
                                (Angstrom)             Nucl     +Core       At.Mass
                       --------------------------    ----------------       -------
{atoms}

  Total Bonding Energy:            -0.250000000000000         -6.8028         -156.88         -656.37
*        EXCITATION ENERGY CALCULATION, a part of the ADF-RESPONSE code  *

{tables}
 Normal termination of EXCITATION program part

 NORMAL TERMINATION
"""


def output_of(run, keys=(), **options):
    return described_output(
        described_tables(list(zip(run.irreps, run.energy, run.dipoles, strict=True))), keys, **options
    )
