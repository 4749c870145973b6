"""An excited state, as any of Q-Chem's methods prints it."""

from dataclasses import dataclass, field

import numpy as np

MULTIPLICITIES = {"singlet": 1, "doublet": 2, "triplet": 3, "quartet": 4, "quintet": 5, "sextet": 6}


@dataclass
class QChemState:
    """NaN stands for what is not printed. `f_step` is one unit in the last digit of `f`."""

    energy_ev: float = np.nan
    f: float = np.nan
    dipole: list[float] = field(default_factory=lambda: [np.nan] * 3)
    multiplicity: float = np.nan
    label: str = ""
    converged: bool = True
    f_step: float = 0.0

    def forbid(self) -> None:
        """For a triplet of a closed shell, of which no strength is printed."""
        self.f, self.dipole = 0.0, [0.0] * 3
