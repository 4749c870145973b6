"""The NWChem reader, on real runs of version 7.0.2."""

import re
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from run_checks import assert_read_or_refused, content, damaged, second_order
from support import DATA, SAMPLES, expected, own_run

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.files.source import Source
from xasquad.moments import terms
from xasquad.moments.tensors import shift_origin
from xasquad.readers import nwchem
from xasquad.readers.common import UNFINISHED
from xasquad.readers.molden import read_molden
from xasquad.readers.options import ReadOptions
from xasquad.units import ANGSTROM_PER_BOHR, EV_PER_HARTREE

H2S = SAMPLES / "h2s_nwchem" / "h2s_rpa.out"
TIF4 = SAMPLES / "tif4_nwchem" / "tif4_tda.out"
RUNS = DATA / "nwchem"
ROOT_1 = 4.07840e-3


def run(name):
    return RUNS / f"{name}.out.gz"


def copied(folder, *suffixes):
    """The H2S output in another folder, with only those companions."""
    for suffix in (".out", *suffixes):
        shutil.copyfile(H2S.with_suffix(suffix), folder / H2S.with_suffix(suffix).name)
    return folder / H2S.name


def column(store, level, form="length"):
    return next(entry for entry in store.strengths if (entry.level, entry.form) == (level, form))


def orbitals_of(path):
    with Source.open(path) as source:
        return nwchem.read_orbitals(source, ReadOptions())


def assert_kept_as_printed(store, reason):
    assert store.wavefunction is None
    assert store.tensors.velocity_octupole is None
    assert len(store.warnings) == 1
    assert re.search(reason, store.warnings[0]), store.warnings


def test_printed_values():
    store = xasquad.read(H2S, printed=True)
    assert (store.provenance.version, store.provenance.method, store.provenance.files) == (
        "7.0.2",
        "TDDFT",
        (str(H2S),),
    )
    assert store.states.energy[[0, -1]].tolist() == [88.965088101, 89.422134577]
    assert store.ground_energy == -399.245125225780
    np.testing.assert_allclose(store.atoms.positions[2] * ANGSTROM_PER_BOHR, [-0.42, 1.31, -0.26], atol=2e-7)
    total = column(store, "truncated")
    assert (total.f[0], total.terms["Q2"][0], total.resolution) == (0.0031156005, 0.0000071458, 1e-10)
    assert total.origin.tolist() == [0, 0, 0]
    assert (column(store, "dipole").f[0], column(store, "dipole", "velocity").f[0]) == (0.0031084546, 0.0040891)
    assert store.tensors.resolution["length_quadrupole"] == 1e-5
    assert not store.warnings


def test_printed_moments_give_the_printed_terms():
    store = xasquad.read(run("far_valence"), printed=True)
    energy, tensors, printed = store.states.energy, store.tensors, column(store, "truncated").terms
    np.testing.assert_allclose(terms.dipole_squared(energy, tensors.length_dipole), printed["mu2"], rtol=1e-5)
    np.testing.assert_allclose(terms.dipole_squared(energy, tensors.magnetic_dipole), printed["m2"], rtol=1e-4)
    quadrupole = terms.quadrupole_squared(energy, tensors.length_quadrupole)
    np.testing.assert_allclose(quadrupole[:4], printed["Q2"][:4], rtol=1e-4)


def test_touching_fields_are_read_and_overflowed_ones_are_unknown():
    quadrupole = xasquad.read(run("far_valence"), printed=True).tensors.length_quadrupole
    assert quadrupole[2, 0].tolist() == [35.37890, 34.06709, 16.47463]
    np.testing.assert_array_equal(quadrupole[4, 0], [np.nan, -186.71468, np.nan])


@pytest.mark.parametrize(
    "name",
    [
        "cartesian_g",
        "cation_rpa",
        "ecp_ghost",
        "excited_opt",
        "far_valence",
        "frozen",
        "lindep",
        "optimised",
        "spherical_g",
        "spherical_h",
        "symmetry",
        "two_tasks",
        "zora",
    ],
)
def test_recomputed_moments_are_the_printed_ones_with_one_phase(name):
    """One phase for all tensors of a state, so that their relative signs are tested too."""
    store, printed = xasquad.read(run(name)), xasquad.read(run(name), printed=True).tensors
    assert store.wavefunction is not None
    assert not store.warnings
    ours = dict(shift_origin(store.tensors, store.states.energy, np.zeros(3)).items())
    phase = np.sign(np.einsum("na,na->n", ours["length_dipole"], printed.length_dipole))
    for tensor, theirs in printed.items():
        error = np.abs(np.einsum("n,n...->n...", phase, ours[tensor]) - theirs)
        assert np.nanmax(error) < printed.resolution[tensor] + 1e-5 * np.nanmax(np.abs(theirs)), tensor


@pytest.mark.parametrize("name", ["h2s_rpa", "h2s_rpa_shift10A", "h2s_tda", "tif4_tda", "hcl_tda_molden_first"])
def test_second_order_totals_against_independent_values(name):
    store, reference = xasquad.read(own_run(f"nwchem/{name}.out")), expected("expected.json")[f"nwchem/{name}.out"]
    singlets = store.states.multiplicity == 1
    np.testing.assert_allclose(store.states.energy[singlets] * EV_PER_HARTREE, reference["energy_ev"], atol=1e-4)
    np.testing.assert_allclose(second_order(store)[singlets], reference["f_second_order"], rtol=2e-5)
    assert not store.warnings


def test_the_samples():
    assert second_order(xasquad.read(H2S))[0] == pytest.approx(ROOT_1, rel=2e-6)
    store = xasquad.read(TIF4)
    assert second_order(store)[0] == pytest.approx(3.19525414e-6, rel=2e-5)
    assert (store.absorbers, store.states.hole_atoms.tolist()) == ((0,), [0] * 5)


def test_a_move_changes_the_printed_total_and_not_ours():
    store = xasquad.read(own_run("nwchem/h2s_rpa_shift10A.out"))
    assert column(store, "truncated").f[0] == 0.1381448941
    assert second_order(store)[0] == pytest.approx(ROOT_1, rel=2e-6)


def test_printed_moments_move_back_to_the_absorber():
    far = xasquad.read(own_run("nwchem/h2s_rpa_shift10A.out"), printed=True)
    moved = shift_origin(far.tensors, far.states.energy, far.atoms.positions[0])
    for name, near in xasquad.read(H2S, printed=True).tensors.items():
        np.testing.assert_allclose(np.abs(getattr(moved, name)), np.abs(near), atol=moved.resolution[name])


def test_the_printed_total_of_a_moved_molecule_is_not_passed_on():
    far = xasquad.compute(xasquad.read(own_run("nwchem/tif4_tda_shift10A.out")))
    on_absorber = column(xasquad.read(TIF4, printed=True), "truncated").f
    assert far.level == "truncated"
    np.testing.assert_allclose(far.f, on_absorber, rtol=3e-3, atol=3e-8)
    # Without `cdspectrum` there is no magnetic moment to move.
    assert xasquad.compute(xasquad.read(own_run("nwchem/h2s_tda_shift10A.out"))).f[0] == 0.0031162906


def test_rotated_degenerate_orbitals_are_caught():
    store = xasquad.read(own_run("nwchem/hcl_tda_degenerate.out"))
    assert_kept_as_printed(store, "differs from the printed one.*last task")


@pytest.mark.parametrize("orbitals", [".movecs", ".molden"])
def test_one_file_of_orbitals_is_enough(orbitals, tmp_path):
    """Without a molden file the printed basis serves, whose coefficients have six decimals."""
    store = xasquad.read(copied(tmp_path, orbitals, ".civecs_singlet"))
    np.testing.assert_allclose(second_order(store), second_order(xasquad.read(H2S)), rtol=1e-4)
    assert ("printed one" in "".join(store.notes)) == (orbitals == ".movecs")
    assert store.provenance.files[1].endswith(orbitals)


@pytest.mark.parametrize("name", ["cartesian_g", "spherical_g", "cation_rpa", "ecp_ghost"])
def test_movecs_holds_the_orbitals_of_the_molden_file(name):
    binary, text = orbitals_of(run(name)), read_molden(RUNS / f"{name}.molden.gz")
    assert binary.files[-1].endswith(".movecs")
    for ours, theirs in zip(binary.sets, text.sets, strict=True):
        overlaps = np.einsum("pi,pi->i", ours.coefficients, text.basis.overlap_times(theirs.coefficients))
        np.testing.assert_allclose(np.abs(overlaps), 1, atol=1e-6)
        np.testing.assert_allclose(ours.energies, theirs.energies, atol=1e-5)
        np.testing.assert_array_equal(ours.occupations, theirs.occupations)


def test_orbitals_are_asked_for_by_name(tmp_path):
    with pytest.raises(MissingDataError, match=r"\.movecs"):
        orbitals_of(copied(tmp_path))


def test_triplets_follow_the_singlets_with_no_intensity():
    store = xasquad.read(run("symmetry"))
    assert store.states.multiplicity.tolist() == [1] * 4 + [3] * 4
    assert (store.states.labels[4], store.states.numbers[4]) == ("1 triplet a1", 5)
    assert (second_order(store)[:4] > 0).all()
    assert not second_order(store)[4:].any()
    assert not column(store, "truncated").f[4:].any()
    # The input is in bohr, and NWChem moves it to its centre of charge.
    np.testing.assert_allclose(store.atoms.positions[:, 2], [-2.42 / 18, 2.42 * 17 / 18], atol=1e-8)


def test_triplets_alone():
    store = xasquad.read(run("triplets"))
    assert (store.states.multiplicity.tolist(), column(store, "dipole").f.tolist()) == ([3, 3], [0, 0])


def test_unrestricted_states_have_no_multiplicity():
    assert xasquad.read(run("cation_rpa"), printed=True).states.multiplicity is None


def test_ghosts_and_pseudopotentials():
    assert xasquad.read(run("ecp_ghost")).atoms.numbers.tolist() == [9, 53, 0, 0]


def test_each_task_has_its_own_geometry_and_only_the_last_has_vectors():
    first, last = xasquad.read(run("two_tasks"), job=1), xasquad.read(run("two_tasks"))
    assert [round(store.atoms.positions[1, 0] * ANGSTROM_PER_BOHR, 5) for store in (first, last)] == [1.28, 1.38]
    assert "2 sets of states, and this is set 2" in last.notes[0]
    assert_kept_as_printed(first, "other energies")


def test_an_optimisation_gives_its_last_states():
    store = xasquad.read(run("excited_opt"))
    assert store.states.energy.tolist() == [0.162244909, 0.222765488]
    assert 3 / np.linalg.norm(np.subtract(*store.atoms.positions)) == pytest.approx(0.955895629377)


def test_a_line_search_does_not_take_the_geometry_of_the_step_before():
    store = xasquad.read(run("excited_opt"), job=2, printed=True)
    assert (store.atoms, store.warnings) == (None, (nwchem.NO_GEOMETRY,))


def test_a_job_killed_in_a_later_table_gives_the_last_whole_one(tmp_path):
    text = content(run("two_tasks"))
    (tmp_path / "run.out").write_bytes(text[: text.rindex(b"Root   2")])
    store = xasquad.read(tmp_path / "run.out")
    np.testing.assert_array_equal(store.states.energy, xasquad.read(run("two_tasks"), job=1).states.energy)
    assert store.warnings == (UNFINISHED,)


def test_companions_are_found_by_the_prefix_or_given(tmp_path):
    renamed = copied(tmp_path, ".movecs").rename(tmp_path / "slurm-17.log")
    assert ".civecs_singlet file" in xasquad.read(renamed).advice[0]
    store = xasquad.read(renamed, companions=[H2S.with_suffix(".civecs_singlet")])
    assert second_order(store)[0] == pytest.approx(ROOT_1, rel=1e-4)


@pytest.mark.parametrize(
    ("foreign", "reason"),
    [
        (TIF4.with_suffix(".civecs_singlet"), "5 roots, and the output 6"),
        (RUNS / "frozen.civecs_singlet", "other energies"),
        (TIF4.with_suffix(".movecs"), "87 basis functions"),
    ],
)
def test_files_of_another_run_are_caught(foreign, reason, tmp_path):
    path = copied(tmp_path, ".movecs", ".civecs_singlet")
    assert_kept_as_printed(xasquad.read(path, companions=[foreign]), reason)


def test_a_molden_file_of_another_molecule_is_caught(tmp_path):
    store = xasquad.read(copied(tmp_path, ".civecs_singlet"), companions=[RUNS / "spherical_g.molden.gz"])
    assert_kept_as_printed(store, "reach orbital|differs from the printed")
    store = xasquad.read(tmp_path / H2S.name, companions=[TIF4.with_suffix(".molden")])
    assert_kept_as_printed(store, "another molecule")


def records(data):
    while data:
        size = int.from_bytes(data[:4], "little")
        yield data[4 : 4 + size]
        data = data[size + 8 :]


@pytest.mark.parametrize(("order", "integer"), [("<", "i4"), (">", "i8")])
def test_civecs_rewritten_with_other_integers(order, integer, tmp_path):
    path = copied(tmp_path, ".movecs")
    with path.with_suffix(".civecs_singlet").open("wb") as file:
        for index, record in enumerate(records(H2S.with_suffix(".civecs_singlet").read_bytes())):
            old, new = ("<i8", order + integer) if index < 8 else ("<f8", order + "f8")
            body = np.frombuffer(record, old).astype(new).tobytes()
            frame = struct.pack(order + "i", len(body))
            file.write(frame + body + frame)
    assert second_order(xasquad.read(path))[0] == pytest.approx(ROOT_1, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: data[:-100], "cut off"),
        (lambda data: data[:36] + struct.pack("<q", 2**40) + data[44:], "claims 1099511627776 roots"),
        (lambda data: data[:-12] + struct.pack("<d", np.nan) + data[-4:], "no numbers"),
        (lambda data: data[:-12] + struct.pack("<d", 1e9) + data[-4:], "not normalised"),
    ],
)
def test_damaged_amplitudes_are_not_used(change, reason, tmp_path):
    path = copied(tmp_path, ".movecs")
    path.with_suffix(".civecs_singlet").write_bytes(change(H2S.with_suffix(".civecs_singlet").read_bytes()))
    assert_kept_as_printed(xasquad.read(path), reason)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: text.index("0.0008648408") + 8], r"line \d+: the table of roots stops at root 3 of 6"),
        (lambda text: text.replace("Root   3", "Root   9"), "root 3 is missing"),
        (lambda text: text.replace("89.422134577", "         NaN"), "root 6 has no readable energy"),
        (lambda text: text.replace("0.0031084546", "0.00310.4546"), "not a number"),
        (lambda text: text[: text.index("NWChem TDDFT Module")], "no excited states"),
    ],
)
def test_bad_outputs_are_refused_with_the_cause(change, message, tmp_path):
    (tmp_path / "run.out").write_text(change(H2S.read_text("utf-8")), "utf-8")
    with pytest.raises(InputError, match=message):
        xasquad.read(tmp_path / "run.out")


def test_unconverged_roots():
    with pytest.raises(InputError, match="stopped before TD-DFT gave its roots"):
        xasquad.read(run("unconverged"))


def test_root_numbers_that_fill_their_field(tmp_path):
    text = H2S.read_text("utf-8")
    start, second, end = (text.index(mark) for mark in ("  Root   1", "  Root   2", "              Target root ="))
    roots = "".join(text[start:second].replace("Root   1", f"Root{number:4}") for number in range(1, 1003))
    (tmp_path / "run.out").write_text(text[:start] + roots + text[end:], "utf-8")
    assert xasquad.read(tmp_path / "run.out").states.labels[-1] == "1002 singlet a"


def test_text_alone_needs_no_integrals():
    code = f"import sys, xasquad; xasquad.read({str(H2S)!r}, printed=True); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in modules if name.startswith(("pyscf", "scipy", "xasquad.integrals"))]


@pytest.mark.parametrize("suffix", [".out", ".movecs", ".civecs_singlet"])
@given(data=st.data())
def test_damaged_files(suffix, data, tmp_path):
    path = copied(tmp_path, ".movecs", ".civecs_singlet")
    marks = (b"Output coord", b'Basis "', b"  Root   1", b"  Root   6", b"Target root =", b"prefix  ")
    path.with_suffix(suffix).write_bytes(data.draw(damaged(H2S.with_suffix(suffix).read_bytes(), marks)))
    assert_read_or_refused("nwchem", path)


def test_bse_roots_give_only_their_dipoles(tmp_path):
    """Written from a description: BSE prints TD-DFT's roots under its own banner, with no closing lines."""
    text = H2S.read_text().replace("NWChem TDDFT Module", "***       BSE       ***").replace("Target root", "")
    (tmp_path / "bse.out").write_text(text)
    store, tddft = xasquad.read(tmp_path / "bse.out"), xasquad.read(H2S, printed=True)
    result = xasquad.compute(store)
    assert (result.method, result.level, store.tensors.length_quadrupole) == ("BSE", "dipole", None)
    np.testing.assert_array_equal(result.f, xasquad.compute(tddft, level="dipole").f)
