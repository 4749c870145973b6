"""Optimises the geometry in an XYZ file, in place. Needs geomeTRIC (`pip install geometric`).

Its first line of text is kept. The element given with --large gets def2-TZVP, and the others def2-SVP.
"""

import argparse
from pathlib import Path

from pyscf import gto, scf
from pyscf.geomopt.addons import as_pyscf_method
from pyscf.geomopt.geometric_solver import optimize

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("xyz", type=Path)
parser.add_argument("--xc", default="bp86")
parser.add_argument("--large", metavar="ELEMENT", nargs="+", default=[])
parser.add_argument("--charge", type=int, default=0)
parser.add_argument("--water", action="store_true", help="in a continuum (C-PCM)")
args = parser.parse_args()
comment = args.xyz.read_text().splitlines()[1]
density = None


def save(mol):
    rows = zip(mol.elements, mol.atom_coords("Angstrom"), strict=True)
    lines = [f"{symbol:2} {x:10.5f} {y:10.5f} {z:10.5f}" for symbol, (x, y, z) in rows]
    args.xyz.write_text("\n".join([str(mol.natm), comment, *lines, ""]))


def method(mol, grid_level):
    run = mol.RKS(xc=args.xc).density_fit("def2-universal-jfit" if args.xc == "bp86" else "def2-universal-jkfit")
    run.with_df.build()
    run.grids.level = grid_level
    if args.water:
        run = run.PCM()
        run.with_solvent.lebedev_order = 17
    return run


def energy_and_gradient(mol):
    global density
    save(mol)
    if density is None:
        # From atoms, plain DIIS lets ferrocene's charge swing between metal and rings without end.
        rough = method(mol, 0).run(DIIS=scf.ADIIS, init_guess="atom", level_shift=0.15, conv_tol=1e-2, max_cycle=16)
        density = rough.make_rdm1()
    run = method(mol, 2).run(density, conv_tol=2e-7, diis_space=15, conv_check=False)
    if not run.converged:
        raise SystemExit(f"{args.xyz}: the SCF did not converge")
    density = run.make_rdm1()
    return run.e_tot, run.Gradients().kernel()


start = gto.M(
    atom=str(args.xyz), basis={"default": "def2-svp"} | dict.fromkeys(args.large, "def2-tzvp"), charge=args.charge
)
limits = {"energy": 2e-5, "grms": 3e-4, "gmax": 6e-4, "drms": 6e-3, "dmax": 1.5e-2}
save(optimize(as_pyscf_method(start, energy_and_gradient), **{f"convergence_{k}": v for k, v in limits.items()}))
