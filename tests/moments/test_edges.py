"""Each row is a valence transition or belongs to one edge, and spectra treat it so."""

import numpy as np
import pytest
import xraydb
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from running import H2S, run, table

import xasquad
from xasquad import elements
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.units import EV_PER_HARTREE


def store_of(energies_ev, symbols, coreless=(), **facts):
    numbers = [elements.atomic_number(symbol) for symbol in symbols.split()]
    return MomentStore(
        Provenance("made up"),
        States(np.array(energies_ev) / EV_PER_HARTREE),
        Atoms(numbers, 3.0 * np.arange(len(numbers))[:, None] * np.ones(3), coreless),
        strengths=(Strengths("dipole", "length", np.full(len(energies_ev), 0.01)),),
        **facts,
    )


def edges_of(store):
    transitions = xasquad.compute(store)
    return " ".join(name or "?" for name in transitions.edges or [transitions.edge] * len(transitions))


@pytest.mark.parametrize(
    ("energies", "symbols", "spin_orbit", "expected"),
    [
        ([1e-4, 0.3, 1, 2, 3, 715, 719, 728], "Fe Cl", True, "ground" + " valence" * 4 + " Fe-L3 Fe-L3 Fe-L2"),
        ([715, 719, 728], "Fe Cl", False, "Fe-L3 Fe-L3 Fe-L3"),
        ([5.6, 17, 5740, 5750, 6180, 6570], "Ce O", True, "valence valence Ce-L3 Ce-L3 Ce-L2 Ce-L1"),
        ([6180, 6185], "Ce O", True, "Ce-L2 Ce-L2"),
        ([3560, 3736], "U O", True, "U-M5 U-M4"),
        ([4290], "U O", False, "U-M3"),
        ([13700], "Pt Cl", False, "Pt-L1"),
        ([275, 281], "C Cl H", False, "C-K C-K"),
        ([276, 280, 519, 524], "C O", False, "C-K C-K O-K O-K"),
        ([164, 165.2, 168], "S H", True, "S-L3 S-L3 S-L3"),
        ([41, 48, 52], "Mn O", False, "Mn-M3 Mn-M3 Mn-M3"),
        ([8, 20, 31, 44, 50, 58], "Fe O", False, "? ? ? ? ? ?"),
        ([14, 26, 60], "H H", False, "? ? ?"),
    ],
)
def test_rows_get_their_edges(energies, symbols, spin_orbit, expected):
    assert edges_of(store_of(energies, symbols, spin_orbit=spin_orbit)) == expected


@given(st.integers(20, 92), st.floats(0.97, 1.02), st.integers(0, 40))
def test_an_l_edge_is_found_beside_any_number_of_valence_rows(number, error, valence_count):
    symbol, tabulated = elements.SYMBOLS[number], xraydb.xray_edges(number)
    onset, splitting = error * tabulated["L3"].energy, tabulated["L2"].energy - tabulated["L3"].energy
    energies = [*np.linspace(1, 12, valence_count), onset, onset + splitting]
    found = edges_of(store_of(energies, f"{symbol} H", spin_orbit=True)).split()
    assert found == ["valence"] * valence_count + [f"{symbol}-L3", f"{symbol}-L{2 if splitting > 4 else 3}"]


def test_centres_without_a_core_never_absorb(tmp_path):
    store = store_of([5740], "Ce Ce Ce", coreless=(0, 2))
    assert xasquad.compute(store).holes == ("Ce2",)
    xasquad.save(store, tmp_path / "embedded.json")
    with pytest.raises(xasquad.InputError, match="no core electrons"):
        xasquad.read(tmp_path / "embedded.json", absorber="Ce1")


def test_the_absorber_selects_its_edge_among_several(tmp_path):
    xasquad.save(store_of([276, 280, 519], "C O"), tmp_path / "both.json")
    assert table("compute", tmp_path / "both.json", "--absorber", "O")["energy_ev"] == pytest.approx([519])


@pytest.mark.parametrize("through_table", [False, True])
def test_spectra_show_the_core_rows_unless_a_range_asks_for_others(through_table, tmp_path):
    path = tmp_path / "mixed.json"
    xasquad.save(store_of([1e-4, 2, 3, 715], "Fe", spin_orbit=True), path)
    if through_table:
        path.write_text(run("compute", path).stdout)
    assert "2 valence rows and 1 rows within the ground multiplet" in run("spectrum", path).stderr
    assert table("spectrum", path)["energy_ev"].min() > 700
    low = table("integrate", path, "--window=-8:10")
    assert (low["count"], low["area"]) == (2, pytest.approx(0.02))


def test_each_row_gets_the_lifetime_of_its_own_edge():
    transitions = xasquad.compute(store_of([276, 519], "C O"))
    spectrum = xasquad.make_spectrum([transitions], lifetime="auto", step=0.01, range=(270, 530))
    heights = np.interp([276, 519], spectrum.energy_ev, spectrum.curves[0].intensity)
    assert_allclose(heights, [0.01 * 2 / (np.pi * xraydb.core_width(symbol, "K")) for symbol in "CO"], rtol=1e-3)


def test_valence_to_core_areas_hold_no_tails_of_the_main_lines():
    lines = table("compute", H2S, "--emission")
    near_top = lines["f"][lines["energy_ev"] > lines["energy_ev"].max() - 30].sum()
    assert near_top < lines["f"].sum() / 5
    area = table("integrate", H2S, "--config", "valence-to-core")["area"]
    assert 0.95 * near_top < area[0] < near_top
