"""What a user can say about how a run is read."""

from dataclasses import dataclass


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
