"""What a later stage needs reaches it through stores and tables, in every format."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from running import CUCL4, H2S, TICL4, TIF4, refusal, run, table
from support import DATA, SAMPLES

import xasquad

STYLES = ("table", "csv", "json")
MOLCAS = SAMPLES / "h2s_openmolcas" / "h2s_origin_on_S.out"


@pytest.fixture(scope="module")
def emission_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("emission") / "lines.json"
    run("extract", H2S, "--emission", "-o", path)
    return path


@pytest.mark.parametrize("style", STYLES)
def test_emission_stays_emission_without_its_flag(emission_store, style, tmp_path):
    lines = tmp_path / "lines.txt"
    run("compute", emission_store, "--format", style, "-o", lines)
    assert "no cross-section" in refusal("spectrum", lines, "--unit", "Mb", status=2)
    assert "cannot be added" in refusal("spectrum", H2S, lines, "--combine", "sum")
    assert "process: emission" in run("spectrum", lines).stdout


@pytest.mark.parametrize("style", STYLES)
def test_a_table_gives_back_the_facts_of_its_run(style, tmp_path):
    run("compute", TIF4, "--k", "z", "--polarization", "x", "--format", style, "-o", tmp_path / "rows.txt")
    (found,) = xasquad.read_transitions(tmp_path / "rows.txt")
    made = xasquad.compute(xasquad.read(TIF4), k="z", polarization="x")
    for name in ("level", "form", "edge", "program", "method", "orientation", "emission", "holes", "absorbers"):
        assert getattr(found, name) == getattr(made, name) and getattr(made, name) is not None
    assert_allclose(found.f, made.f, rtol=1e-8)
    assert f"program: {made.program}" in xasquad.make_spectrum([found]).provenance()


@pytest.mark.parametrize("mode", ["overlay", "stack", "difference", "sum"])
def test_runs_of_different_forms_are_never_compared_in_silence(mode, tmp_path):
    run("compute", MOLCAS, "--level", "dipole", "--printed", "-o", tmp_path / "printed.csv")
    result = run("integrate", MOLCAS, tmp_path / "printed.csv", "--level", "dipole", "--combine", mode)
    assert "length form" in result.stderr and "velocity form" in result.stderr
    same = run("integrate", MOLCAS, tmp_path / "printed.csv", "--level", "dipole", "--dipole", "length")
    assert "velocity form" not in same.stderr


def test_the_absorber_selects_the_rows_of_its_holes():
    output = DATA / "cp2k" / "two_atoms.out.gz"
    both, one = table("compute", output), table("compute", output, "--absorber", "O1")
    assert set(one["hole"]) == {"O1"} and len(set(both["hole"])) == 2
    assert (one["f"].sum(), both["f"].sum()) == pytest.approx((0.0679, 0.1345), abs=1e-4)
    assert "rows are kept" in run("compute", output, "--absorber", "O1").stderr


def test_broaden_warns_of_a_step_that_loses_area():
    transitions = xasquad.compute(xasquad.read(TICL4))
    with pytest.warns(xasquad.XasquadWarning, match="too coarse") as caught:
        xasquad.broaden(transitions, 0.1, step_ev=1.0)
    assert caught[0].message.args[0].code == "coarse-step"


def test_save_keeps_what_extract_keeps(tmp_path):
    xasquad.save(xasquad.read(TIF4), tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text()) == json.loads(run("extract", TIF4).stdout)
    assert xasquad.compute(xasquad.read(tmp_path / "saved.json"), assign=True).pairs[0].startswith("1->30")


def test_codes_and_the_fact_of_recomputation_survive_a_store(tmp_path):
    store = xasquad.read(CUCL4).with_warning(xasquad.Message("my-code", "words")).with_warning("plain")
    xasquad.save(store, tmp_path / "store.json")
    again = xasquad.read(tmp_path / "store.json")
    assert [(text, text.code) for text in again.warnings[-2:]] == [("words", "my-code"), ("plain", "other")]
    assert again.recomputed and not xasquad.read(H2S, printed=True).recomputed


def test_selected_rows_keep_their_strengths_at_every_level():
    store, rows = xasquad.read(H2S), np.array([4, 1])
    for level in ("second-order", "exact", "dipole"):
        whole, some = (xasquad.compute(each, level, assign=True) for each in (store, store.select(rows)))
        assert_allclose(some.f, whole.f[rows], rtol=1e-6)
        assert some.states.tolist() == [5, 2] and some.pairs == (whole.pairs[4], whole.pairs[1])


def test_a_calibration_objects_to_another_edge_or_level():
    assert "made for Fe-K" in refusal("spectrum", TICL4, "--expect-edge", "fe-k")
    assert "made for dipole" in refusal("spectrum", TICL4, "--expect-level", "dipole")
    plain, scaled = (table("integrate", TICL4, "--expect-edge", "Cl-K", "--scale", factor) for factor in (1, 3))
    assert scaled["area"] == pytest.approx(3 * plain["area"])


def test_each_run_of_a_sum_takes_its_own_shift():
    first = xasquad.compute(xasquad.read(TICL4))
    moved = replace(first, energy_ev=first.energy_ev + 2.5)
    grid = (first.energy_ev[0] - 5, first.energy_ev[0] + 10)
    by_shifts = xasquad.make_spectrum([first, first], combine="sum", shifts=[0, 2.5], range=grid)
    by_hand = xasquad.make_spectrum([first, moved], combine="sum", range=grid)
    assert_allclose(by_shifts.curves[0].intensity, by_hand.curves[0].intensity, atol=1e-15)
    assert "one for each run" in refusal("spectrum", TICL4, TICL4, "--shifts", "1", status=2)
