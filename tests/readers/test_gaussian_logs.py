"""Gaussian logs and checkpoints: real ones from the corpus, and described ones from a PySCF K-edge."""

import re
from dataclasses import replace

import numpy as np
import pytest
from described_fchk import GAUSSIAN_END, described_fchk, described_gaussian_fchk, described_gaussian_log
from hypothesis import given
from hypothesis import strategies as st
from k_edge_runs import C2V, EV, C, k_edge, write
from numpy.testing import assert_allclose
from run_checks import assert_read_or_refused, damaged
from support import corpus

import xasquad
from xasquad import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.integrals.recompute import transition_tensors
from xasquad.moments.tensors import shift_origin
from xasquad.moments.wavefunction import Wavefunction
from xasquad.readers import fchk
from xasquad.readers.common import UNFINISHED
from xasquad.readers.options import ReadOptions


def files(run):
    return {"run.log": described_gaussian_log(run), "run.fchk": described_gaussian_fchk(run)}


def test_corpus_log_gives_its_printed_values():
    store = xasquad.read(corpus("gaussian/g16_dvb_td.out"), printed=True)
    energy = store.states.energy
    assert (store.provenance.version, len(store.atoms), store.ground_energy) == ("16 A.03", 20, -382.308266602)
    assert_allclose(energy * EV, [5.3351, 5.3746, 6.2152, 6.7732, 7.4124])
    assert store.states.labels[2] == "Singlet-AG"
    length, velocity = store.strengths
    assert (length.form, length.f.tolist()) == ("length", [0.1707, 0.6779, 0, 0.1793, 0])
    assert (velocity.form, velocity.f.tolist()) == ("velocity", [0.0748, 0.2933, 0, 0.0690, 0])
    assert_allclose(store.tensors.magnetic_dipole[4], [0, 0, 0.5227 / (2 * C)])
    assert_allclose(store.tensors.velocity_quadrupole[4, :2, :2] * energy[4], [[0.1362, 0.1215], [0.1215, -1.1402]])


@pytest.mark.parametrize("name", ["g16_dvb_td.out", "g16_dvb_td.fchk"])
def test_corpus_pair_has_the_digits_of_the_fchk_whichever_is_given(name):
    store = xasquad.read(corpus(f"gaussian/{name}"))
    assert store.name.endswith(name)
    assert len(store.provenance.files) == 2
    assert_allclose(store.tensors.length_dipole[0, :2], [-0.108999512, 1.13751842], rtol=1e-12)
    assert_allclose(xasquad.compute(store, "dipole").f_length, [0.1707, 0.6779, 0, 0.1793, 0], atol=5e-5)


def test_corpus_signs_are_those_of_integrals_over_the_logs_amplitudes():
    """The listed amplitudes are too coarse for intensities, but fix the relative sign of every moment."""
    store = xasquad.read(corpus("gaussian/g16_dvb_td.out"))
    with Source.open(corpus("gaussian/g16_dvb_td.fchk")) as source:
        orbitals = fchk.read_orbitals(source, ReadOptions())
    x, y = np.zeros((2, 5, 35, 25))
    for state, text in enumerate(corpus("gaussian/g16_dvb_td.out").read_text().split("Excited State ")[1:]):
        for hole, arrow, particle, value in re.findall(r"(\d+) (->|<-) (\d+) +(\S+)", text):
            (x if arrow == "->" else y)[state, int(hole) - 1, int(particle) - 36] = 2 * float(value)
    channel = orbitals.channel(0, range(35), range(35, 60), x + y, x - y)
    ours = transition_tensors(Wavefunction(orbitals.basis, (channel,)), store.states.energy, np.zeros(3))
    for name, printed in store.tensors.items():
        computed = getattr(ours, name)
        assert np.vdot(computed, printed) / np.linalg.norm(computed) / np.linalg.norm(printed) > 0.97, name


def test_corpus_optimisation_gives_one_step_and_not_all_joined():
    path = corpus("gaussian/g09_benzene_td_opt.log")
    printed = np.array(re.findall(r"Excited State .* (\S+) eV .* f=(\S+)", path.read_text()), float).reshape(3, 20, 2)
    geometries = set()
    for job, step in ((None, 2), (1, 0), (2, 1)):
        store = xasquad.read(path, job=job)
        assert_allclose(store.states.energy * EV, printed[step, :, 0])
        assert_allclose(store.strengths[0].f, printed[step, :, 1])
        assert f"3 sets of states, and this is set {step + 1}" in store.notes[0]
        geometries.add(store.atoms.positions.tobytes())
    assert len(geometries) == 3


@pytest.mark.parametrize("given_as", [("run.log", "run.fchk"), ("run.fchk", "run.log"), ("run.fchk",)])
def test_moments_moved_to_the_absorber_are_those_computed_there(tmp_path, given_as):
    run = k_edge(tda=False)
    store = xasquad.read(write(tmp_path, {name: files(run)[name] for name in given_as}))
    moved = shift_origin(store.tensors, store.states.energy, run.mol.atom_coord(0))
    with run.mol.with_common_origin(run.mol.atom_coord(0)):
        p, angular = run.r_nabla, run.r_cross_nabla
    assert_allclose(moved.length_dipole, run.dipole, atol=1e-9)
    assert_allclose(moved.velocity_quadrupole, (p + p.swapaxes(1, 2)) / run.energy[:, None, None], atol=1e-8)
    assert_allclose(moved.magnetic_dipole, -angular / (2 * C), atol=1e-9)
    assert xasquad.compute(store).level == "truncated"


def test_triplets_keep_their_rows(tmp_path):
    run = k_edge().with_triplets()
    for name, text in files(run).items():
        (tmp_path / name[4:]).mkdir()
        store = xasquad.read(write(tmp_path / name[4:], {name: text}))
        assert (store.states.multiplicity == np.where(run.triplet, 3, 1)).all()
        assert_allclose(xasquad.compute(store).f_length, run.f_length * ~run.triplet, atol=6e-5)


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (lambda run: k_edge(atoms=C2V), "geometry"),
        (lambda run: k_edge(tda=False), "do not belong"),
        (lambda run: replace(run, x=[run.x[0][::-1]]), "length dipole of state"),
    ],
)
def test_fchk_of_another_run_is_not_used(tmp_path, other, reason):
    run = k_edge()
    path = write(tmp_path, files(run) | {"run.fchk": described_gaussian_fchk(other(run))})
    store = xasquad.read(path)
    assert reason in store.notes[0]
    assert store.provenance.files == (str(path),)
    assert_allclose(store.tensors.length_dipole, run.dipole.round(4))


def test_many_states_above_ten_kilovolts_whose_columns_touch(tmp_path):
    run = k_edge().select(np.arange(1200) % 4)
    run = replace(run, energy=np.linspace(490, 500, 1200))
    text = described_gaussian_log(run)
    assert "State1200:      Singlet-?Sym13605.6931 eV" in text
    assert_allclose(xasquad.read(write(tmp_path, {"run.log": text})).states.energy, run.energy, atol=2e-6)


def test_each_job_has_its_own_geometry_and_ending(tmp_path):
    first, second = k_edge(), k_edge(atoms=C2V)
    text = described_gaussian_log(first) + described_gaussian_log(second).removesuffix(GAUSSIAN_END)
    path = write(tmp_path, {"run.log": text})
    for job, run, warnings in ((1, first, ()), (None, second, (UNFINISHED,))):
        store = xasquad.read(path, job=job)
        assert_allclose(store.atoms.positions, run.mol.atom_coords(), atol=1e-6)
        assert store.warnings == warnings
    with pytest.raises(MissingDataError, match="from 1 to 2"):
        xasquad.read(path, job=3)


def test_a_step_that_prints_no_geometry_does_not_get_an_earlier_one(tmp_path):
    before, _, after = described_gaussian_log(k_edge(), k_edge(atoms=C2V)).rpartition("Standard orientation:")
    assert xasquad.read(write(tmp_path, {"run.log": before + after})).atoms is None


@pytest.mark.parametrize(
    ("mark", "message"), [("magnetic dipole", "before the list of states"), ("State   3:", "after 2 of 4")]
)
def test_cut_set_is_an_error_or_gives_way_to_the_one_before(tmp_path, mark, message):
    first, second = k_edge(), k_edge(atoms=C2V)
    text = described_gaussian_log(second)
    with pytest.raises(InputError, match=rf"line \d+: .*{message}"):
        xasquad.read(write(tmp_path, {"run.log": text[: text.rindex(mark) + 50]}))
    text = described_gaussian_log(first, second)
    store = xasquad.read(write(tmp_path, {"run.log": text[: text.rindex(mark) + 50]}))
    assert_allclose(store.states.energy, first.energy, atol=2e-6)
    assert store.warnings == (UNFINISHED,)
    assert "cut short" in store.notes[0]


def test_eom_gives_its_own_strengths_and_neither_its_guess_nor_one_sided_moments(tmp_path):
    guess, run = k_edge(), k_edge(tda=False).select([1, 3])
    eom = described_gaussian_log(run).partition("9 cycles\n")[2]
    left = " Excited to ground state transition electric dipole moments (Au):\n"
    eom = eom.replace(" Ground to excited state transition vel", left + " Ground to excited state transition vel", 1)
    store = xasquad.read(write(tmp_path, {"run.log": described_gaussian_log(guess).removesuffix(GAUSSIAN_END) + eom}))
    assert (store.provenance.method, store.tensors, store.notes) == ("EOM-CCSD", None, ())
    assert_allclose(store.strengths[0].f, run.f_length.round(4))


def test_overflow_is_no_number(tmp_path):
    text = described_gaussian_log(k_edge()).replace(f"{k_edge().nabla[1, 1]:12.4f}", "*" * 12)
    with pytest.raises(InputError, match=r"line \d+: .*overflowed"):
        xasquad.read(write(tmp_path, {"run.log": text}))


def test_ground_state_runs_are_refused(tmp_path):
    log = described_gaussian_log(k_edge()).partition(" Ground to")[0] + GAUSSIAN_END
    with pytest.raises(MissingDataError, match="add TD"):
        xasquad.read(write(tmp_path, {"a.log": log}))
    with pytest.raises(MissingDataError, match="--emission"):
        xasquad.read(write(tmp_path, {"b.fchk": described_fchk(k_edge())}))


@given(st.data())
def test_damaged_files_are_read_or_refused(tmp_path_factory, data):
    texts = {name: text.encode() for name, text in files(k_edge()).items()}
    name = data.draw(st.sampled_from(list(texts)))
    texts[name] = data.draw(damaged(texts[name], (b"ETran", b"Ground to", b"orientation", b"Excited", b"Atomic n")))
    path = write(tmp_path_factory.mktemp("gaussian"), texts)
    assert_read_or_refused("gaussian", path)
    assert_read_or_refused("fchk", path.with_suffix(".fchk"))
