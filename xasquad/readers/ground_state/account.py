"""What an output says of its ground state, and of the excited states that it went on to compute.

Each program's module has `describe(source, options) -> Account` and, if it may have core-excited roots,
`own_roots(source, printed, orbitals) -> OwnRoots | None`, which is None unless they are of TD-DFT or CIS.
"""

from dataclasses import dataclass

from xasquad.response.functional import DOUBLE_HYBRID
from xasquad.response.problems import Window

UNCONVERGED = "the SCF did not converge; converge it, and give the new orbitals"
UNSTABLE = "the output finds the SCF solution unstable; follow the instability, and give the stable orbitals"
HAS_DOUBLES = f"its functional {DOUBLE_HYBRID}"


@dataclass(frozen=True)
class Account:
    """Whatever the output does not say is None.

    `functional` is the name that it prints. `code` is what that means in this program, as PySCF would write it,
    and `omega` the range parameter if the output gives one. `objection` is why the ground state cannot serve,
    with the way out.
    """

    functional: str | None = None
    code: str | None = None
    omega: float | None = None
    objection: str | None = None


HARTREE_FOCK = Account("HF", "HF")


@dataclass(frozen=True)
class OwnRoots:
    """How a run solved for its roots. It has a window for each spin, or none if the output does not give them.

    With `localised`, the holes are numbered among localised orbitals that are not in the files. Where the
    other occupied orbitals are not kept out but only moved up, `leaks_from` is the first of those, counted from 0.
    """

    tda: bool
    windows: tuple[Window, ...] = ()
    localised: bool = False
    leaks_from: int | None = None


def other_method(kind: str) -> Account:
    cause = f"its orbitals are those of {kind}"
    return Account(objection=f"{cause}; --solve needs a closed-shell or unrestricted Hartree-Fock or DFT run")
