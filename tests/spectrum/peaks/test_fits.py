"""`xasquad peaks` on real pre-edges, and on simulated ones whose areas are known."""

import numpy as np
import pytest
from known_pre_edges import simulated
from running import refusal, run, table
from support import SAMPLES, field

import xasquad

SCAN = SAMPLES / "simulated" / "simulated_fe_k.xdi"
# From an independent joint fit, in the field files' README: area in edge steps × eV, and centroid.
IRON = {
    "Siderite": (0.087, 7112.55),
    "Fayalite": (0.099, 7112.47),
    "Fe2Oxalate": (0.057, 7112.28),
    "Staurolite": (0.234, 7112.42),
    "Andradite": (0.079, 7113.75),
    "Hematite": (0.145, 7114.37),
    "IronPhosphate": (0.451, 7113.95),
}


@pytest.mark.parametrize("name", IRON)
def test_iron_pre_edges(name):
    fit = xasquad.fit_peaks(field(f"measured/Fe_K_{name}.xdi"))
    assert fit.total.area == pytest.approx(IRON[name][0], rel=0.25)
    assert fit.total.centroid_ev == pytest.approx(IRON[name][1], abs=0.2)
    assert not fit.warnings


def test_ilmenite_is_unstable():
    assert [warning.code for warning in xasquad.fit_peaks(field("measured/Fe_K_Ilmenite.xdi")).warnings] == [
        "unstable-fit"
    ]


@pytest.mark.parametrize("group", ["Cysteine", "Methionine sulfoxide", "Zn SO4"])
def test_a_ligand_edge_s_first_lines(group):
    """The centroid lies at the white line's top."""
    scan = xasquad.read_measured(field("measured/S_CAMD.prj"), group=group)
    top = scan.energy_ev[scan.mu.argmax()]
    assert xasquad.fit_peaks(scan).total.centroid_ev == pytest.approx(top, abs=0.3)


def test_the_errors_cover_the_truth_as_often_as_they_claim():
    misses = []
    for seed in range(1000, 1036):
        scan, area, centroid = simulated(seed)
        total = xasquad.fit_peaks(scan).total
        misses.append(
            [(total.area - area) / total.area_error, (total.centroid_ev - centroid) / total.centroid_error_ev]
        )
    within_one, within_two = (np.mean(np.abs(misses) < limit, axis=0) for limit in (1, 2))
    assert ((within_one > 0.5) & (within_one < 0.9)).all() and (within_two > 0.85).all(), (within_one, within_two)


@pytest.mark.parametrize("rising_edge", ["arctan", "erf", "tail"])
def test_each_rising_edge_and_a_given_count(rising_edge):
    scan, area, centroid = simulated(3, "arctan", 1e-4)
    fit = xasquad.fit_peaks(scan, rising_edge=rising_edge, peaks=3)
    assert (fit.rising_edge, len(fit.peaks)) == (rising_edge, 3)
    assert (fit.total.area, fit.total.centroid_ev) == (pytest.approx(area, rel=0.2), pytest.approx(centroid, abs=0.15))


def test_many_files_give_one_table_and_one_figure(tmp_path):
    (copy := tmp_path / "copy.xdi").write_bytes(SCAN.read_bytes())
    rows = table("peaks", SCAN, copy, "-o", tmp_path / "fits.svg")
    totals = np.array(rows["peak"]) == "total"
    assert list(rows)[:5] == ["source", "peak", "centroid_ev", "area", "area_error"] and totals.sum() == 2
    assert rows["area"][~totals].sum() == pytest.approx(rows["area"][totals].sum())
    assert all(word in (tmp_path / "fits.svg").read_text("utf-8") for word in ("baseline", "peaks", "Residual"))
    partly = run("peaks", SCAN, tmp_path / "lost.xdi", status=1)
    assert "total" in partly.stdout and "lost.xdi" in partly.stderr


def test_a_config_sets_the_number_of_peaks(tmp_path):
    (tmp_path / "c.yaml").write_text("peaks: 1\n")
    assert table("peaks", SCAN, "--config", tmp_path / "c.yaml")["peak"] == ["A", "total"]
    assert "the scan covers" in refusal("peaks", SCAN, "--window", "100:200")
