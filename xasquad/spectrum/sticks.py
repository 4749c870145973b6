"""Stick spectra: of one run, split into parts, or of many runs together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xasquad.errors import MissingDataError
from xasquad.intensity.transitions import SHARED_HOLE, Transitions
from xasquad.spectrum.broadening import LATTICE_PER_WIDTH, stencil
from xasquad.units import Array

SPLITS = ("term", "atom", "character")
REST = "rest"


@dataclass(frozen=True, eq=False)
class Sticks:
    """Energies (eV) and strengths, with parts that add up to `f`.

    `details` describe each stick. `lattice` is None for true sticks; for a sum too large to keep, it is the
    spacing of stand-ins that give the same curve. `span` is always that of the true sticks.
    """

    label: str
    energy_ev: Array
    f: Array
    span: tuple[float, float]
    levels: tuple[str, ...]
    edges: tuple[str | None, ...]
    emission: bool = False
    parts: Mapping[str, Array] = field(default_factory=dict)
    details: tuple[str, ...] | None = None
    lattice: float | None = None
    orientations: tuple[str | None, ...] = (None,)
    warnings: tuple[str, ...] = ()

    def scaled(self, factor: float) -> "Sticks":
        return replace(self, f=self.f * factor, parts={name: part * factor for name, part in self.parts.items()})


def sticks_of(transitions: Transitions, split: str | None = None, details: bool = False) -> Sticks:
    """The transitions whose strength is known."""
    known = ~np.isnan(transitions.f)
    if not known.any():
        raise MissingDataError(transitions.source, "no transition has a strength; give a table with values of f")
    energy, f = transitions.energy_ev[known], transitions.f[known]
    parts = {name: np.nan_to_num(part[known]) for name, part in _parts(transitions, split).items()}
    rest = f - sum(parts.values())
    if split and np.abs(rest).max() > 1e-7 * np.abs(f).max():
        parts[REST] = rest
    # Dark states and the zero-energy rows of spin-orbit tables would only stretch the default range.
    bright = energy[(np.abs(f) > 0) & (energy != 0)] if (f * energy).any() else energy
    return Sticks(
        label=transitions.source,
        energy_ev=energy,
        f=f,
        span=(float(bright.min()), float(bright.max())),
        levels=(transitions.level or "not stated",),
        edges=tuple(filter(None, dict.fromkeys(transitions.edges or ()))) or (transitions.edge,),
        emission=transitions.emission,
        parts=parts,
        details=tuple(_describe(transitions, row) for row in np.flatnonzero(known).tolist()) if details else None,
        orientations=(transitions.orientation,),
    )


def _parts(transitions: Transitions, split: str | None) -> dict[str, Array]:
    if split is None:
        return {}
    prefix = "hole_" if split == "atom" else "share_"
    parts = {
        name.removeprefix(prefix): transitions.f * share
        for name, share in transitions.extras.items()
        if name.startswith(prefix)
    }
    if split == "term":
        parts = dict(transitions.terms)
    elif split == "atom" and not parts and transitions.holes:
        if any(name.endswith(SHARED_HOLE) for name in transitions.holes):
            cause = "some holes are spread over several atoms, so a split by atom needs their shares"
            raise MissingDataError(transitions.source, f"{cause}; give the run itself, or use `compute --assign`")
        holes = np.array(transitions.holes)
        parts = {name: transitions.f * (holes == name) for name in dict.fromkeys(transitions.holes) if name}
    if not parts:
        needs = {
            "term": "the columns f_mu2, f_Q2 and so on; give the run, or the table that `compute` writes",
            "atom": "the atom with each core hole; give the run with its orbital files, or name --absorber",
            "character": "the assignment; give the run with its orbital files, or use `compute --assign`",
        }
        raise MissingDataError(transitions.source, f"a split by {split} needs {needs[split]}")
    return parts


def _describe(transitions: Transitions, row: int) -> str:
    label = f" ({transitions.labels[row]})" if transitions.labels and transitions.labels[row] else ""
    lines = [f"{transitions.source}, state {transitions.states[row]}{label}"]
    lines.append(f"calculated at {transitions.energy_ev[row]:.3f} eV, f = {transitions.f[row]:.4e}")
    lines += [f"{name}: {term[row]:.3e}" for name, term in transitions.terms.items() if not np.isnan(term[row])]
    for title, texts in ("hole", transitions.holes), ("orbitals", transitions.pairs):
        if texts and texts[row]:
            lines.append(f"{title}: {texts[row]}")
    shares = [
        f"{name.removeprefix('share_').replace('_', ' ')} {share[row]:.0%}"
        for name, share in transitions.extras.items()
        if name.startswith("share_") and share[row] > 0.02
    ]
    if shares:
        lines.append(("donor: " if transitions.emission else "acceptor: ") + ", ".join(shares))
    return "\n".join(lines)


def joined(label: str, many: Sequence[Sticks]) -> Sticks:
    """All sticks as one spectrum."""
    names = dict.fromkeys(name for sticks in many for name in sticks.parts)
    described = all(sticks.details is not None for sticks in many)
    return Sticks(
        label=label,
        energy_ev=np.concatenate([sticks.energy_ev for sticks in many]),
        f=np.concatenate([sticks.f for sticks in many]),
        span=(min(sticks.span[0] for sticks in many), max(sticks.span[1] for sticks in many)),
        levels=tuple(dict.fromkeys(level for sticks in many for level in sticks.levels)),
        edges=tuple(dict.fromkeys(edge for sticks in many for edge in sticks.edges)),
        emission=all(sticks.emission for sticks in many),
        parts={name: np.concatenate([s.parts.get(name, np.zeros(len(s.f))) for s in many]) for name in names},
        details=tuple(text for sticks in many for text in sticks.details or ()) if described else None,
        lattice=next((sticks.lattice for sticks in many if sticks.lattice), None),
        orientations=tuple(dict.fromkeys(each for sticks in many for each in sticks.orientations)),
    )


def condensed(sticks: Sticks, width: float) -> Sticks:
    """Stand-ins on a lattice, whose number depends on the span alone, for lines of at least that width."""
    step = width / LATTICE_PER_WIDTH
    points, weights = stencil(sticks.energy_ev / step)
    used = np.abs(weights) > 1e-9  # sticks that are on the lattice already must not spread further
    kept, index = np.unique(points[used], return_inverse=True)

    def gathered(values: Array) -> Array:
        return np.bincount(index, (weights * values[:, None])[used], len(kept))

    parts = {name: gathered(part) for name, part in sticks.parts.items()}
    return replace(sticks, energy_ev=kept * step, f=gathered(sticks.f), parts=parts, details=None, lattice=step)
