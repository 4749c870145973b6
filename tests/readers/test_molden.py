"""The molden reader, on files written after each dialect's description and on real ones."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from molden_writer import LAYOUTS, described_molden
from pyscf import gto, lib
from run_checks import assert_read_or_refused, content, damaged, second_order
from support import DATA, SAMPLES, corpus, expected

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.integrals.orbitals import orthonormality_error
from xasquad.integrals.recompute import with_wavefunction
from xasquad.moments.store import MomentStore, Provenance, States
from xasquad.moments.wavefunction import Wavefunction
from xasquad.readers.molden import read_molden
from xasquad.readers.molden.dialects import orthonormal_reading
from xasquad.readers.molden.sections import parse

SAMPLE = SAMPLES / "h2s_nwchem" / "h2s_rpa.molden"
BENT = "S 0 0 0; Ne 1.1 0.4 0.7; He -0.5 0.9 -0.6"


def reading(text):
    source = Source.from_bytes("described.molden", text.encode())
    return orthonormal_reading(source, parse(source))


def model(atoms=BENT, highest=4):
    """A molecule with a contracted shell of each momentum, and random orthonormal orbitals."""
    shells = [[momentum, [1.9, 0.4], [0.5, 0.7]] for momentum in range(highest + 1)]
    mol = gto.M(atom=atoms, basis={"default": shells, "He": shells[:2]})
    values, vectors = np.linalg.eigh(mol.intor("int1e_ovlp"))
    rotation = np.linalg.qr(np.random.default_rng(1).standard_normal((mol.nao, mol.nao)))[0]
    return mol, vectors / np.sqrt(values) @ rotation


def written(layout, mol, orbitals, **options):
    count = orbitals.shape[1]
    return described_molden(layout, mol, [orbitals], [np.full(count, 2.0)], [np.arange(count)], **options)


def assert_same_orbitals(read, mol, orbitals):
    """The second moments between all orbitals are PySCF's."""
    coefficients = read.sets[0].coefficients
    ours = read.basis.pair_integrals(coefficients, coefficients, np.zeros(3)).rr
    theirs = orbitals.T @ mol.intor("int1e_rr") @ orbitals
    np.testing.assert_allclose(ours.reshape(theirs.shape), theirs, atol=1e-8)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_described_dialects_up_to_g(layout):
    mol, orbitals = model()
    dialect, read = reading(written(layout, mol, orbitals))
    assert dialect == LAYOUTS[layout][0]
    assert_same_orbitals(read, mol, orbitals)


@pytest.mark.parametrize("layout", ["standard", "ORCA"])
def test_described_h_shells(layout):
    mol, orbitals = model(highest=5)
    assert_same_orbitals(reading(written(layout, mol, orbitals[:, :9])).orbitals, mol, orbitals[:, :9])


@pytest.mark.parametrize(("layout", "title"), [("ORCA", "created by orca_2mkl"), ("NWChem", "")])
def test_the_title_decides_where_the_overlap_cannot(layout, title):
    mol, orbitals = model("S 0 0 0; Ne 0 0 1.5")
    dialect, read = reading(written(layout, mol, orbitals, title=title))
    assert dialect == layout
    assert_same_orbitals(read, mol, orbitals)


def test_a_small_weight_on_f_functions_is_enough_to_find_the_signs():
    mol, _ = model(highest=3)
    orbital = np.where([label[2].endswith("f") for label in mol.ao_labels(fmt=False)], 1e-5, 1.0)[:, None]
    orbital /= np.sqrt(orbital.T @ mol.intor("int1e_ovlp") @ orbital)
    assert reading(written("ORCA", mol, orbital)).dialect == "ORCA"


@pytest.mark.parametrize("name", ["ticl4_cl_k", "clo2_cl_k_unrestricted"])
@pytest.mark.parametrize("layout", ["standard", "standard Cartesian", "ORCA", "NWChem", "Psi4", "Turbomole"])
def test_described_dialects_give_the_pyscf_k_edge(name, layout, tmp_path):
    checkpoint = str(corpus(f"pyscf/{name}.chk"))
    scf, td = (lib.chkfile.load(checkpoint, key) for key in ("scf", "tddft"))
    restricted = np.ndim(scf["mo_occ"][0]) == 0
    spins = [[scf[key]] if restricted else list(scf[key]) for key in ("mo_coeff", "mo_occ", "mo_energy")]
    path = tmp_path / "described.molden"
    path.write_text(described_molden(layout, lib.chkfile.load_mol(checkpoint), *spins, angstrom=True, sparse=True))
    orbitals = read_molden(path)
    channels = tuple(
        orbitals.channel(spin, channel.hole_numbers - 1, channel.particle_numbers - 1, channel.plus, channel.minus)
        for spin, channel in enumerate(xasquad.read(checkpoint).wavefunction.channels)
    )
    bare = MomentStore(Provenance("described"), States(td["e"]), orbitals.atoms)
    store = with_wavefunction(bare, Wavefunction(orbitals.basis, channels))
    reference = np.array(expected(f"pyscf/{name}.expected.json")["f_second_order"])
    np.testing.assert_allclose(second_order(store), reference, rtol=1e-6, atol=1e-9 * reference.max())
    for orbital_set, occupations, energies in zip(orbitals.sets, *spins[1:], strict=True):
        np.testing.assert_array_equal(orbital_set.occupations, occupations)
        np.testing.assert_allclose(orbital_set.energies, energies, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "highest", "electrons"),
    [
        ("molden_fgh_iodata/orca_cuh_cc_pvqz_pure.molden", 5, 30),
        ("molden_fgh_iodata/nh3_orca.molden", 2, 10),
        ("h2s_theodore/orca.molden.input", 1, 24),
    ],
)
def test_real_orca_files(name, highest, electrons):
    dialect, read = reading(corpus(f"orca/{name}").read_text())
    assert (dialect, read.basis.function_momenta.max()) == ("ORCA", highest)
    assert orthonormality_error(read.basis, read.sets[0].coefficients) < 1e-8
    assert read.sets[0].occupations.sum() == read.atoms.numbers.sum() == electrons


@pytest.mark.parametrize(
    ("name", "dialect", "spins"),
    [("cartesian_g", "standard", 1), ("spherical_g", "NWChem", 1), ("cation_rpa", "NWChem", 2)],
)
def test_real_nwchem_files(name, dialect, spins):
    found, read = reading(content(DATA / "nwchem" / f"{name}.molden.gz").decode())
    assert (found, len(read.sets)) == (dialect, spins)
    assert orthonormality_error(read.basis, read.sets[-1].coefficients) < 1e-8


def test_pseudopotentials_keep_their_element_and_ghosts_have_none():
    assert read_molden(DATA / "nwchem" / "ecp_ghost.molden.gz").atoms.numbers.tolist() == [9, 53, 0, 0]


def test_a_label_that_only_looks_like_an_element():
    assert reading(SAMPLE.read_text().replace("   S     1", "   SG    1")).orbitals.atoms.numbers[0] == 16


def test_described_sp_shells_with_a_scale_factor():
    s, p = [0, [4.0, 0.3], [1.0, 0.8]], [1, [4.0, 0.6], [1.0, 0.5]]
    mol = gto.M(atom="He 0 0 0; He 0.3 0.4 0.5", basis=[s, p])
    orbitals = np.linalg.inv(np.linalg.cholesky(mol.intor("int1e_ovlp"))).T
    head, rest = written("standard", mol, orbitals).split("[GTO]")
    shells = "".join(f"{atom} 0\nSP 2 2.00\n1.0 0.3 0.6\n0.25 0.8 0.5\n\n" for atom in (1, 2))
    assert_same_orbitals(reading(f"{head}[GTO]\n{shells}{rest[rest.index('[MO]') :]}").orbitals, mol, orbitals)


def test_files_as_users_have_them(tmp_path):
    text = f"job [17] starts\n{SAMPLE.read_text().replace('[MO]', '[mo]')}job [17] ends\n".replace("\n", "\r\n")
    path = tmp_path / "run.molden.gz"
    path.write_bytes(gzip.compress(text.encode("utf-16")))
    np.testing.assert_array_equal(read_molden(path).sets[0].coefficients, read_molden(SAMPLE).sets[0].coefficients)


def test_missing_energies_are_not_zeros():
    lines = [line for line in SAMPLE.read_text().splitlines(keepends=True) if "Ene=" not in line]
    assert reading("".join(lines)).orbitals.sets[0].energies is None


def test_a_bare_file_has_no_excited_states():
    with pytest.raises(MissingDataError, match=r"no excited states.*--emission"):
        xasquad.read(SAMPLE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("0.999992989211", "0.899992989211"), "no known molden dialect"),
        (lambda text: text.replace("2.4188492654", "2.5188492654"), "no known molden dialect"),
        (lambda text: text.replace("0.999992989211", "**************"), "orbital 1 .*overflowed"),
        (lambda text: text.rsplit("\n", 5)[0] + "\n", "orbital 28 stops after 24 of 28"),
        (lambda text: text[: text.index("[MO]")], r"no \[MO\] section"),
        (lambda text: text.replace("[Atoms] AU", "[Atoms]"), "line 2: .*no unit"),
        (lambda text: text.replace("[GTO]", "[STO]"), "Slater"),
        (lambda text: text.replace("Alpha", "Beta"), "beta orbitals only"),
        (lambda text: text + text, "a second"),
    ],
)
def test_bad_files_are_refused_with_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        reading(change(SAMPLE.read_text()))


@given(data=st.data())
def test_damaged_files(data, tmp_path):
    path = tmp_path / "run.molden"
    path.write_bytes(data.draw(damaged(SAMPLE.read_bytes(), (b"[Atoms]", b"[GTO]", b"[MO]", b"Sym="))))
    assert_read_or_refused("molden", path)
