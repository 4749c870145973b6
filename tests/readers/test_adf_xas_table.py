"""The table of ADF's XAS key. No real one has been found, so these are fixtures written from a description."""

import numpy as np
import pytest
from adf_fixtures import described_output, described_run, described_tables, described_xas_table, keyed_bytes
from numpy.testing import assert_allclose

import xasquad

STATES = [
    ("E", 260.0, np.zeros(3)),
    ("T2", 260.0, np.array([0, 0, -2e-4])),
    ("A1", 260.4, np.array([3e-4, 0, 1e-4])),
    ("T2", 261.0, np.array([0, 0, 5e-3])),
]
ENERGY = np.array([energy for _, energy, _ in STATES])
DIPOLE = np.array([2 / 3 * energy * dipole @ dipole for _, energy, dipole in STATES])
SIZES = np.array([2, 3, 1, 3])
TERMS = np.column_stack([DIPOLE, [3e-6, 1e-6, 2e-7, 4e-8], [0, 1e-9, 2e-9, 0], -0.02 * DIPOLE, 0.003 * DIPOLE])
TABLE = described_xas_table(ENERGY, TERMS)


def read(folder, table, states=STATES, keys=("XAS", "ALLXASQUADRUPOLE"), **layout):
    tables = described_tables(states, copies={"E": 2, "T2": 3}, **layout)
    (folder / "run.out").write_text(described_output(tables + table, keys))
    return xasquad.read(folder / "run.out")


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        described_xas_table(ENERGY, TERMS, colon=" :"),
        described_xas_table(ENERGY.repeat(SIZES), TERMS.repeat(SIZES, axis=0)),
        described_xas_table(ENERGY, TERMS * SIZES[:, None]),
        described_xas_table(ENERGY, TERMS * [1, 9, 9, 9, 9]) + TABLE,
        "".join(described_xas_table(ENERGY[rows], TERMS[rows]) for rows in ([2], [0], [1, 3])),
    ],
    ids=["one component", "loose colon", "each component", "all components", "printed again", "by irrep"],
)
def test_the_table_gives_second_order_with_its_five_terms(tmp_path, table):
    store = read(tmp_path, table)
    result = xasquad.compute(store)
    assert (result.level, store.warnings) == ("second-order", ())
    assert_allclose(result.f, TERMS.sum(axis=1) * SIZES, rtol=1e-6)
    for name, printed in zip(("mu2", "Q2", "m2", "muO", "muM"), TERMS.T, strict=True):
        assert_allclose(result.terms[name], printed * SIZES, rtol=1e-6)
    assert_allclose(result.f_length, DIPOLE * SIZES, rtol=1e-4)


@pytest.mark.parametrize("irrep_tables", [True, False])
def test_the_dipole_term_may_be_that_of_the_velocity_form(tmp_path, irrep_tables):
    store = read(tmp_path, described_xas_table(ENERGY, 0.9 * TERMS), velocity=0.9, irrep_tables=irrep_tables)
    assert_allclose(xasquad.compute(store).f, 0.9 * TERMS.sum(axis=1) * SIZES, rtol=1e-6)


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (described_xas_table(ENERGY, TERMS, TERMS.sum(axis=1) * [1, 1, 1.001, 1]), "add up"),
        (described_xas_table(ENERGY, TERMS * [1.01, 1, 1, 1, 1]), "ordinary table"),
        (described_xas_table(ENERGY, TERMS[:, [1, 0, 2, 3, 4]]), "ordinary table"),
        (described_xas_table(ENERGY[:3], TERMS[:3]), "no row at the energy of state 2T2"),
        (TABLE.replace("f(Q)      f(m)", "f(m)      f(Q)"), "columns"),
        (TABLE.replace("3.0000000E-06", "*************"), "overflowed"),
        (TABLE.partition("  End of")[0], "closing line"),
    ],
    ids=lambda value: value[:20].strip(),
)
def test_a_table_that_fails_a_guard_is_not_used(tmp_path, table, reason):
    store = read(tmp_path, table)
    (warning,) = store.warnings
    assert warning.code == "xas-table-not-used" and reason in warning
    assert xasquad.compute(store).level == "dipole"


def test_dark_degenerate_states_alone_leave_their_weight_open(tmp_path):
    store = read(tmp_path, described_xas_table(ENERGY[:1], TERMS[:1]), STATES[:1])
    assert [warning.code for warning in store.warnings] == ["xas-degeneracy"]


def test_advice_names_only_the_key_that_the_input_lacks(tmp_path):
    assert "ALLXASQUADRUPOLE" in read(tmp_path, "", keys=["XAS"]).advice[0]
    assert "ALLXASQUADRUPOLE" not in read(tmp_path, "").advice[0]


def test_recomputed_tensors_come_before_the_table(tmp_path):
    run = described_run()
    (tmp_path / "run.t21").write_bytes(keyed_bytes(run.sections))
    terms = np.outer(2 / 3 * run.energy * (run.dipoles**2).sum(axis=1), [1, 0.5, 0, 0, 0])
    states = list(zip(run.irreps, run.energy, run.dipoles, strict=True))
    store = read(tmp_path, described_xas_table(run.energy, terms), states)
    assert store.recomputed and "second-order" in [column.level for column in store.strengths]
    assert_allclose(xasquad.compute(store).f, xasquad.compute(xasquad.read(tmp_path / "run.t21")).f)
