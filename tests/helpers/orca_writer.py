"""ORCA's files, written from their descriptions and from PySCF data. None of them is an output of ORCA."""

import json
import struct
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from molden_writer import described_molden
from pyscf import gto, lib
from support import corpus

C = 137.035999084
WAVENUMBERS = 219474.6313632
EV = 27.211386245988
RULE = "-" * 77
COMBINED = "COMBINED ELECTRIC DIPOLE + MAGNETIC DIPOLE + ELECTRIC QUADRUPOLE"
LENGTH = "ABSORPTION SPECTRUM VIA TRANSITION ELECTRIC DIPOLE MOMENTS"
VELOCITY = "ABSORPTION SPECTRUM VIA TRANSITION VELOCITY DIPOLE MOMENTS"
END = "\n                             ****ORCA TERMINATED NORMALLY****\n"


@dataclass(frozen=True)
class Edge:
    """A TD-DFT run. Lists have an entry for each spin; `x` and `y` are (roots, holes, particles), of norm 1."""

    mol: gto.Mole
    coefficients: list
    occupations: list
    levels: list
    holes: list
    energy: np.ndarray
    x: list
    y: list | None
    triplets: tuple = ()

    @property
    def particles(self):
        return [range(int((filled > 0).sum()), len(filled)) for filled in self.occupations]

    def amplitudes(self, sign):
        return self.x if self.y is None else [x + sign * y for x, y in zip(self.x, self.y, strict=True)]

    def expectation(self, operator, sign):
        """<0|operator|n> with X + Y (sign 1) or X − Y (sign −1)."""
        spins = zip(self.coefficients, self.holes, self.particles, self.amplitudes(sign), strict=True)
        total = sum(np.tensordot(t, c[:, i].T @ operator @ c[:, a], ([1, 2], [-2, -1])) for c, i, a, t in spins)
        return total * (np.sqrt(2) if len(self.x) == 1 else 1)

    @property
    def centre(self):
        return np.average(self.mol.atom_coords(), axis=0, weights=self.mol.atom_mass_list(isotope_avg=True))

    def printed_vectors(self):
        """Length, velocity and magnetic dipoles with ORCA's signs, about the centre of mass."""
        with self.mol.with_common_origin(self.centre):
            r, minus_nabla, angular = map(self.mol.intor, ("int1e_r", "int1e_ipovlp", "int1e_cg_irxp"))
        return self.expectation(r, 1), self.expectation(minus_nabla, -1), self.expectation(angular, -1) / 2

    def second_order(self):
        """The isotropic total in closed form, from PySCF's integrals alone."""

        def moment(name, rank):
            with self.mol.with_common_origin(self.mol.atom_coord(0)):
                matrix = self.mol.intor(name)
            return self.expectation((matrix - matrix.transpose(0, 2, 1)) / 2, -1).reshape(-1, *[3] * rank)

        d, p, r = -moment("int1e_ipovlp", 1), moment("int1e_irp", 2), moment("int1e_irrp", 3)
        higher = 4 * np.einsum("nac,nac->n", p, p) - np.einsum("naa->n", p) ** 2 - np.einsum("nac,nca->n", p, p)
        higher += 2 * np.einsum("nabb,na->n", r, d) - 4 * np.einsum("naac,nc->n", r, d)
        return 2 / self.energy * ((d**2).sum(axis=1) / 3 + (self.energy / C) ** 2 / 30 * higher)


@cache
def model_edge(unrestricted=False, full=False, seed=1, roots=6):
    """Made-up amplitudes out of two core orbitals of a bent S2O with shells up to h, over core-Hamiltonian orbitals."""
    extra = [[momentum, [1.1 + momentum / 10, 0.8], [0.5, 0.4]] for momentum in (2, 3, 4, 5)]
    mol = gto.M(
        atom="S 0.1 0.2 0.3; S 1.9 0.5 -0.4; O -0.6 1.4 0.5",
        basis={"S": gto.load("3-21g", "S"), "O": gto.load("sto-3g", "O") + extra},
        spin=2 * unrestricted,
    )
    rng = np.random.default_rng(seed)
    values, vectors = np.linalg.eigh(mol.intor("int1e_ovlp"))
    orthogonal = vectors / np.sqrt(values)
    hamiltonian = orthogonal.T @ (mol.intor("int1e_kin") + mol.intor("int1e_nuc")) @ orthogonal
    coefficients, occupations, levels, x = [], [], [], []
    for count in mol.nelec if unrestricted else mol.nelec[:1]:
        noise = rng.normal(scale=0.01, size=hamiltonian.shape)
        level, mixing = np.linalg.eigh(hamiltonian + noise + noise.T)
        coefficients.append(orthogonal @ mixing)
        levels.append(level)
        occupations.append((np.arange(mol.nao) < count) * (1.0 if unrestricted else 2.0))
        x.append(rng.normal(size=(roots, 2, mol.nao - count)))
    y = [rng.normal(scale=0.1 * full, size=part.shape) for part in x]
    norm = np.sqrt(sum((a**2 - b**2).sum(axis=(1, 2)) for a, b in zip(x, y, strict=True)))[:, None, None]
    x, y = [part / norm for part in x], [part / norm for part in y]
    energy = 89.0 + np.arange(roots) / 20
    return Edge(mol, coefficients, occupations, levels, [range(2)] * len(x), energy, x, y if full else None)


def pyscf_edge(name):
    """A K-edge of the corpus, with its amplitudes cut down to the core window."""
    path = str(corpus(f"pyscf/{name}.chk"))
    scf, td = lib.chkfile.load(path, "scf"), lib.chkfile.load(path, "tddft")
    restricted = np.ndim(scf["mo_occ"]) == 1
    orbitals = [[scf[key]] if restricted else list(scf[key]) for key in ("mo_coeff", "mo_occ", "mo_energy")]
    factor = np.sqrt(2) if restricted else 1
    holes, x, y = [], [], []
    for spin in range(len(orbitals[0])):
        xs, ys = (np.array([xy[part] if restricted else xy[part][spin] for xy in td["xy"]]) for part in (0, 1))
        used = np.flatnonzero(xs.any(axis=(0, 2)))
        holes.append(range(used[0], used[-1] + 1))
        x.append(factor * xs[:, holes[-1]])
        y.append(factor * ys[:, holes[-1]] if ys.ndim == 3 else None)
    return Edge(lib.chkfile.load_mol(path), *orbitals, holes, td["e"], x, None if y[0] is None else y)


def localised(edge):
    """The edge with its two holes mixed, as XASLoc would mix them."""
    mixture = np.array([[0.8, -0.6], [0.6, 0.8]])
    return replace(edge, coefficients=[np.hstack([c[:, :2] @ mixture, c[:, 2:]]) for c in edge.coefficients])


def native_shells(mol):
    """(atom, l, exponents, coefficients of normalised primitives) for each contraction."""
    return [
        (mol.bas_atom(shell), mol.bas_angular(shell), mol.bas_exp(shell), column)
        for shell in range(mol.nbas)
        for column in mol.bas_ctr_coeff(shell).T
    ]


def native_coefficients(mol, coefficients):
    rows, start = [], 0
    for _, momentum, _, _ in native_shells(mol):
        order = [0, *(m for size in range(1, momentum + 1) for m in (size, -size))]
        places = [2, 0, 1] if momentum == 1 else [m + momentum for m in order]
        signs = [-1 if abs(m) in (3, 4) else 1 for m in order]
        rows += [coefficients[start + place] * sign for place, sign in zip(places, signs, strict=True)]
        start += 2 * momentum + 1
    return np.array(rows)


def _spins(edge):
    for coefficients, occupations, levels in zip(edge.coefficients, edge.occupations, edge.levels, strict=True):
        yield native_coefficients(edge.mol, coefficients), occupations, levels


def described_gbw(edge, version="5.0"):
    mol, new = edge.mol, version >= "6.1"
    atoms = struct.pack("<i", mol.natm)
    basis = struct.pack("<2i", 5, mol.natm)
    if version < "4.1":
        counts = np.bincount([shell[0] for shell in native_shells(mol)]).astype("<i4")
        basis = struct.pack("<i5x2i", mol.natm, mol.nao, 17) + counts.tobytes() + bytes(72 * int(counts.sum()))
    for atom in range(mol.natm):
        charge = int(mol.atom_charge(atom))
        atoms += struct.pack("<6di", *mol.atom_coord(atom), charge, 1e8, 2 * charge, charge) + bytes(4 if new else 16)
        shells = [shell for shell in native_shells(mol) if shell[0] == atom]
        basis += struct.pack("<2i", atom, len(shells)) * (version >= "4.1")
        for _, momentum, exponents, column in shells:
            basis += struct.pack("<4i", momentum, 0, len(exponents), 0)
            for values in (exponents, column * gto.gto_norm(momentum, exponents)):
                basis += np.pad(values, (0, (37 if version >= "4.2" else 32) - len(values))).tobytes()
    orbitals = struct.pack("<iq" if new else "<ii", len(edge.x), mol.nao)
    for spin in _spins(edge):
        orbitals += b"".join(np.ascontiguousarray(part, "<f8").tobytes() for part in spin) + bytes(8 * mol.nao)
    offsets = (128, 128 + len(atoms), 128 + len(atoms) + len(basis))
    head = struct.pack("<2q8s4q", -1, 1, b"0" * 8, 72, *offsets) if new else struct.pack("<4q", 40, *offsets)
    return head.ljust(128, b"\0") + atoms + basis + orbitals


def _flat(spins):
    return np.hstack([part.reshape(len(part), -1) for part in spins])


def described_cis(edge):
    """Triplets get the first singlet's vector. In full TD-DFT the energies fill the first records."""
    windows = [(i[0], i[-1], a[0], a[-1]) for i, a in zip(edge.holes, edge.particles, strict=True)] + [(-1,) * 4]
    plus, minus = _flat(edge.amplitudes(1)), _flat(edge.amplitudes(-1))
    roots = [(1, root) for root in range(len(plus))] + [(3, 0)] * len(edge.triplets)
    parts = (plus,) if edge.y is None else (plus, minus)
    records = [(multiplicity, root, part[root]) for multiplicity, root in roots for part in parts]
    energies = [*edge.energy, *edge.triplets]
    data = struct.pack("<9i", len(records), *windows[0], *windows[1])
    for index, (multiplicity, root, vector) in enumerate(records):
        energy = energies[min(index, len(energies) - 1)]
        data += struct.pack("<6id8x", len(vector), 0, multiplicity, 0, root, 0, energy) + vector.tobytes()
    return data


def described_json(edge, amplitudes=False):
    mol = edge.mol
    atoms = [
        {
            "ElementNumber": int(mol.atom_charge(atom)),
            "Coords": mol.atom_coord(atom, "Angstrom").tolist(),
            "Basis": [
                {"Shell": "spdfgh"[momentum], "Exponents": exponents.tolist(), "Coefficients": column.tolist()}
                for owner, momentum, exponents, column in native_shells(mol)
                if owner == atom
            ],
        }
        for atom in range(mol.natm)
    ]
    orbitals = [
        {"MOCoefficients": column.tolist(), "Occupancy": occupation, "OrbitalEnergy": level}
        for coefficients, occupations, levels in _spins(edge)
        for column, occupation, level in zip(coefficients.T, occupations, levels, strict=True)
    ]
    molecule = {"Atoms": atoms, "CoordinateUnits": "Angs", "HFTyp": "RHF" if len(edge.x) == 1 else "UHF"}
    molecule["MolecularOrbitals"] = {"MOs": orbitals}
    if amplitudes:
        window = [edge.holes[0][0], edge.holes[0][-1], edge.particles[0][0], edge.particles[0][-1]]
        molecule["TD-DFT"] = [
            {"IRoot": root + 1, "Multiplicity": 1, "OrbWin": window, "X": x.tolist()}
            | ({} if edge.y is None else {"Y": edge.y[0][root].tolist()})
            for root, x in enumerate(edge.x[0])
        ]
    return json.dumps({"Molecule": molecule}).encode()


def described_orca_molden(edge):
    return described_molden("ORCA", edge.mol, edge.coefficients, edge.occupations, edge.levels).encode()


def printed_orbitals(edge):
    lines = ["BASIS SET IN INPUT FORMAT", RULE, ""]
    for symbol, atom in {edge.mol.atom_pure_symbol(atom): atom for atom in range(edge.mol.natm)}.items():
        lines += [f" # Basis set for element : {symbol}", f" NewGTO {symbol}"]
        for _, momentum, exponents, column in (shell for shell in native_shells(edge.mol) if shell[0] == atom):
            lines.append(f" {'SPDFGH'[momentum]} {len(exponents)}")
            lines += [f"{i + 1:4} {exponents[i]:18.10f} {column[i]:17.10f}" for i in range(len(column))]
        lines += ["  end;", ""]
    lines += [RULE, "MOLECULAR ORBITALS", RULE]
    for coefficients, occupations, levels in _spins(edge):
        for first in range(0, len(levels), 6):
            block = slice(first, first + 6)
            lines.append(" " * 13 + "".join(f"{number:10}" for number in range(len(levels))[block]))
            lines += [" " * 16 + "".join(f"{v:10.5f}" for v in values[block]) for values in (levels, occupations)]
            lines.append(" " * 16 + "  --------" * 6)
            lines += ["  0S   1s       " + "".join(f"{v:10.6f}" for v in row[block]) for row in coefficients]
        lines.append("")
    return "\n".join(lines) + "\n"


def banner(version):
    return f"      * O   R   C   A *\n\n      Program Version {version} -  RELEASE  -\n\n"


def geometry(symbols=("Fe",), positions=((0, 0, 0),), reference="RHF"):
    rows = "".join(
        f"{index:4} {symbol:2} {gto.charge(symbol):9.4f}    0    10.000 {x:11.6f} {y:11.6f} {z:11.6f}\n"
        for index, (symbol, (x, y, z)) in enumerate(zip(symbols, positions, strict=True))
    )
    return (
        f"{RULE}\nCARTESIAN COORDINATES (A.U.)\n{RULE}\n  NO LB      ZA    FRAG     MASS    X    Y    Z\n{rows}\n"
        f" Hartree-Fock type      HFTyp           .... {reference}\n\n"
        "Total Energy       :        -1263.50000000 Eh          -34381.58652 eV\n\n"
    )


def table(title, names, units, rows, footnote=""):
    return "\n".join([RULE, f"     {title}   ", RULE, names, units, RULE, *rows, *filter(None, [footnote]), "", ""])


def _spectrum_rows(edge, version, values, blank):
    """Up to 5.0 the triplets follow the singlets. 6.x merges them by energy."""
    states = [(e, 1, root + 1, text) for root, (e, text) in enumerate(zip(edge.energy, values, strict=True))]
    states += [(e, 3, root + 1, blank) for root, e in enumerate(edge.triplets)]
    if version < "6":
        return [
            f"{row + 1:4} {e * WAVENUMBERS:9.1f}   0.5   {text if spin == 1 else 'spin forbidden (mult=3)'}"
            for row, (e, spin, _, text) in enumerate(states)
        ]
    if len(edge.x) == 2:  # the labels hold a rounded <S²>
        states = [(e, 1 + 2 * (number % 3), number, text) for e, _, number, text in states]
    ground = 1 if len(edge.x) == 1 else 3
    return [
        f"  0-{ground}A  -> {number:2}-{spin}A   {e * EV:9.6f} {e * WAVENUMBERS:9.1f}   0.5   {text}"
        for e, spin, number, text in sorted(states)
    ]


def described_job(edge, version="5.0.4", base="run", orbitals="", xasloc="-1... -1", vectors=None):
    """One TD-DFT job, without the file's banner and last line."""
    mol, reference = edge.mol, "RHF" if len(edge.x) == 1 else "UHF"
    text = geometry([mol.atom_pure_symbol(atom) for atom in range(mol.natm)], mol.atom_coords(), reference) + orbitals
    text += (
        f"\nInput orbitals are from        ... {base}.gbw\nCI-vector output               ... {base}.cis\n"
        f"Reference state                ... {reference}\nXAS localization array:\n"
        + "".join(f" Operator {spin}:  Orbitals  {xasloc}\n" for spin in range(len(edge.x)))
        + f"\nNumber of roots to be determined               ... {len(edge.energy) + len(edge.triplets):6}\n\n"
        "STATE  1:  E=  89.000000 au\n  1050a -> 1052a  :     1.000000 (c=  1.00000000)\n\n"
        f"{RULE}\nTD-DFT/TDA-EXCITATION SPECTRA\n{RULE}\n\n"
        f"Center of mass = ({','.join(f'{x:8.4f}' for x in edge.centre)})\n\n"
    )
    lead, units = ("State Energy Wavelength", "(cm-1) (nm)")
    if version >= "6":
        lead, units = "Transition Energy Energy Wavelength", "(eV) (cm-1) (nm)"
    length, velocity, magnetic = vectors or edge.printed_vectors()
    for title, moments, power in ((LENGTH, length, 1), (VELOCITY, velocity, -1)):
        values = [
            f"{2 / 3 * e**power * (v @ v):11.9f} " + " ".join(f"{x:9.5f}" for x in (v @ v, *v))
            for e, v in zip(edge.energy, moments, strict=True)
        ]
        rows = _spectrum_rows(edge, version, values, "0.000000000" + "   0.00000" * 4)
        text += table(title, f"{lead} fosc T2 TX TY TZ", f"{units} (au**2) (au) (au) (au)", rows)
    values = [" ".join(f"{x:9.5f}" for x in (0, *m)) for m in magnetic]
    rows = _spectrum_rows(edge, version, values, "   0.00000" * 4)
    title = "CD SPECTRUM" + " VIA TRANSITION ELECTRIC DIPOLE MOMENTS" * (version >= "6")
    return text + table(title, f"{lead} R MX MY MZ", f"{units} (1e40*cgs) (au) (au) (au)", rows)


def described_output(edge, version="5.0.4", **job):
    return (banner(version) + described_job(edge, version, **job) + END).encode()


def write_run(folder, output, **companions):
    """Writes run.out and, for `cis=...` or `molden_input=...`, run.cis or run.molden.input."""
    for suffix, data in companions.items():
        (folder / f"run.{suffix.replace('_', '.')}").write_bytes(data)
    (folder / "run.out").write_bytes(output if isinstance(output, bytes) else output.encode())
    return folder / "run.out"
