"""The emission strengths of %xes, as those of one electron that fills one hole."""

from dataclasses import replace

import numpy as np

from xasquad.messages import Message
from xasquad.moments.store import MomentStore
from xasquad.readers.orca.columns import scaled
from xasquad.units import EV_PER_HARTREE

# One electron's 2p → 1s line has f = 0.139 in a hydrogen-like ion. Screening lowers that, but from chlorine on by
# less than half. So the strongest line into orbital 0 shows whether both spins were counted.
HYDROGEN_LIKE = 0.14
CHLORINE_EV = 2500.0


def per_electron(store: MomentStore, closed_shell: bool, before_6: bool, way_out: str) -> MomentStore:
    """Halves the strengths if they count both spins, as those of a closed shell do up to 5.0."""
    into_1s = np.array(["->0" in label for label in store.states.labels or [""] * len(store.states)])
    dipoles = [column.f[into_1s] for column in store.strengths if column.level == "dipole"]
    strongest = max((f.max(initial=0.0) for f in dipoles), default=0.0)
    if strongest > HYDROGEN_LIKE or (closed_shell and before_6):
        tensors = store.tensors
        if tensors is not None:
            tensors = replace(tensors, **{name: moment / np.sqrt(2) for name, moment in tensors.items()})
        store = replace(store, tensors=tensors, strengths=tuple(scaled(column, 0.5) for column in store.strengths))
        text = "ORCA's moments count both spins, so f is halved: one electron fills the hole"
        return store.with_note(Message("halved-spins", text))
    proven = strongest > HYDROGEN_LIKE / 2 and store.states.energy.max() * EV_PER_HARTREE > CHLORINE_EV
    if closed_shell and not proven:
        text = f"ORCA may count both spins in these lines, which would make f twice too large; {way_out}"
        return store.with_warning(Message("maybe-both-spins", text))
    return store
