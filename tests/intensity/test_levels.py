"""Which level a run gets, where its origin goes, and what the user is told."""

from dataclasses import replace

import numpy as np
import pytest
import xraydb
from numpy.testing import assert_allclose
from running import FERROCENE, H2S, TICL4, TIF4, parse, refusal, run, table

import xasquad
from xasquad import elements
from xasquad.moments.absorber import find_absorber
from xasquad.moments.edges import core_edges
from xasquad.moments.store import Atoms, MomentStore, Provenance, States, Strengths
from xasquad.units import EV_PER_HARTREE

IRON_OXIDE = Atoms([8, 26], [[0, 0, 0], [0, 0, 3.0]])


def printed_run(energy_ev, *columns, atoms=IRON_OXIDE, **states):
    return MomentStore(Provenance("test"), States([energy_ev / EV_PER_HARTREE], **states), atoms, strengths=columns)


def column(level, f, origin=None, **terms):
    return Strengths(level, "length", [f], level, origin, {name: [value] for name, value in terms.items()})


def test_element_data_is_xraydbs():
    for number in range(1, 99):
        assert elements.SYMBOLS[number] == xraydb.atomic_symbol(number)
        assert elements.mass(number) == pytest.approx(xraydb.atomic_mass(number), rel=1e-4)
        for edge, energy in elements.edges_ev(number).items():
            assert energy == pytest.approx(xraydb.xray_edge(number, edge).energy, abs=0.51)


@pytest.mark.parametrize(
    ("energy_ev", "atoms", "edge"),
    [(6930, (1,), "K"), (514, (0,), "K"), (695, (1,), "L3"), (4, (), None), (3000, (), None)],
)
def test_absorber_from_the_edge_energy(energy_ev, atoms, edge):
    absorber = find_absorber(printed_run(energy_ev))
    assert absorber.atoms == atoms
    assert [name.partition("-")[2] for name in core_edges(absorber.edges)] == ([edge] if edge else [])


def test_a_valence_run_uses_the_centre_of_mass_and_says_so():
    store = printed_run(4, column("dipole", 0.1))
    assert_allclose(find_absorber(store).position, [0, 0, 3 * 55.845 / (55.845 + 15.999)], rtol=1e-4)
    assert "centre of mass" in xasquad.compute(store).notes[0]


@pytest.mark.parametrize(
    ("energy_ev", "origin", "beyond", "level"),
    [
        (6930, [0, 0, 3.0], 2e-6, "truncated"),
        (6930, [0, 0, 1.0], 2e-6, "origin-adjusted"),
        (514, [0, 0, 6.0], 1e-4, "dipole"),
    ],
)
def test_default_among_the_lower_levels(energy_ev, origin, beyond, level):
    store = printed_run(
        energy_ev,
        column("dipole", 1e-4),
        column("truncated", 3e-4, origin),
        column("origin-adjusted", 1e-4 + beyond, Q2=beyond),
        column("unusable", 5.0),
    ).with_advice("add the keyword")
    result = xasquad.compute(store)
    assert result.level == level
    assert (
        len(result.warnings) == 1 and f"level {level}" in result.warnings[0] and "add the keyword" in result.warnings[0]
    )


def test_a_meaningless_truncated_total_needs_its_origin_spelled_out():
    store = printed_run(6930, column("dipole", 1e-4), column("truncated", 0.1, [0, 0, -20.0]))
    with pytest.raises(xasquad.MissingDataError, match=r"--origin=0.0000,0.0000,-10.5835"):
        xasquad.compute(store, "truncated")
    assert xasquad.compute(store, "truncated", origin="0,0,-10.5835").f[0] == 0.1
    with pytest.raises(xasquad.MissingDataError, match="level truncated needs"):
        xasquad.compute(store, "truncated", origin="O")


def test_degeneracy_multiplies_and_bars_orientation():
    store = printed_run(6930, column("dipole", 1e-4), degeneracy=[3])
    assert xasquad.compute(store).f[0] == pytest.approx(3e-4)
    with pytest.raises(xasquad.MissingDataError, match="without symmetry"):
        xasquad.compute(store, k="x", polarization="y")


def test_unknown_strengths_stay_unknown():
    store = MomentStore(
        Provenance("test"), States([1, 2]), strengths=(Strengths("exact", "velocity", [0.1, np.nan], ""),)
    )
    result = xasquad.compute(store)
    assert np.isnan(result.f[1]) and "1 of 2 states have no printed strength" in result.warnings[0]
    energy, intensity = xasquad.broaden(result, 1.0)
    assert np.trapezoid(intensity, energy) == pytest.approx(0.1)


def test_each_level_is_the_sum_of_its_terms():
    full = table("compute", TIF4)
    assert_allclose(table("compute", TIF4, "--level", "dipole")["f"], full["f_mu2"])
    truncated = table("compute", TIF4, "--level", "truncated")
    assert_allclose(truncated["f"], full["f_mu2"] + full["f_Q2"] + full["f_m2"])
    assert np.isnan(truncated["f_muO"]).all()
    assert_allclose(table("compute", TIF4, "--level", "second-order-length")["f_mu2"], full["f_length"])
    mixed = table("compute", TIF4, "--dipole", "length")
    assert_allclose(mixed["f"], full["f"] - full["f_mu2"] + full["f_length"])
    assert_allclose(mixed["f_mu2"], full["f_length"])


def test_a_level_that_the_files_cannot_give():
    message = refusal("compute", H2S, "--printed", "--level", "second-order")
    assert "h2s_rpa.out" in message and "octupole" in message
    assert "extract --level exact" in refusal("compute", TICL4, "--level", "exact")


def test_gauge_warning_only_where_the_basis_is_small():
    assert "length and velocity" in run("compute", TIF4).stderr
    assert "warning" not in run("compute", TICL4).stderr
    assert run("compute", TIF4, "--quiet").stderr == run("--quiet", "compute", TIF4).stderr == ""


def test_origins_by_name():
    store = xasquad.read(TICL4)
    assert_allclose(xasquad.compute(store, origin="Ti").terms["Q2"], xasquad.compute(store, origin="0,0,0").terms["Q2"])
    assert_allclose(xasquad.compute(store, origin="cl2").terms["Q2"], xasquad.compute(store).terms["Q2"])
    assert "Cl2, Cl3, Cl4, Cl5" in refusal("compute", TICL4, "--origin", "Cl")
    assert "no atom 'Cl1'" in refusal("compute", TICL4, "--origin", "Cl1")
    assert "X,Y,Z" in refusal("compute", TICL4, "--origin", "1,2", status=2)
    assert "the absorber is Cl2" in refusal("compute", TICL4, "--absorber", "Ti")


def test_origins_gives_the_papers_first_table():
    rows = table("origins", TICL4, "--config", "paper-ticl4")
    assert_allclose(rows["f"], rows["f"][0], rtol=1e-8)
    # Table I, Ti column, over its dipole term: the ratios depend on little but the bond length and the energy.
    for name, papers in {"f_Q2": 7.24e-4, "f_m2": 1.21e-3, "f_muO": -3.23e-4, "f_muM": -1.61e-3}.items():
        assert rows[name][1] / rows["f_mu2"][1] == pytest.approx(papers / 4.57e-4, rel=0.15)
    assert rows["f_truncated"][-1] > 5000 * rows["f"][0]


def test_origins_defaults():
    rows = table("origins", FERROCENE, "--state", "3")
    assert rows["origin"][0] == "Fe1" and rows["origin"][-3:] == ["x-10", "x-100", "adjusted"]
    assert_allclose(rows["distance_angstrom"][-3:-1], [10, 100])
    assert_allclose(rows["f"], table("compute", FERROCENE)["f"][2], rtol=1e-8)
    assert rows["f_truncated"][-1] == pytest.approx(table("compute", FERROCENE, "--level", "origin-adjusted")["f"][2])
    assert rows["f_truncated"][-1] == rows["f_truncated"].min()
    assert "no state 99" in refusal("origins", FERROCENE, "--state", "99")


def test_origins_without_cross_terms_has_no_total(tmp_path):
    store = xasquad.read(TICL4)
    xasquad.save(replace(store, tensors=replace(store.tensors, velocity_octupole=None)), tmp_path / "part.json")
    result = run("origins", tmp_path / "part.json", "--format", "csv")
    assert np.isnan(parse(result.stdout)["f"]).all() and "no total" in result.stderr


def test_info():
    full, printed = run("info", H2S).stdout, run("info", H2S, "--printed").stdout
    assert "NWChem 7.0.2" in full and "S1 (K edge" in full and "default level   second-order" in full
    assert "default level   truncated" in printed and "second-order: needs" in printed and "to get more" in printed


def test_two_edges_that_fit_alike_leave_the_absorber_open():
    vanadyl = Atoms([23, 8], [[0, 0, 0], [0, 0, 3.0]])  # V L3 is at 512 eV, and O K at 543
    store = printed_run(515, column("dipole", 1e-2), column("truncated", 2e-2, [0, 0, 0]), atoms=vanadyl)
    result = xasquad.compute(store)
    assert (result.level, result.edge) == ("dipole", None) and "V-L3 and O-K" in result.warnings[0]
    named = xasquad.compute(replace(store, absorbers=(1,)))
    assert named.edge == "O-K" and not any("--absorber" in text for text in named.warnings)


def test_triplets_do_not_sway_the_choice_of_level():
    def run_with(triplets):
        def padded(level, f, origin=None):
            return Strengths(level, "length", [f] + [0] * triplets, level, origin)

        states = States(np.full(1 + triplets, 88.0), multiplicity=[1] + [3] * triplets)
        columns = padded("dipole", 2.6e-3), padded("truncated", 3.0e-3, [0, 0, 0.7])
        return MomentStore(Provenance("test"), states, Atoms([16], [[0, 0, 0]]), strengths=columns)

    assert [xasquad.compute(run_with(triplets)).level for triplets in (0, 3)] == ["dipole"] * 2


def test_a_length_form_quadrupole_is_warned_of():
    printed, full = run("compute", TIF4, "--printed", "--format", "csv"), table("compute", TIF4)
    assert full["f_Q2"][0] > 5 * parse(printed.stdout)["f_Q2"][0] and "several times off" in printed.stderr
    assert "several times off" not in run("compute", TIF4, "--level", "truncated", "--dipole", "length").stderr
