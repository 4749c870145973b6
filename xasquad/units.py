"""Constants (CODATA 2018) and the array types. Inside xasquad everything is in atomic units."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    # Real or complex, since spin-orbit states have complex moments.
    Array: TypeAlias = NDArray[Any]
else:
    Array = np.ndarray

C = 137.035999084
EV_PER_HARTREE = 27.211386245988
WAVENUMBERS_PER_HARTREE = 219474.6313632
ANGSTROM_PER_BOHR = 0.529177210903
HC_EV_ANGSTROM = 12398.419843  # a photon's energy times its wavelength
DEBYE_PER_AU = 2.541746473
HARTREE_PER_KELVIN = 3.166811563e-6
AVOGADRO = 6.02214076e23
