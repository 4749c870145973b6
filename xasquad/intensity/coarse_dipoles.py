"""Oriented strengths from dipoles that were printed with few digits.

The printed isotropic strength often has more digits than the dipole's components, and then gives its length.
"""

from dataclasses import replace

import numpy as np

from xasquad.intensity.beam import Beam
from xasquad.intensity.multipole import multipole_terms
from xasquad.messages import Message
from xasquad.moments.store import FORMS, MomentStore
from xasquad.moments.terms import dipole_squared
from xasquad.units import Array

TOLERATED = 0.05  # of the strength that a line has along its own dipole
VISIBLE = 0.02  # of the strongest line: errors of weaker ones count only against this


def sharpened(store: MomentStore, beam: Beam) -> tuple[MomentStore, tuple[Message, ...]]:
    """The store with its printed dipoles scaled to the printed strengths, and a warning if they stay too coarse."""
    tensors, energy = store.tensors, store.states.energy
    doubts = []
    for form in FORMS:
        name = f"{form}_dipole"
        dipole = None if tensors is None else tensors.electric(form)[0]
        if tensors is None or dipole is None or not (step := tensors.resolution.get(name)):
            continue
        own = dipole_squared(energy, dipole)
        # One unit of the last digit, as the strength of a dipole of that length.
        grain = np.abs(dipole_squared(energy, np.full((len(energy), 1), step)))
        error = np.sqrt(np.abs(own) * grain) + grain / 4
        scaled, strength = np.zeros(len(energy), dtype=bool), own
        for column in store.strengths:
            if (column.level, column.form) == ("dipole", form) and column.k is None:
                scaled = (column.rounding < error) & (np.abs(column.f - own) < 2 * error + column.rounding)
                strength = np.where(scaled, column.f, own)
                scaled &= own * column.f > 0
                factor = np.sqrt(np.divide(column.f, own, out=np.ones(len(own)), where=scaled))
                dipole = dipole * factor[:, None]
                tensors = replace(tensors, **{name: dipole})  # type: ignore[arg-type]
                break
        along = multipole_terms(energy, {name: dipole}, form, beam)["mu2"]
        doubts.append(_doubt(np.abs(strength), np.abs(along), grain, scaled))
    warnings = []
    if doubts and (worst := min(doubts)) > TOLERATED:
        text = (
            "the dipoles are printed with so few digits that oriented strengths are uncertain by up to "
            f"{min(worst, 1):.0%} of a line's full strength; give the run's orbital and amplitude files"
        )
        warnings.append(Message("coarse-dipoles", text))
    return replace(store, tensors=tensors), tuple(warnings)


def _doubt(isotropic: Array, along: Array, grain: Array, length_known: Array) -> float:
    """The largest error of an oriented strength, over the strength that its line has along its own dipole."""
    full = 3 * isotropic
    share = np.clip(np.divide(along, full, out=np.zeros(len(full)), where=full > 0), 0, 1)
    # Half a unit in a component turns the dipole by this angle, and changes cos² by up to sin(2θ) times it.
    angle = np.minimum(np.sqrt(np.divide(grain, isotropic, out=np.zeros(len(full)), where=full > 0)) / 2, 1)
    error = full * (2 * np.sqrt(share * np.where(length_known, 1 - share, 1)) * angle + angle**2)
    return float(np.nanmax(error / np.maximum(full, VISIBLE * np.nanmax(full, initial=0) + 1e-300), initial=0))
