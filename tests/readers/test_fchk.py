"""The sections and orbitals of formatted checkpoints."""

import numpy as np
import pytest
from described_fchk import described_fchk, described_gaussian_log, described_qchem_log, section
from k_edge_runs import k_edge, write
from numpy.testing import assert_allclose
from pyscf import gto
from support import corpus

import xasquad
from xasquad import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.readers import fchk
from xasquad.readers.fchk_format import sections
from xasquad.readers.options import ReadOptions

CARTESIAN_ORDER = """
xx yy zz xy xz yz
xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz
zzzz yzzz yyzz yyyz yyyy xzzz xyzz xyyz xyyy xxzz xxyz xxyy xxxz xxxy xxxx
"""


def orbitals_of(text):
    with Source.from_bytes("run.fchk", text.encode()) as source:
        return fchk.read_orbitals(source, ReadOptions())


@pytest.mark.parametrize("name", ["gaussian/g16_dvb_td.fchk", "qchem/qchem54_dvb_td.fchk"])
def test_corpus_orbitals_with_sp_shells_are_orthonormal_in_pyscfs_basis(name):
    orbitals = orbitals_of(corpus(name).read_text())
    atoms = list(zip(orbitals.atoms.numbers.tolist(), orbitals.atoms.positions, strict=True))
    overlap = gto.M(atom=atoms, unit="bohr", basis="sto-3g").intor("int1e_ovlp")
    (closed,) = orbitals.sets
    assert_allclose(closed.coefficients.T @ overlap @ closed.coefficients, np.eye(60), atol=1e-5)
    assert closed.occupations.tolist() == [2] * 35 + [0] * 25


@pytest.mark.parametrize("kind", [{"polarised": True}, {"spin": 1}])
def test_orbitals_come_back_in_pyscfs_order(kind):
    run = k_edge(**kind)
    orbitals = orbitals_of(described_fchk(run))
    assert sum(each.occupations.sum() for each in orbitals.sets) == run.mol.nelectron
    for found, coefficients, energies in zip(orbitals.sets, run.orbitals, run.orbital_energies, strict=True):
        assert_allclose(found.coefficients, coefficients, atol=1e-7)
        assert_allclose(found.energies, energies, rtol=1e-8)


def test_cartesian_shells_each_have_norm_one_and_their_own_order():
    run = k_edge(polarised=True)
    mol = run.mol.copy()
    mol.cart = True
    overlap = mol.intor("int1e_ovlp")
    norms = np.sqrt(np.diag(overlap))
    values, vectors = np.linalg.eigh(overlap / np.outer(norms, norms))
    orbitals = vectors / np.sqrt(values)
    names = CARTESIAN_ORDER.split()
    labels = [label[3] for label in mol.ao_labels(fmt=False)]
    order, first = np.arange(mol.nao), labels.index("xx")
    order[first : first + len(names)] = [labels.index(name) for name in names]
    changes = {
        "Shell types": mol._bas[:, gto.ANG_OF],
        "Alpha MO coefficients": orbitals[order].T,
        "Alpha Orbital Energies": -values,
    }
    assert_allclose(orbitals_of(described_fchk(run, changes)).sets[0].coefficients, orbitals, atol=1e-6)


def test_restricted_open_shell_and_ghost():
    changes = {"Number of beta electrons": 8, "Nuclear charges": [16.0, 1.0, 0.0]}
    orbitals = orbitals_of(described_fchk(k_edge(), changes))
    assert orbitals.sets[0].occupations[7:10].tolist() == [2, 1, 0]
    assert orbitals.atoms.numbers.tolist() == [16, 1, 0]


@pytest.mark.parametrize("log", [described_gaussian_log, described_qchem_log])
def test_emission_from_a_log_uses_its_fchk(tmp_path, log):
    run = k_edge()
    path = write(tmp_path, {"run.out": log(run)})
    with pytest.raises(MissingDataError, match="none lies beside it"):
        xasquad.read(path, emission=True, absorber="S")
    write(tmp_path, {"run.fchk": described_fchk(run)})
    energies = run.orbital_energies[0]
    lines = xasquad.read(path, emission=True, absorber="S")
    assert_allclose(np.sort(np.abs(lines.states.energy)), energies[1:9] - energies[0], atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Current cartesian coordinates": np.eye(3)}, "not orthonormal"),
        ({"Alpha MO coefficients": np.ones(2 * 17 * 17)}, "complex orbitals"),
        ({"Alpha Orbital Energies": np.linspace(2, 0, 17)}, "natural orbitals"),
    ],
)
def test_unusable_orbitals_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        orbitals_of(described_fchk(k_edge(), changes))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-4], "ends within the section"),
        (lambda text: text[: text.rindex("\n", 0, -1) + 1], "285 values in place of 289"),
        (lambda text: text.replace("N=         289", "N=999999999999"), "past the limit"),
        (lambda text: text.replace("N=         289", "N=    99999999"), "more than the file holds"),
    ],
)
def test_cut_sections_and_false_sizes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        orbitals_of(change(described_fchk(k_edge())))


def test_a_missing_last_line_end_loses_nothing():
    orbitals = orbitals_of(described_fchk(k_edge()).rstrip())
    assert_allclose(orbitals.sets[0].coefficients, k_edge().orbitals[0], atol=1e-7)


def test_a_long_array_is_read_in_pieces_and_ends_at_a_schedulers_line(monkeypatch):
    monkeypatch.setattr(sections, "PIECE_BYTES", 200)
    values = np.arange(1003) / 8
    text = "title\n" + section("Number of atoms", 1) + section("Long", values) + "Job 12 has ended\n"
    with Source.from_bytes("run.fchk", text.encode()) as source:
        assert (sections.checkpoints(source)[0].reals("Long") == values).all()
