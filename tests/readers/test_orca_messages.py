"""ORCA: messages state what was checked, and ask for nothing that is already there."""

import shutil

import pytest
from orca_writer import (
    END,
    LENGTH,
    banner,
    described_cis,
    described_gbw,
    described_output,
    geometry,
    model_edge,
    table,
    write_run,
)
from support import corpus, field

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.messages import has_code


def described_input(*lines):
    numbered = "".join(f"|{number:3}> {line}\n" for number, line in enumerate(lines, 1))
    return f"NAME = run.inp\n{numbered}| 99>        ****END OF INPUT****\n"


def described_dipoles(version, *input_lines, prefix=""):
    row = "  0-6A  ->  1-6A   6989.000000 56370086.6  0.2  0.000171252 0.00000 0.00100 0.00000 0.00000"
    names = "Transition Energy Energy Wavelength fosc(D2) D2 DX DY DZ"
    spectrum = table(prefix + LENGTH, names, "(eV) (cm-1) (nm)", [row])
    return banner(version) + described_input(*input_lines) + geometry() + f"ROCIS-EXCITATION SPECTRA\n{spectrum}{END}"


@pytest.mark.parametrize(
    ("version", "line", "advice"),
    [
        ("6.0.1", "DoHigherMoments True", "add DecomposeFoscVelocity true and DoDipoleVelocity true to"),
        ("6.1.0", "decomposefosc = true", "add DoDipoleVelocity true to"),
        ("6.1.0", "DecomposeFosc false DoDipoleVelocity true", "add DecomposeFosc true to"),
        ("6.1.0", "DoDipoleVelocity true # DecomposeFosc true", "add DecomposeFosc true to"),
        ("6.1.0", "DoDipoleVelocity true DecomposeFosc true", "the input sets DecomposeFosc and DoDipoleVelocity, but"),
    ],
)
def test_only_keywords_that_the_input_lacks_are_advised(tmp_path, version, line, advice):
    store = xasquad.read(write_run(tmp_path, described_dipoles(version, "%rocis", line, "end")))
    assert store.advice[0].startswith(advice)


def test_higher_moments_are_not_advised_between_spin_orbit_states_of_rocis(tmp_path):
    store = xasquad.read(write_run(tmp_path, described_dipoles("6.0.1", prefix="SOC CORRECTED ")))
    assert ("advises against" in store.advice[0], "true" in store.advice[0], store.warnings) == (True, False, ())


def test_the_manuals_caution_goes_with_higher_moments_between_those_states():
    path = corpus("orca/dvb_rocis_5.0.out")
    store = xasquad.read(path)
    assert has_code(xasquad.compute(store, level="origin-adjusted").warnings, "ill-defined-quadrupoles")
    assert not has_code(xasquad.compute(store, level="dipole").warnings, "ill-defined-quadrupoles")
    assert not xasquad.read(path, spin_free=True).warnings


@pytest.mark.parametrize(
    ("kept", "printed", "named", "not_named"),
    [
        ((), False, ".cis and .gbw", "--solve"),
        (("gbw",), False, "--solve", ".gbw"),
        (("cis",), False, ".gbw", ".cis"),
        (("cis", "gbw"), True, "leave out --printed", "keep"),
    ],
)
def test_only_files_that_are_missing_are_asked_for(tmp_path, kept, printed, named, not_named):
    edge = model_edge()
    files = {"cis": described_cis(edge), "gbw": described_gbw(edge)}
    path = write_run(tmp_path, described_output(edge), **{suffix: files[suffix] for suffix in kept})
    (advice,) = xasquad.read(path, printed=printed).advice
    assert named in advice
    assert not_named not in advice


def test_files_that_failed_are_not_asked_for(tmp_path):
    edge = model_edge()
    store = xasquad.read(write_run(tmp_path, described_output(edge), cis=described_cis(edge), gbw=b"\0damaged"))
    assert has_code(store.warnings, "not-recomputed")
    assert "keep" not in store.advice[0]


def test_printed_emission_does_not_ask_for_a_gbw_that_is_there(tmp_path):
    path = write_run(tmp_path, described_output(model_edge()), gbw=described_gbw(model_edge()))
    with pytest.raises(MissingDataError, match=r"EMISSION SPECTRUM was found; leave out --printed"):
        xasquad.read(path, emission=True, printed=True)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (described_input("! B3LYP"), "no excited states were found; add a %tddft .* --solve"),
        (described_input("%TDDFT NRoots 0 end"), "was found; the input has a %tddft block"),
        (described_input("%mdci NRoots 3 end") + "IROOT=  1:  0.2 au\n", "was found; the run lists excited states"),
    ],
)
def test_a_finished_run_without_a_table(tmp_path, body, message):
    with pytest.raises(MissingDataError, match=message):
        xasquad.read(write_run(tmp_path, banner("5.0.4") + body + geometry() + END))


def test_a_short_table_of_a_finished_job_is_not_blamed_on_the_job(tmp_path):
    lines = described_output(model_edge()).decode().split("\n")
    del lines[max(number for number, line in enumerate(lines) if line.startswith("   6 "))]
    with pytest.raises(InputError, match="after 5 of 6 rows; the job finished"):
        xasquad.read(write_run(tmp_path, "\n".join(lines)))


@pytest.mark.parametrize("suffix", ["stk", "dat"])
def test_real_files_of_orca_mapspc_point_to_the_output(tmp_path, suffix):
    original = field(f"orca_4.1/co_o_k/TDDFT_O-edge.out.abs.{suffix}")
    for path in original, shutil.copy(original, tmp_path):
        with pytest.raises(InputError, match=r"orca_mapspc, .* made from, TDDFT_O-edge\.out$"):
            xasquad.read(path)


def test_real_sticks_of_orca_mapspc_are_known_under_any_name(tmp_path):
    with pytest.raises(InputError, match=r"orca_mapspc, .* made from$"):
        xasquad.read(shutil.copy(field("mapspc/emission.xes.stk"), tmp_path / "sticks.txt"))


@pytest.mark.parametrize("row", ["{0:.2f} {1:.6f}", "  {0:.3f}  {1:.12f}", "{0:.18e} {1:.18e}"])
def test_a_measured_file_is_not_taken_for_one_of_orca_mapspc(tmp_path, row):
    path = tmp_path / "hematite.xas.dat"
    path.write_text("".join(row.format(7100 + step / 2, step / 50) + "\n" for step in range(50)))
    with pytest.raises(InputError) as caught:
        xasquad.read(path)
    assert "mapspc" not in caught.value.cause
