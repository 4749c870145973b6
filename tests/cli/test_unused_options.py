"""An option does what it says, or the user hears that it did not."""

import shutil

import pytest
from running import CUCL4, H2S, TICL4, TIF4, refusal, run, table
from support import SAMPLES, corpus

import xasquad


@pytest.mark.parametrize("path", [TIF4, TICL4], ids=["output", "store"])
@pytest.mark.parametrize(
    ("options", "named"),
    [
        (("--triplets",), "--triplets"),
        (("--frozen", "2"), "--frozen"),
        (("--with", H2S.with_suffix(".molden")), "molden"),
    ],
)
def test_reading_options_that_do_not_apply(path, options, named):
    assert f"{named} was not used" in run("compute", path, *options).stderr


def test_companions_that_serve_get_no_warning():
    given = [
        word for suffix in (".molden", ".movecs", ".civecs_singlet") for word in ("--with", H2S.with_suffix(suffix))
    ]
    assert "not used" not in run("compute", "-", *given, stdin=H2S.read_bytes()).stderr


@pytest.mark.parametrize(
    "options", [("--population", "mulliken"), ("--absorber", "Fe"), ("--triplets",), ("--with", TIF4)], ids=str
)
def test_a_finished_table_refuses_them(options):
    rows = run("compute", TIF4, "--assign").stdout
    assert options[0] in refusal("integrate", "--split", "character", *options, stdin=rows, status=2)


def test_a_table_accepts_the_options_that_made_it():
    options = ("--population", "mulliken", "--absorber", "Ti", "--k", "-1,0,0", "--polarization", "F2-F3^x")
    rows = run("compute", TIF4, "--assign", *options).stdout
    piped, direct = (table("integrate", "--split", "character", name, *options, stdin=rows) for name in ("-", TIF4))
    assert dict(zip(piped["part"], piped["f"], strict=True)) == pytest.approx(
        dict(zip(direct["part"], direct["f"], strict=True)), rel=1e-5
    )
    assert "--population" in refusal(
        "integrate", "--split", "character", "--population", "lowdin", stdin=rows, status=2
    )


@pytest.mark.parametrize("name", ["Ti", "ti1"])
def test_a_table_accepts_the_absorber_that_it_has(name):
    rows = table("integrate", "--absorber", name, stdin=run("compute", TIF4).stdout)
    assert rows["f"][0] == pytest.approx(table("compute", TIF4)["f"].sum())


def test_printed_never_gives_what_xasquad_computed(tmp_path):
    run("extract", TIF4, "--level", "exact", "-o", tmp_path / "store.json")
    assert "exact" not in table("compute", tmp_path / "store.json", "--printed")["level"]
    assert "no printed strengths" in refusal("compute", TICL4, "--printed")
    assert "to `extract`" in refusal("compute", tmp_path / "store.json", "--assign", "--population", "mulliken")


def test_an_origin_never_lowers_the_level():
    assert "changes nothing at level exact" in run("compute", CUCL4, "--level", "exact", "--origin", "x-10").stderr
    assert "no terms" in refusal("origins", TIF4, "--level", "exact", status=2)
    assert "second-order needs" in refusal("origins", TIF4, "--printed", "--level", "second-order")
    orca = corpus("orca/ticl4_tda_kedge_doquad_3.0.out")
    assert "level truncated needs" in refusal("compute", orca, "--origin", "Cl2")


def test_vectors_come_with_a_note_on_the_frame():
    assert "may have turned" in run("compute", TIF4, "--k", "x", "--polarization", "y").stderr
    assert "may have turned" not in run("compute", TIF4, "--k", "Ti1-F2", "--polarization", "left").stderr


def test_a_temperature_that_weights_nothing_is_warned_of():
    assert "--combine boltzmann" in run("integrate", TICL4, "--temperature", "10").stderr


@pytest.mark.parametrize("name", ["rows.png", "rows.xdi", "rows.csv.gz"])
def test_text_is_not_written_under_a_misleading_suffix(tmp_path, name):
    assert name in refusal("compute", TICL4, "-o", tmp_path / name, status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".out", ".molden", ".movecs"])
def test_no_file_of_another_run_is_overwritten(tmp_path, suffix):
    target = shutil.copy(H2S.with_suffix(suffix), tmp_path)
    assert "overwrite" in refusal("compute", TICL4, "-o", target, status=2)
    assert (tmp_path / H2S.with_suffix(suffix).name).read_bytes() == H2S.with_suffix(suffix).read_bytes()


def test_names_in_a_pipe_get_a_hint():
    assert "--files-from -" in refusal("spectrum", stdin=f"{TICL4}\n{TIF4}\n")


def test_cp2k_names_its_edge_without_atoms():
    assert set(table("compute", SAMPLES / "h2s_cp2k" / "h2s_xastdp.out")["edge"]) == {"S-K"}


def test_widths_are_numbers_in_python():
    with pytest.raises(xasquad.UsageError, match="numbers in eV"):
        xasquad.broaden(xasquad.compute(xasquad.read(TICL4)), "1.0eV")
