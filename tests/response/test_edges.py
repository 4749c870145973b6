"""Whole edges against independent values: field/edges was solved with other code."""

import json

import numpy as np
import pytest
from ground_states import degenerate_sums
from support import SAMPLES, field

import xasquad


@pytest.mark.parametrize("name", ["chromate", "hexaaqua_cr"])
def test_energies_and_strengths_of_the_field_edges(name):
    expected = json.loads(field(f"edges/{name}.expected.json").read_text())
    energy, f = np.array(expected["energy_ev"]), np.array(expected["f_second_order"])
    store = xasquad.solve(field(f"edges/{name}_ground.chk"), "Cr", xc="bp86", solve_range=np.ptp(energy) + 1)
    found = xasquad.compute(store)
    assert found.level == "second-order"
    assert found.energy_ev[: len(energy)] == pytest.approx(energy, abs=0.001)
    # The last of the expected states may be part of a degenerate set.
    ours, theirs = (degenerate_sums(energy, each[: len(energy)])[:-1] for each in (found.f, f))
    assert ours == pytest.approx(theirs, rel=0.002, abs=1e-10)


def test_the_chromate_sample_s_own_roots():
    """PySCF's iterative solver found them. Chromium's tight 1s shows any integral that is screened too early."""
    sample = SAMPLES / "chromate_pyscf" / "chromate.chk"
    theirs, ours = (xasquad.compute(store) for store in (xasquad.read(sample), xasquad.solve(sample, "Cr", xc="bp86")))
    assert ours.energy_ev[: len(theirs)] == pytest.approx(theirs.energy_ev, abs=0.001)
