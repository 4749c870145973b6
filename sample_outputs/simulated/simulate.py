"""Writes simulated_fe_k.xdi, which stands in for a measurement in the tutorial. It is not one.

It is the vinylferrocene sample moved by 57.8 eV and broadened, on a rising edge, with a background and noise.
"""

from pathlib import Path

import numpy as np

import xasquad

here = Path(__file__).parent
lines = xasquad.compute(xasquad.read(here.parent / "paper_examples" / "vinylferrocene_fe_k.json"))
grid, peaks = xasquad.broaden(lines, 0.8, lifetime_ev="auto", shift_ev=57.8, range_ev=(7040, 7260))
energy = np.concatenate([np.arange(7040, 7100, 2.0), np.arange(7100, 7130, 0.1), np.arange(7130, 7260, 2.0)])
edge = 0.5 + np.arctan((energy - 7124) / 1.5) / np.pi
noise = np.random.default_rng(0).normal(0, 0.001, len(energy))
mu = 0.4 - 3e-4 * (energy - 7040) + 0.8 * (edge + 8000 * np.interp(energy, grid, peaks)) + noise
header = "XDI/1.0\nColumn.1: energy eV\nColumn.2: i0\nColumn.3: itrans\nElement.symbol: Fe\nElement.edge: K\n///\n"
header += "Simulated by simulate.py; not a measurement.\n-----\nenergy i0 itrans"
np.savetxt(
    here / "simulated_fe_k.xdi", np.column_stack([energy, 0 * mu + 1e6, 1e6 * np.exp(-mu)]), "%.2f", header=header
)
