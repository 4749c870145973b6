"""Other people's outputs, from Molcas 7.9 to OpenMolcas 25.06."""

import numpy as np
import pytest
from support import field

import xasquad
from xasquad.messages import has_code
from xasquad.units import EV_PER_HARTREE, C

SECOND = 2.4188843266e-17  # of the atomic unit of time


def computed(name, **options):
    store = xasquad.read(field(f"openmolcas/{name}"), **options)
    return store, xasquad.compute(store)


def rows(result, values):
    return dict(zip(result.labels, np.asarray(values).tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "spin_free", "version", "label", "f", "einstein"),
    [
        ("fa2_7.9.log.xz", False, "7.9", "1->3", 0.30503424e-07, 22.378348),
        ("bodipy_8.0.out.xz", False, "8.0", "1->2", 1.0902241, 0.47520072e09),
        ("bodipy_8.0.out.xz", True, "8.0", "1->3", 1.0902241, 0.47520072e09),
        ("nien_spin_orbit_18.09.out.xz", False, "18.09", "1->4", 5.39412263e-08, 4.27256805),
        ("nien_spin_orbit_18.09.out.xz", True, "18.09", "1->4", 2.10232946e-07, 18.0030921),
    ],
)
def test_older_tables(name, spin_free, version, label, f, einstein):
    """The printed A = 2E²f/c³ shows that the strength went to the right pair of states, whatever the heading says."""
    store, result = computed(name, spin_free=spin_free)
    energy = rows(result, result.energy_ev)[label] / EV_PER_HARTREE
    assert store.provenance.version == version
    assert rows(result, result.f_length / result.extras.get("weight", 1))[label] == pytest.approx(f, rel=1e-7)
    assert 2 * energy**2 * f / C**3 / SECOND == pytest.approx(einstein, rel=1e-4)
    assert not any("finish" in warning for warning in result.warnings)


def test_a_split_triplet_ground_state_follows_the_temperature():
    store, warm = computed("nien_spin_orbit_18.09.out.xz")
    cold = xasquad.compute(store, temperature=0.1)
    assert rows(warm, warm.extras["weight"])["3->4"] == pytest.approx(1 / 3, rel=0.02)
    assert rows(cold, cold.f)["3->4"] < 1e-3 * rows(warm, warm.f)["3->4"]


def test_an_embedded_cluster_has_one_absorber_and_each_row_its_edge():
    store, result = computed("ce_l_edges_embedded_25.06.out.xz")
    assert (len(store.atoms), store.atoms.with_core()) == (45, list(range(9)))
    assert set(result.holes) - {""} == {"Ce1"}
    assert (result.level, rows(result, result.f)["1->47"]) == ("dipole", 1.92092452e-03)
    expected = np.select([result.energy_ev < 20, result.energy_ev > 6100], ["valence", "Ce-L2"], "Ce-L3")
    assert list(result.edges) == expected.tolist()


def test_a_run_with_only_quadrupole_intensity():
    store, result = computed("ce_l_quadrupole_only_25.06.out.xz")
    assert (result.level, result.form) == ("truncated", "length")
    assert np.count_nonzero(~np.isnan(result.f)) == 117
    assert rows(result, result.f)["1->7"] == 2.23612777e-07
    assert np.isnan(result.terms["mu2"]).all()
    assert store.warnings == ()
    assert "on the absorber" in result.warnings[0]


def test_a_doubt_about_one_level_is_not_raised_at_another():
    store, result = computed("nien_spin_orbit_18.09.out.xz")
    assert result.level == "dipole" and not has_code(result.warnings, "no-spin-part")
    assert has_code(store.warnings, "no-spin-part")
