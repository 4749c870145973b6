"""ORCA: spin-orbit tables that start from thermally populated states."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from orca_writer import END, LENGTH, WAVENUMBERS, banner, geometry, table, write_run
from support import corpus, field

import xasquad
from xasquad.errors import MissingDataError
from xasquad.messages import has_code

WAVENUMBERS_PER_KELVIN = 0.695034800
CORE_LEVEL = 5_800_000.0
MOMENTS = np.array([0.02, 0.03, 0.01])


def boltzmann(levels, temperature):
    weights = np.exp(-np.array(levels) / (WAVENUMBERS_PER_KELVIN * temperature))
    return weights / weights.sum()


def unweighted(levels):
    return 2 / 3 * (CORE_LEVEL - np.array(levels)) / WAVENUMBERS * MOMENTS**2


def described_triplet(levels, temperature, weights=None, listed=True, header="(*population)", higher=()):
    """One line out of each of three levels (cm-1), laid out as in 6.1."""
    populations = boltzmann(levels, temperature)
    text = banner("6.1.1") + geometry() + "QDPT WITH CASSCF DIAGONAL ENERGIES\n"
    if higher:
        text += f"Eigenvalues:     cm-1         eV      Boltzmann populations at T = {temperature:8.3f} K\n"
        text += "".join(f"{n:4}: {level:15.2f}  0.0000  0.00e+00\n" for n, level in enumerate([*levels, *higher]))
    if listed:
        text += f"\nEnergy levels:  cm-1      eV      Boltzmann populations for T = {temperature:6.2f}  K \n\n"
        text += "".join(f"{n:4} : {levels[n]:13.3f}  0.0000  {populations[n]:.2e} \n" for n in range(3))
    strengths = unweighted(levels) * (populations if weights is None else weights)
    rows = [
        f"  {n}-3.0A  ->  9-3.0A  {gap / 8065.543937:.6f} {gap:.1f}  1.7  {f:.9f} {d**2:.5f} {d:.5f} 0.00000 0.00000"
        for n, (gap, f, d) in enumerate(zip(CORE_LEVEL - np.array(levels), strengths, MOMENTS, strict=True))
    ]
    names = "Transition Energy Energy Wavelength fosc(D2) D2 |DX| |DY| |DZ|"
    return text + "\n" + table(f"SOC CORRECTED {LENGTH}", names, f"(eV) (cm-1) (nm) {header}", rows) + END


@pytest.fixture
def read(tmp_path):
    return lambda text: xasquad.read(write_run(tmp_path, text))


@given(gaps=st.lists(st.integers(0, 100), min_size=2, max_size=2), own=st.integers(80, 900), asked=st.integers(2, 900))
def test_another_temperature_gives_what_a_run_at_it_would_print(tmp_path_factory, gaps, own, asked):
    levels = [0, *sorted(gaps)]
    store = xasquad.read(write_run(tmp_path_factory.mktemp("orca"), described_triplet(levels, own)))
    printed = np.round(unweighted(levels) * boltzmann(levels, own), 9)
    np.testing.assert_allclose(xasquad.compute(store).f, printed, rtol=1e-12)
    expected = unweighted(levels) * boltzmann(levels, asked)
    np.testing.assert_allclose(xasquad.compute(store, temperature=asked).f, expected, rtol=1e-4, atol=1e-12)


def test_levels_follow_from_the_rows_where_they_are_not_listed(read):
    levels = [0, 5.25, 12.5]
    result = xasquad.compute(read(described_triplet(levels, 300, listed=False)), temperature=4)
    np.testing.assert_allclose(result.f, unweighted(levels) * boltzmann(levels, 4), rtol=4e-3)


@pytest.mark.parametrize(
    "text",
    [described_triplet([0, 10, 50], 4), described_triplet([0, 10, 50], 20, listed=False)],
    ids=["too few digits are left", "the weights are not those of the default temperature"],
)
def test_weights_that_cannot_be_undone_stay_and_refuse_a_temperature(read, text):
    store = read(text)
    assert xasquad.compute(store).f.tolist() == [float(row.split()[6]) for row in text.split("\n") if "->" in row]
    with pytest.raises(MissingDataError, match="cannot be undone"):
        xasquad.compute(store, temperature=77)


def test_a_table_without_weights_is_passed_on_with_a_warning(read):
    result = xasquad.compute(read(described_triplet([0, 10, 50], 300, weights=1, header="")))
    np.testing.assert_allclose(result.f, unweighted([0, 10, 50]), atol=1e-9)
    assert has_code(result.warnings, "unweighted-initial-states")


def test_populated_states_that_orca_left_out_get_a_warning(read):
    store = read(described_triplet([0, 10, 50], 300, higher=[200, CORE_LEVEL]))
    warm, cold = xasquad.compute(store), xasquad.compute(store, temperature=10)
    np.testing.assert_allclose(warm.f, unweighted([0, 10, 50]) * boltzmann([0, 10, 50], 300), atol=1e-9)
    assert [has_code(result.warnings, "missing-population") for result in (warm, cold)] == [True, False]


def test_real_casci_l_edge_holds_77_percent_of_the_population():
    store = xasquad.read(field("excerpts/orca_6.1.1_casci_l_edge.out"))
    result = xasquad.compute(store)
    assert result.f[8:10] == pytest.approx([0.002838334, 0.001413748], rel=1e-12)
    assert any(text.code == "missing-population" and "77%" in text for text in result.warnings)
    # At 4 K only states 0 and 1 count, 1.805 cm-1 apart. State 0 has |D| = (0.00009, 0.02843, 0.00867) to state 130.
    cold = xasquad.compute(store, temperature=4)
    f = 2 / 3 * 5823113.5 / WAVENUMBERS * (0.00009**2 + 0.02843**2 + 0.00867**2)
    assert cold.f[8] == pytest.approx(f * boltzmann([0, 1.805], 4)[0], rel=5e-4)
    assert cold.f[9] < 1e-10
    assert not has_code(cold.warnings, "missing-population")


def test_real_split_ground_state_at_4_k():
    path = field("excerpts/orca_6.1.1_rocis_split_ground_state.out")
    store, emission = xasquad.read(path), xasquad.read(path, emission=True)
    rows = [store.states.labels.index(f"{state}-5.0A->5-5.0A") for state in (4, 0)]
    assert xasquad.compute(store).f[rows] == pytest.approx([0.00000422291426, 0.00043126200376], rel=1e-12)
    # The emission table has the same two transitions without weights.
    levels = np.array([0, 27, 30, 115, 115]) * 1e-6 * 8065.543937
    expected = xasquad.compute(emission).f * boltzmann(levels, 4)[[4, 0]]
    np.testing.assert_allclose(xasquad.compute(store, temperature=4).f[rows], expected, rtol=1e-4)
    assert store.strengths[0].terms["Q2"][rows[1]] == pytest.approx(0.00038e-6)


@pytest.mark.parametrize("name", ["b_rocis_oi_4.0", "dvb_rocis_4.1", "dvb_rocis_5.0", "dvb_rocis_6.0"])
def test_real_kramers_doublets_are_alike_at_every_temperature(name):
    store = xasquad.read(corpus(f"orca/{name}.out"))
    assert (store.initial_states.numbers.tolist(), store.initial_states.temperature) == ([0, 1], 300)
    np.testing.assert_allclose(xasquad.compute(store, temperature=4).f, xasquad.compute(store).f)
