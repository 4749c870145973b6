"""The samples in paper_examples against Tables I and II of Bernadotte, Atkins and Jacob (2012)."""

import numpy as np
import pytest
from k_edge_runs import BOHR, EV, C
from running import table
from support import SAMPLES


def origins(name, edge):
    return table("origins", SAMPLES / "paper_examples" / f"{name}_{edge}_k.json", "--config", f"paper-{name}")


def velocity_dipole(f_q2, f_m2, energy_ev, angstrom):
    """Far from the absorber, 5 Q² + m² is the velocity-form μ² times (k a)², in any direction."""
    return (5 * np.array(f_q2) + f_m2) / (energy_ev / EV / C * np.array(angstrom) / BOHR) ** 2


def test_a_distant_origin_shows_the_velocity_dipole():
    for name, edge in ("ticl4", "cl"), ("vinylferrocene", "fe"):
        rows = origins(name, edge)
        far = rows["distance_angstrom"] > 99
        found = velocity_dipole(*(rows[key][far] for key in ("f_Q2", "f_m2", "energy_ev", "distance_angstrom")))
        expected = table("compute", SAMPLES / "paper_examples" / f"{name}_{edge}_k.json")["f_mu2"][0]
        assert far.any() and found == pytest.approx(expected, rel=0.01)


def test_ticl4():
    rows = origins("ticl4", "cl")
    assert rows["energy_ev"][0] == pytest.approx(2755.6, abs=1.5)
    assert rows["f"] == pytest.approx(4.55e-4, rel=0.07)
    on_titanium = {"f_mu2": 4.57e-4, "f_Q2": 7.24e-4, "f_m2": 1.21e-3, "f_muO": -3.23e-4, "f_muM": -1.61e-3}
    assert {term: rows[term][1] for term in on_titanium} == pytest.approx(on_titanium, rel=0.07)


def test_vinylferrocene():
    """The paper's own total has a length-form dipole term that is 28 % below its velocity-form one."""
    rows = origins("vinylferrocene", "fe")
    assert rows["energy_ev"][0] == pytest.approx(7051.3, abs=4)
    along_the_axis = {"f_Q2": 7.30e-2, "f_m2": 9.04e-2, "f_muO": -4.24e-2, "f_muM": -1.21e-1}
    assert {term: rows[term][2] for term in along_the_axis} == pytest.approx(along_the_axis, rel=0.11)
    papers = velocity_dipole(7.30e-2, 9.04e-2, 7051.3, 100) + 3.09e-6 - 1.71e-8 - 1.52e-8
    ours = table("compute", SAMPLES / "paper_examples" / "vinylferrocene_fe_k.json")["f"][0]
    assert ours == pytest.approx(papers, rel=0.1)
