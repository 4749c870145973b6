"""ORCA: emission between many-electron states."""

import shutil

import pytest
from orca_writer import END, banner, described_gbw, geometry, model_edge, table, write_run
from support import field

import xasquad
from xasquad.errors import MissingDataError
from xasquad.messages import has_code


def test_real_rasci_k_beta():
    path = field("excerpts/orca_6.1.1_rasci_k_beta.out")
    store = xasquad.read(path, emission=True)
    result = xasquad.compute(store)
    assert (store.emission, store.provenance.method, result.level) == (True, "CASSCF", "second-order")
    assert (result.energy_ev[1], result.f[1]) == (pytest.approx(7025.730, abs=1e-3), 0.00139644863689)
    assert store.states.labels[1] == "299-5.0A->284-5.0A"
    assert has_code(store.warnings, "unweighted-initial-states")
    with pytest.raises(MissingDataError, match="emission tables only, which --emission reads"):
        xasquad.read(path)


def test_real_rocis_run_has_absorption_and_emission():
    path = field("excerpts/orca_6.1.1_rocis_emission.out")
    absorption, emission = xasquad.read(path), xasquad.read(path, emission=True)
    assert (absorption.emission, xasquad.compute(absorption).f[0]) == (False, 0.00765935270301)
    assert has_code(absorption.notes, "has-emission")
    assert xasquad.compute(emission).f.tolist() == [0.000000589, 0.000003657, 0.001092900]


def test_a_gbw_does_not_put_one_electron_lines_in_the_place_of_states(tmp_path):
    path = shutil.copy(field("excerpts/orca_6.1.1_rasci_k_beta.out"), tmp_path / "run.out")
    (tmp_path / "run.gbw").write_bytes(described_gbw(model_edge()))
    assert xasquad.compute(xasquad.read(path, emission=True)).f[1] == 0.00139644863689


def test_described_rocis_emission_before_6_is_neither_scaled_nor_halved(tmp_path):
    rows = [
        "   1  591 ->    0      6403.685     0.000873238810     0.00236   0.00000   0.00000",
        "   2  591 ->    7      6400.000     0.000034710300    -0.00047   0.00000   0.00000",
    ]
    title = "X-RAY EMISSION SPECTRUM VIA TRANSITION ELECTRIC DIPOLE MOMENTS"
    spectrum = table(title, "Transition Energy INT TX TY TZ", "(eV) (fosc) (au) (au) (au)", rows, "All Done")
    store = xasquad.read(write_run(tmp_path, banner("4.2.1") + geometry() + spectrum + END), emission=True)
    assert xasquad.compute(store).f.tolist() == [0.000873238810, 0.000034710300]
    assert (store.states.labels, store.warnings) == (("591->0", "591->7"), ())
