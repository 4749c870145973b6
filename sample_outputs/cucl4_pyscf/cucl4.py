"""The Cu K pre-edge of square-planar [CuCl4]2-, with the bonds along x and y. Writes cucl4.chk."""

import numpy as np
from pyscf import gto, lib

mol = gto.M(
    atom="Cu 0 0 0; Cl 2.26 0 0; Cl 0 2.26 0; Cl -2.26 0 0; Cl 0 -2.26 0",
    basis="def2-svp",
    charge=-2,
    spin=1,
)
scf = mol.UKS(xc="bp86").density_fit()
scf.chkfile = "cucl4.chk"
scf.run(conv_tol=1e-10)

# Of the occupied orbitals, only Cu 1s stays active. PySCF wants equally many active orbitals of each spin,
# so the highest beta orbital is frozen too.
alpha, beta = mol.nelec
td = scf.TDA()
td.frozen = [list(range(1, alpha)), [*range(1, beta), mol.nao - 1]]
td.run(nstates=9)

# A checkpoint does not record td.frozen, so the amplitudes are saved padded to all orbitals.
padded = [((np.pad(a, ((0, alpha - 1), (0, 0))), np.pad(b, ((0, beta - 1), (0, 1)))), (0, 0)) for (a, b), _ in td.xy]
lib.chkfile.save("cucl4.chk", "tddft", {"e": td.e, "xy": padded})
