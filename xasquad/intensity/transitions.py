"""The calculator's result: a row for each transition of one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xasquad.units import Array

# The order of the terms in every output. Qm and first exist for oriented samples only.
ALL_TERMS = ("mu2", "Q2", "m2", "muO", "muM", "Qm", "first")
# Follows the name of the atom with most of a hole that is spread over several.
SHARED_HOLE = "+others"


@dataclass(frozen=True, eq=False)
class Transitions:
    """Arrays have one entry for each transition, and NaN where a value is unknown.

    `level` says what `f` is; it is None only for a user's own table that does not say. `terms` are the known
    parts of `f`, under the names in ALL_TERMS. `form` is that of the dipole term. `holes` names the atom with
    each core hole. `edge` is like `Fe-K`; where the rows differ in it, it is None and `edges` has each row's.
    `orientation` describes the beam on an oriented sample. `extras` are further columns, such as `f_exact` and the
    assignment's shares. `settings` are the options with which a table that was read back had been made.
    """

    source: str
    states: Array
    energy_ev: Array
    f: Array
    level: str | None
    terms: Mapping[str, Array] = field(default_factory=dict)
    f_length: Array | None = None
    form: str | None = None
    labels: tuple[str, ...] | None = None
    holes: tuple[str, ...] | None = None
    pairs: tuple[str, ...] | None = None
    edge: str | None = None
    edges: tuple[str, ...] | None = None
    orientation: str | None = None
    ground_energy: float | None = None
    emission: bool = False
    extras: Mapping[str, Array] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    settings: str = ""

    def __len__(self) -> int:
        return len(self.f)
