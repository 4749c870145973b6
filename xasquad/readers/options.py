"""What a user can say about how a run is read."""

from dataclasses import dataclass, field

from xasquad.errors import UsageError
from xasquad.messages import Progress

KERNELS = ("full", "alda")


@dataclass(frozen=True)
class ReadOptions:
    """The options of `xasquad.read`, which describes them."""

    companions: tuple[str, ...] = ()
    printed: bool = False
    spin_free: bool = False
    job: int | None = None
    emission: bool = False
    absorber: str | None = None
    frozen: tuple[int, ...] | None = None
    triplets: bool = False
    solve: bool = False
    xc: str | None = None
    tda: bool | None = None
    kernel: str | None = None
    solve_range: float | None = None
    progress: Progress | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.kernel not in (None, *KERNELS):
            raise UsageError(f"the kernel {self.kernel!r} is none of {', '.join(KERNELS)}")
        if self.solve and (self.emission or self.printed):
            other = "--emission" if self.emission else "--printed"
            raise UsageError(f"--solve computes absorption from the orbitals, and {other} does not; leave one out")
