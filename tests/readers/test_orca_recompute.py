"""ORCA: tensors from amplitudes and orbitals. The `described_` files are written here, not by ORCA."""

import gzip
import shutil
import struct
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from orca_writer import (
    END,
    banner,
    described_cis,
    described_gbw,
    described_job,
    described_json,
    described_orca_molden,
    described_output,
    localised,
    model_edge,
    printed_orbitals,
    pyscf_edge,
    write_run,
)
from run_checks import assert_read_or_refused, damaged
from support import corpus, expected, field

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.integrals.orbitals import orthonormality_error
from xasquad.messages import has_code
from xasquad.moments.tensors import shift_origin
from xasquad.readers import orca
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca import gbw
from xasquad.readers.orca.cis import read_cis

ORBITAL_FILES = {
    "gbw": lambda edge: {"gbw": described_gbw(edge)},
    "gbw 4.0": lambda edge: {"gbw": described_gbw(edge, "4.0")},
    "gbw 6.1": lambda edge: {"gbw": described_gbw(edge, "6.1")},
    "molden": lambda edge: {"molden_input": described_orca_molden(edge)},
    "json": lambda edge: {"json": described_json(edge)},
}


def whole_run(folder, edge, version="5.0.4", **changes):
    files = {"cis": described_cis(edge), "gbw": described_gbw(edge, version)} | changes
    return write_run(folder, described_output(edge, version), **files)


def assert_second_order(store, reference, rtol=1e-6):
    result = xasquad.compute(store)
    assert (result.level, store.warnings) == ("second-order", ())
    np.testing.assert_allclose(result.f, reference, rtol=rtol, atol=1e-9 * np.max(reference))


def assert_kept_printed(store, reason):
    assert store.wavefunction is None
    assert xasquad.compute(store).level == "dipole"
    (warning,) = store.warnings
    assert "not recomputed" in warning
    assert reason in warning


@pytest.mark.parametrize(
    "name", ["h2s_theodore/orca.out", "benzene_pysis/calculator_000.000.orca.out", "h2o2_anion_pysis/00_h2o2_anion.log"]
)
def test_real_runs_reach_second_order_and_match_the_print(name):
    store, printed = xasquad.read(corpus(f"orca/{name}")), xasquad.read(corpus(f"orca/{name}"), printed=True)
    assert (xasquad.compute(store).level, store.warnings, printed.wavefunction) == ("second-order", (), None)
    ours = dict(shift_origin(store.tensors, store.states.energy, printed.tensors.origin).items())
    assert set(printed.tensors.resolution) == {"length_dipole", "velocity_dipole", "magnetic_dipole"}
    for tensor, theirs in printed.tensors.items():  # signs included
        np.testing.assert_allclose(ours[tensor], theirs, rtol=1e-5, atol=0.6 * printed.tensors.resolution[tensor])


def test_printed_orbitals_without_a_basis_say_what_is_missing():
    store = xasquad.read(corpus("orca/fa2_printmos_theodore/orca.out"))
    result = xasquad.compute(store)
    assert result.level == "dipole"
    assert any("prints orbitals but no basis set" in text and "P_Basis" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("name", "version", "orbitals"),
    [
        ("ticl4_cl_k", "5.0.4", "gbw"),
        ("ticl4_cl_k_delocalised", "6.0.1", "json"),
        ("clo2_cl_k_unrestricted", "6.1.0", "gbw 6.1"),
        ("vinylferrocene_fe_k", "5.0.4", "molden"),
    ],
)
def test_core_window_cis_written_from_a_pyscf_k_edge(tmp_path, name, version, orbitals):
    edge = pyscf_edge(name)
    assert edge.particles[0][0] > edge.holes[0][-1] + 1
    files = ORBITAL_FILES[orbitals](edge)
    store = xasquad.read(write_run(tmp_path, described_output(edge, version), cis=described_cis(edge), **files))
    assert_second_order(store, expected(f"pyscf/{name}.expected.json")["f_second_order"])


@pytest.mark.parametrize("orbitals", ORBITAL_FILES)
@pytest.mark.parametrize(("unrestricted", "full"), [(False, False), (False, True), (True, False), (True, True)])
def test_each_orbital_file_with_shells_up_to_h(tmp_path, orbitals, unrestricted, full):
    edge = model_edge(unrestricted, full)
    output = described_output(edge, "6.1.0" if full else "5.0.4")
    store = xasquad.read(write_run(tmp_path, output, cis=described_cis(edge), **ORBITAL_FILES[orbitals](edge)))
    assert_second_order(store, edge.second_order())
    assert len(store.provenance.files) == 3
    assert store.absorbers[0] in (0, 1)


def test_y_of_full_tddft_matters():
    edge = model_edge(full=True)
    assert np.abs(replace(edge, y=None).second_order() / edge.second_order() - 1).max() > 0.05


@pytest.mark.parametrize("unrestricted", [False, True])
def test_orbitals_printed_in_the_log(tmp_path, unrestricted):
    edge = model_edge(unrestricted)
    path = write_run(tmp_path, described_output(edge, orbitals=printed_orbitals(edge)), cis=described_cis(edge))
    assert_second_order(xasquad.read(path), edge.second_order(), rtol=1e-4)
    (tmp_path / "run.cis").write_bytes(described_cis(model_edge(unrestricted, seed=2)))
    assert_kept_printed(xasquad.read(path), "do not belong")


@pytest.mark.parametrize("full", [False, True])
def test_amplitudes_of_the_json_export(tmp_path, full):
    edge = model_edge(full=full)
    path = write_run(tmp_path, described_output(edge, "6.1.0"), json=described_json(edge, amplitudes=True))
    assert_second_order(xasquad.read(path), edge.second_order())


def test_open_shell_amplitudes_of_the_json_export_are_not_trusted(tmp_path):
    edge = model_edge(unrestricted=True)
    path = write_run(tmp_path, described_output(edge, "6.1.0"), json=described_json(edge, amplitudes=True))
    assert_kept_printed(xasquad.read(path), "keep the .cis")


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(("version", "rows"), [("5.0.4", [6, 7]), ("6.0.1", [0, 3])])
def test_triplets_keep_their_rows(tmp_path, full, version, rows):
    edge = replace(model_edge(full=full), triplets=(88.9, 89.07))
    store = xasquad.read(whole_run(tmp_path, edge, version))
    assert np.flatnonzero(store.states.multiplicity == 3).tolist() == rows
    reference = np.zeros(8)
    reference[store.states.multiplicity == 1] = edge.second_order()
    assert_second_order(store, reference)


def test_closed_shell_run_as_unrestricted_gives_the_same(tmp_path):
    edge = model_edge()
    twice = {name: getattr(edge, name) * 2 for name in ("coefficients", "levels", "holes")}
    split = replace(edge, occupations=[edge.occupations[0] / 2] * 2, x=[edge.x[0] / np.sqrt(2)] * 2, **twice)
    assert_second_order(xasquad.read(whole_run(tmp_path, split)), edge.second_order())


def test_orbitals_of_zeros_from_a_linear_dependency_are_skipped(tmp_path):
    edge = model_edge()
    coefficients, x = edge.coefficients[0].copy(), edge.x[0].copy()
    coefficients[:, -1] = x[:, :, -1] = 0
    edge = replace(edge, coefficients=[coefficients], x=[x / np.linalg.norm(x, axis=(1, 2), keepdims=True)])
    assert_second_order(xasquad.read(whole_run(tmp_path, edge)), edge.second_order())


@pytest.mark.parametrize("unrestricted", [False, True])
def test_xasloc_holes_are_recovered_from_canonical_orbitals(tmp_path, unrestricted):
    canonical = model_edge(unrestricted)
    edge = localised(canonical)
    files = {"cis": described_cis(edge), "gbw": described_gbw(canonical)}
    store = xasquad.read(write_run(tmp_path, described_output(edge, xasloc="0...  1"), **files))
    assert_second_order(store, edge.second_order(), rtol=1e-4)
    assert "XASLoc" in store.notes[0]
    assert_kept_printed(xasquad.read(write_run(tmp_path, described_output(edge))), "do not belong")


def test_xasloc_does_not_excuse_another_runs_orbitals(tmp_path):
    edge = localised(model_edge())
    files = {"cis": described_cis(edge), "gbw": described_gbw(model_edge(seed=2))}
    assert_kept_printed(xasquad.read(write_run(tmp_path, described_output(edge, xasloc="0...  1"), **files)), "XASLoc")


def picture_changed(edge, marked=True):
    """A 6.1 output whose length and magnetic dipoles are 0.2 % off, as those of X2C may be."""
    length, velocity, magnetic = edge.printed_vectors()
    mark = f"Dipole integrals                          ... YES{'(X2C)' * marked}\n"
    return described_output(edge, "6.1.0", orbitals=mark, vectors=(1.002 * length, velocity, 1.002 * magnetic))


@pytest.mark.parametrize("velocity_table", [True, False])
def test_picture_changed_runs_are_held_against_what_is_unchanged(tmp_path, velocity_table):
    edge = model_edge()
    output = picture_changed(edge)
    if not velocity_table:
        output = output.replace(b"ABSORPTION SPECTRUM VIA TRANSITION VELOCITY", b"")
    store = xasquad.read(write_run(tmp_path, output, cis=described_cis(edge), gbw=described_gbw(edge, "6.1")))
    assert_second_order(store, edge.second_order())
    assert has_code(store.notes, "picture-change")
    other = described_gbw(model_edge(seed=2), "6.1")
    assert_kept_printed(xasquad.read(write_run(tmp_path, output, gbw=other)), "do not belong")


def test_other_runs_get_no_allowance_for_picture_change(tmp_path):
    edge = model_edge()
    path = write_run(tmp_path, picture_changed(edge, marked=False), cis=described_cis(edge), gbw=described_gbw(edge))
    assert_kept_printed(xasquad.read(path), "do not belong")


def moved(edge):
    return replace(edge, mol=edge.mol.set_geom_(edge.mol.atom_coords() + 0.01, "Bohr", inplace=False))


@pytest.mark.parametrize(
    ("suffix", "write", "reason"),
    [
        ("gbw", lambda edge: described_gbw(model_edge(seed=2)), "do not belong"),
        ("gbw", lambda edge: described_gbw(moved(edge)), "another geometry"),
        ("gbw", lambda edge: described_gbw(model_edge(unrestricted=True)), "unrestricted"),
        ("gbw", lambda edge: described_gbw(edge)[:-5000], "orca_2mkl"),
        ("gbw", lambda edge: b"\xfe" + described_gbw(edge, "6.1")[1:], "orca_2mkl"),
        ("cis", lambda edge: described_cis(model_edge(seed=2)), "do not belong"),
        ("cis", lambda edge: described_cis(model_edge(roots=5)), "5 spin-allowed roots"),
        ("cis", lambda edge: described_cis(replace(edge, energy=edge.energy + 1e-3)), "energies differ"),
        ("cis", lambda edge: described_cis(replace(edge, x=[1.01 * edge.x[0]])), "not normalised"),
        ("cis", lambda edge: described_cis(edge)[:-8], "cut off"),
        ("cis", lambda edge: struct.pack("<i", 2**31 - 1) + described_cis(edge)[4:], "claims"),
        ("cis", lambda edge: b"", "empty"),
    ],
)
def test_files_of_another_run_or_damaged_ones_are_caught(tmp_path, suffix, write, reason):
    edge = model_edge()
    assert_kept_printed(xasquad.read(whole_run(tmp_path, edge, **{suffix: write(edge)})), reason)


def test_real_amplitudes_with_another_runs_orbitals_are_caught():
    other = corpus("orca/h2s_theodore/orca.molden.input")
    store = xasquad.read(corpus("orca/h2o2_anion_pysis/00_h2o2_anion.log"), companions=[other])
    assert_kept_printed(store, "different runs")


def test_the_next_orbital_file_is_tried(tmp_path):
    edge = model_edge()
    path = whole_run(tmp_path, edge, gbw=described_gbw(model_edge(seed=2)), molden_input=described_orca_molden(edge))
    store = xasquad.read(path)
    assert_second_order(store, edge.second_order())
    assert store.provenance.files[-1].endswith("run.molden.input")
    assert "run.gbw" in store.notes[0]


def test_companions_by_logged_name_compressed_or_given(tmp_path):
    edge = model_edge()
    path = write_run(tmp_path, described_output(edge, base="/scratch/7/job"), json=b'{"transitions": []}')
    assert ".cis and .gbw" in xasquad.read(path).advice[0]
    (tmp_path / "job.cis.gz").write_bytes(gzip.compress(described_cis(edge)))
    assert "orbitals are missing" in xasquad.read(path).advice[0]
    (tmp_path / "kept.orbitals").write_bytes(described_gbw(edge))
    assert_second_order(xasquad.read(path, companions=[tmp_path / "kept.orbitals"]), edge.second_order())
    shutil.move(tmp_path / "kept.orbitals", tmp_path / "job.gbw")
    assert_second_order(xasquad.read(path), edge.second_order())


def test_files_of_the_last_job_do_not_serve_an_earlier_one(tmp_path):
    first, last = model_edge(seed=2), model_edge()
    output = banner("5.0.4") + described_job(first) + described_job(last) + END
    path = write_run(tmp_path, output, cis=described_cis(last), gbw=described_gbw(last))
    assert_second_order(xasquad.read(path), last.second_order())
    assert_kept_printed(xasquad.read(path, job=1), "do not belong")


@pytest.mark.parametrize(
    ("name", "spins", "ordered"),
    [
        ("rhf", 1, 0),
        ("rhf_tda", 1, 1),
        ("rhf_tda_triplets", 1, 1),
        ("rhf_triplets", 1, 0),
        ("uhf", 2, 0),
        ("uhf_tda", 2, 1),
    ],
)
def test_real_cis_files_of_each_kind(name, spins, ordered):
    with Source.open(corpus(f"orca/cis_only_pysis/{name}_000.000.orca.cis")) as source:
        amplitudes = read_cis(source)
    assert (amplitudes.plus.shape, amplitudes.ordered) == ((2, 4 * spins), ordered)
    np.testing.assert_allclose(amplitudes.plus @ amplitudes.minus.T, np.eye(2), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "electrons", "spins"),
    [("ash_calc1", 10, 1), ("orcaparser_H2", 2, 1), ("pysis_unrestricted", None, 2), ("sharc4_ORCA", 32, 1)],
)
def test_real_gbw_files(name, electrons, spins):
    with Source.open(corpus(f"orca/gbw_only/{name}.gbw")) as source:
        orbitals = gbw.read_orbitals(source, ReadOptions())
    assert len(orbitals.sets) == spins
    assert max(orthonormality_error(orbitals.basis, spin.coefficients) for spin in orbitals.sets) < 1e-10
    assert sum(spin.occupations.sum() for spin in orbitals.sets) == pytest.approx(
        electrons or orbitals.atoms.numbers.sum(), abs=0 if electrons else 1
    )


K_EDGES_4_1 = ["co_o_k/TDDFT_O-edge", "acetonitrile_n_k/TDDFT_N-edge", "acetone_c_k/TDDFT_C-edge"]


@pytest.mark.parametrize("name", K_EDGES_4_1)
def test_gbw_of_4_1_holds_the_orbitals_that_the_output_prints(name):
    output = field(f"orca_4.1/{name}.out")
    with Source.open(output) as source:
        stored = orca.read_orbitals(source, ReadOptions())
    with Source.from_bytes("alone", output.read_bytes()) as source:
        printed = orca.read_orbitals(source, ReadOptions())
    assert stored.files[-1].endswith(".gbw")
    assert stored.sets[0].coefficients.shape == (stored.basis.size, stored.basis.size)
    np.testing.assert_allclose(stored.sets[0].energies, printed.sets[0].energies, atol=6e-6)
    np.testing.assert_allclose(stored.sets[0].coefficients, printed.sets[0].coefficients, atol=6e-7)


@pytest.mark.parametrize("name", K_EDGES_4_1)
def test_real_core_windows_reproduce_their_printed_strengths(name):
    store = xasquad.read(field(f"orca_4.1/{name}.out"))
    result = xasquad.compute(store)
    assert (result.level, store.warnings, store.provenance.files[-1][-4:]) == ("second-order", (), ".gbw")
    velocity = xasquad.read(field(f"orca_4.1/{name}.out"), printed=True).strengths[1]
    np.testing.assert_allclose(result.terms["mu2"], velocity.f, rtol=1e-5, atol=1e-9)


def test_real_printed_basis_and_orbitals():
    with Source.open(corpus("orca/benzene_td_printbasis_3.0.out")) as source:
        orbitals = orca.read_orbitals(source, ReadOptions())
    assert [spin.occupations.sum() for spin in orbitals.sets] == [21, 21]
    assert orbitals.sets[1].energies[0] == -10.18257
    assert orthonormality_error(orbitals.basis, orbitals.sets[1].coefficients) < 1e-5


@pytest.mark.parametrize(("suffix", "write"), [("gbw", described_gbw), ("json", described_json)])
def test_a_bare_orbital_file_serves_emission_only(tmp_path, suffix, write):
    edge = replace(model_edge(), levels=[0.65 * model_edge().levels[0]])  # screened to the sulfur edge
    output = write_run(tmp_path, described_output(edge), **{suffix: write(edge)})
    bare = output.with_suffix(f".{suffix}")
    with pytest.raises(MissingDataError, match="main output"):
        xasquad.read(bare)
    lines, through_output = (xasquad.read(path, emission=True, absorber="S1") for path in (bare, output))
    levels = edge.levels[0]
    np.testing.assert_allclose(np.sort(lines.states.energy)[-1], levels[19] - levels[0], rtol=0.01)
    np.testing.assert_allclose(xasquad.compute(through_output).f, xasquad.compute(lines).f, rtol=1e-6)


def test_emission_with_a_foreign_gbw_is_an_error(tmp_path):
    edge = model_edge()
    with pytest.raises(InputError, match="another geometry"):
        xasquad.read(whole_run(tmp_path, edge, gbw=described_gbw(moved(edge))), emission=True, absorber="S1")


@cache
def files_that_use(target):
    edge = model_edge(full=True)
    if target == "json":
        return {"out": described_output(edge), "json": described_json(edge, amplitudes=True)}
    if target == "out":
        output = described_output(localised(edge), orbitals=printed_orbitals(edge), xasloc="0...  1")
        return {"out": output, "cis": described_cis(edge)}
    return {"out": described_output(edge), "cis": described_cis(edge), "gbw": described_gbw(edge)}


@pytest.mark.parametrize("target", ["cis", "gbw", "json", "out"])
@given(data=st.data())
def test_damaged_files_give_a_store_or_one_message(tmp_path_factory, target, data):
    files = dict(files_that_use(target))
    marks = [b"\x28\0\0\0", b"\x03\0\0\0\0\0\0\0", b"Atoms", b"Occupancy", b"OrbWin", b"NewGTO", b"MOLECULAR", b"XAS"]
    files[target] = data.draw(damaged(files[target], marks))
    assert_read_or_refused("orca", write_run(tmp_path_factory.mktemp("orca"), files.pop("out"), **files))
