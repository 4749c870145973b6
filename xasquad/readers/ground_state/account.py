"""What an output says of its ground state, and of the excited states that it went on to compute."""

from dataclasses import dataclass

from xasquad.response.problems import Window


@dataclass(frozen=True)
class Account:
    """Whatever the output does not say is None or empty.

    `functional` is the name that it prints. `code` is what that name means in this program, as PySCF would write
    it, and `omega` the range parameter if the output gives one. `objection` is why the ground state cannot serve,
    with the way out. `windows` (one for each spin), `tda` and `alda` describe the run's own roots.
    """

    program: str
    functional: str | None = None
    code: str | None = None
    omega: float | None = None
    objection: str | None = None
    windows: tuple[Window, ...] = ()
    tda: bool | None = None
    alda: bool = False


UNCONVERGED = "the SCF did not converge; converge it, and give the new orbitals"
UNSTABLE = "the output finds the SCF solution unstable; follow the instability, and give the stable orbitals"


def not_one_determinant(kind: str) -> str:
    return f"its orbitals are those of {kind}; --solve needs a closed-shell or unrestricted Hartree-Fock or DFT run"
