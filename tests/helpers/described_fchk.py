"""Gaussian and Q-Chem files written from a PySCF run, after a description of their layouts. None is real output."""

import numpy as np
from k_edge_runs import BOHR, EV, shells

QCHEM_END = "        *  Thank you very much for using Q-Chem.  Have a nice day.  *\n"
GAUSSIAN_END = " Normal termination of Gaussian 16 at noon.\n"


def section(name, values):
    values = np.asarray(values)
    kind, width, text = ("I", 6, "{:12d}") if values.dtype.kind == "i" else ("R", 5, "{:16.8E}")
    if values.ndim == 0:
        return f"{name:43}{kind}     {values:12d}\n" if kind == "I" else f"{name:43}{kind}     {values:22.15E}\n"
    flat = values.ravel()
    rows = ("".join(map(text.format, flat[start : start + width])) + "\n" for start in range(0, len(flat), width))
    return f"{name:43}{kind}   N={len(flat):12d}\n" + "".join(rows)


def function_order(mol):
    """PySCF's index of each function of an fchk."""
    order = []
    for _, momentum, _, _, start in shells(mol):
        alternating = [0, *(m for size in range(1, momentum + 1) for m in (size, -size))]
        order += [start + offset for offset in (range(3) if momentum == 1 else np.add(alternating, momentum))]
    return order


def described_fchk(run, extra=None):
    """Basis and orbitals, then the `extra` sections."""
    mol = run.mol
    atoms, momenta, exponents, coefficients, _ = zip(*shells(mol), strict=True)
    sections = {
        "Number of atoms": mol.natm,
        "Number of alpha electrons": mol.nelec[0],
        "Number of beta electrons": mol.nelec[1],
        "Atomic numbers": mol.atom_charges(),
        "Nuclear charges": mol.atom_charges().astype(float),
        "Current cartesian coordinates": mol.atom_coords(),
        "Shell types": [momentum if momentum < 2 else -momentum for momentum in momenta],
        "Number of primitives per shell": list(map(len, exponents)),
        "Shell to atom map": np.add(atoms, 1),
        "Primitive exponents": np.concatenate(exponents),
        "Contraction coefficients": np.concatenate(coefficients),
        "SCF Energy": run.ground_energy,
    }
    for spin, orbitals, energies in zip(("Alpha", "Beta"), run.orbitals, run.orbital_energies, strict=False):
        sections[f"{spin} Orbital Energies"] = energies
        sections[f"{spin} MO coefficients"] = orbitals[function_order(mol)].T
    head = f"A described file\nSP        {'R' if run.restricted else 'U'}HF\n"
    return head + "".join(section(*item) for item in (sections | (extra or {})).items())


def _gaussian_moments(run):
    quadrupole = (run.r_nabla + run.r_nabla.swapaxes(1, 2))[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    return [moment * ~run.triplet[:, None] for moment in (-run.dipole, run.nabla, run.r_cross_nabla, quadrupole)]


def described_gaussian_fchk(run):
    values = np.column_stack([run.ground_energy + run.energy, *_gaussian_moments(run)])
    scalars = [len(run.energy), 16, 1, 10, 1, 0]
    return described_fchk(run, {"ETran scalars": scalars, "ETran spin": 2 * run.triplet, "ETran state values": values})


def described_gaussian_step(run):
    """One geometry with its states."""
    rule = " " + "-" * 69
    lines = [" " * 25 + "Standard orientation:", rule, " Center  Atomic  Atomic", " Number  Number  Type", rule]
    for index, (charge, position) in enumerate(zip(run.mol.atom_charges(), run.mol.atom_coords() * BOHR, strict=True)):
        lines.append(f"{index + 1:7d}{charge:11d}{0:12d}    " + "".join(f"{value:12.6f}" for value in position))
    lines += [rule, f" SCF Done:  E(RHF) =  {run.ground_energy:.9f}     A.U. after    9 cycles"]
    titles = ("electric dipole", "velocity dipole", "magnetic dipole", "velocity quadrupole")
    f_length, f_velocity = run.f_length * ~run.triplet, run.f_velocity * ~run.triplet
    for title, table, f in zip(titles, _gaussian_moments(run), (f_length, f_velocity, None, None), strict=True):
        lines += [f" Ground to excited state transition {title} moments (Au):", "       state     X     Y     Z"]
        if f is not None:
            lines[-1] += "        Dip. S.      Osc."
            table = np.column_stack([table, (table**2).sum(axis=1), f])
        lines += [f"{index:10d}   " + "".join(f"{x:12.4f}" for x in row) for index, row in enumerate(table, 1)]
    lines += ["", " Excitation energies and oscillator strengths:"]
    for index, (energy, triplet, f) in enumerate(zip(run.energy * EV, run.triplet, f_length, strict=True), 1):
        label = "Triplet-?Sym" if triplet else "Singlet-?Sym"
        lines += ["", f" Excited State{index:4d}:      {label}{energy:10.4f} eV{1239.84 / energy:8.2f} nm  f={f:.4f}"]
        lines.append("       1 -> 10         0.70000")
    return "\n".join(lines) + "\n"


def described_gaussian_log(*runs):
    """One job, with a step for each run."""
    head = " Entering Gaussian System, Link 0=g16\n Gaussian 16:  ES64L-G16RevC.01  3-Jul-2019\n"
    return head + "".join(map(described_gaussian_step, runs)) + GAUSSIAN_END


def described_qchem_fchk(run):
    """The triplets come first, and look like singlets."""
    run = run.select(np.argsort(~run.triplet, kind="stable"))
    sections = {
        "Number of Excited States": len(run.energy),
        "Excitation Energies": run.energy,
        "Oscillator Strengths": run.f_length * ~run.triplet,
    }
    parts = {"X ": run.x, "Y ": run.y} if run.y[0].any() else {"": run.x}
    for part, amplitudes in parts.items():
        spins = [amplitudes[0] / np.sqrt(2)] * 2 if run.restricted else amplitudes
        sections |= {f"Alpha {part}Amplitudes": spins[0], f"Beta {part}Amplitudes": spins[1]}
    return described_fchk(run, sections)


def described_adc_fchk(run, transposed):
    orbitals, count = run.orbitals[0][function_order(run.mol)], run.occupied[0]
    sections = {"Pure Switching": 1}
    singlets = run.select(~run.triplet)
    for number, (energy, f, x) in enumerate(zip(singlets.energy, singlets.f_length, singlets.x[0], strict=True), 1):
        density = np.sqrt(2) * orbitals[:, :count] @ x @ orbitals[:, count:].T
        sections[f"singlet_A_{number} {energy:g} {f:g} Transition DM   "] = density.T if transposed else density
    return described_fchk(run, sections)


def qchem_head(run):
    lines = ["   Welcome to Q-Chem", " Q-Chem 6.1.0 for Linux", "   Standard Nuclear Orientation (Angstroms)"]
    lines += ["    I     Atom           X                Y                Z", " " + "-" * 64]
    for index, position in enumerate(run.mol.atom_coords() * BOHR):
        lines.append(f"{index + 1:5d}      {run.mol.atom_symbol(index):2}" + "".join(f"{x:17.10f}" for x in position))
    return [*lines, " " + "-" * 64, f" SCF   energy in the final basis set = {run.ground_energy:.10f}"]


def described_qchem_log(*runs):
    """One job, with a table for each run."""
    lines = qchem_head(runs[0])
    rule = " " + "-" * 51
    for run in runs:
        lines += [rule, f"         {'TDDFT' if run.y[0].any() else 'TDDFT/TDA'} Excitation Energies", rule, ""]
        dipoles, strengths = run.dipole * ~run.triplet[:, None], run.f_length * ~run.triplet
        for index, energy in enumerate(run.energy):
            spin = f"Multiplicity: {'Triplet' if run.triplet[index] else 'Singlet'}"
            lines += [
                f" Excited state{index + 1:4d}: excitation energy (eV) ={energy * EV:10.4f}",
                f" Total energy for state{index + 1:3d}:{run.ground_energy + energy:31.8f} au",
                f"    {spin if run.restricted else '<S**2>     :  0.7612'}",
                "    Trans. Mom.:{:8.4f} X{:9.4f} Y{:9.4f} Z".format(*dipoles[index]),
                f"    Strength   :{strengths[index]:17.10f}",
                "    D(    1) --> V(    1) amplitude =  0.9000",
                "",
            ]
        lines.append(rule)
    return "\n".join([*lines, QCHEM_END])


def described_adc_log(run):
    lines = [*qchem_head(run), " " * 29 + "Excited State Summary", "-" * 80]
    for index, (energy, f, dipole) in enumerate(zip(run.energy, run.f_length, run.dipole, strict=True)):
        spin = "triplet" if run.triplet[index] else "singlet"
        lines += [f"  Excited state{index + 1:3d} ({spin}, A)      [converged]", "  " + "-" * 76]
        lines.append(f"  Excitation energy:{energy * EV:55.6f} eV")
        if spin == "singlet":
            lines.append(f"  Osc. strength:{f:62.6f}")
            lines.append("  Trans. dip. moment [a.u.]:           [{:11.6f},{:12.6f},{:12.6f}]".format(*dipole))
    return "\n".join([*lines, "  Time of ADC calculation:  CPU 1.00 s", QCHEM_END])
