"""Files as users have them, bad input, and output that is whole or absent."""

import bz2
import gzip
import io
import json
import lzma
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from running import H2S, TICL4, TIF4, XASQUAD, parse, process, refusal, run, table

from xasquad.files import limits
from xasquad.files import source as source_module
from xasquad.files.numbers import float_array, floats, last_digit, to_float
from xasquad.files.source import Source
from xasquad.tables.cells import csv_cell

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux' resource limits, signals and devices")
FORMS = {
    "crlf": lambda data: data.replace(b"\n", b"\r\n"),
    "cr": lambda data: data.replace(b"\n", b"\r"),
    "bom": lambda data: b"\xef\xbb\xbf" + data,
    "utf16": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "utf16-unmarked": lambda data: data.decode().encode("utf-16-be"),
    "scheduler": lambda data: b"Job 12 started on n\xe9ud 3\nmodule loaded\n" + data + b"Job 12 done, exit 0\n",
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data.replace(b"\n", b"\r\n")),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_output_and_its_companions_in_any_form(tmp_path, form):
    for path in H2S.parent.iterdir():
        data = path.read_bytes()
        if path.suffix in (".out", ".molden") or form in ("gzip", "bzip2"):
            data = FORMS[form](data)
        name = path.name.replace("h2s_rpa", "мой run, 1").replace(".out", ".TXT")
        (tmp_path / (name + {"gzip": ".gz", "bzip2": ".bz2"}.get(form, ""))).write_bytes(data)
    assert_array_equal(table("compute", next(tmp_path.glob("*.TXT*")))["f"], table("compute", H2S)["f"])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_a_table_in_any_form(form, style):
    piped = FORMS[form](run("compute", TICL4, "--format", style).stdout_bytes)
    assert_allclose(table("integrate", stdin=piped)["f"], table("compute", TICL4)["f"].sum(), rtol=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_a_store_in_any_form_on_standard_input(form):
    assert_array_equal(table("compute", "-", stdin=FORMS[form](TICL4.read_bytes()))["f"], table("compute", TICL4)["f"])


@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_names_survive_the_pipe(tmp_path, monkeypatch, style):
    monkeypatch.chdir(tmp_path)
    names = ["a b, c;d.json", "日本語 100%41", "#1 'x\"", "=1+1", "2024"]
    for name in [*names, "twice"]:
        shutil.copy(TICL4, name)
    piped = run("compute", *names, "twice", "twice", "--format", style, "-j", "1").stdout_bytes
    rows = json.loads(run("integrate", "--format", "json", stdin=piped).stdout)["rows"]
    assert [row["source"] for row in rows] == [*names, "twice (input 6)", "twice (input 7)"]


def test_formats_suit_their_readers():
    rows, text = table("compute", H2S, "--printed"), run("compute", H2S, "--printed").stdout
    assert list(rows)[:11] == "source state energy_ev f level f_mu2 f_Q2 f_m2 f_muO f_muM f_length".split()  # noqa: SIM905
    assert_allclose(
        np.loadtxt(io.StringIO(text), usecols=(2, 3, 8)).T, [rows["energy_ev"], rows["f"], rows["f_muO"]], 1e-8
    )
    assert len({len(line.split()) for line in text.splitlines() if not line.startswith("#")}) == 1
    first = json.loads(run("compute", H2S, "--printed", "--format", "json").stdout)["rows"][0]
    assert first["f"] == rows["f"][0] and first["f_muO"] is None and first["state"] == 1
    assert np.loadtxt(io.StringIO(run("spectrum", TICL4).stdout)).shape[1] == 2


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1", "-a", "@x", "1E1", "0-1", "007", "1/2", "TRUE"])
def test_text_cells_stay_text_in_a_spreadsheet(text):
    assert csv_cell(text) == "'" + text


def test_a_table_from_a_spreadsheet():
    sheet = "My sticks;;\n;;\nstate;Energy_eV;f\n1;7112,5;1,5E-05\n;;\n2;7113,25;0,00002\n"
    assert table("integrate", stdin=sheet)["f"][0] == pytest.approx(3.5e-5)
    assert "line 3" in refusal("spectrum", stdin="energy_ev,f\n1.0,0.1\n2.0,******\n")
    assert "line 3" in refusal("spectrum", stdin="energy_ev,f\n1.0,0.1\n2.0,nan\n")
    assert "line 5" in refusal("spectrum", stdin="\n".join(run("compute", TICL4).stdout.splitlines()[:5])[:-90])


def test_a_row_of_totals_is_not_taken_for_a_transition():
    rows = run("compute", TICL4, "--format", "csv").stdout
    header, *transitions = rows.splitlines()
    totals = ",".join("1.5" if name in ("state", "energy_ev", "f") else "" for name in header.split(","))
    assert f"stdin: row {len(transitions) + 1} has no level" in refusal("integrate", stdin=f"{rows}{totals}\n")


def test_a_table_under_other_headings_is_told_which_it_needs():
    assert "columns energy_ev and f" in refusal("spectrum", stdin="Energy (eV),Strength\n7112.5,1e-5\n")


def test_numbers():
    assert floats("1.5-12.5 1.0D-03 1.234-105 -.5+0.25 7") == [1.5, -12.5, 1e-3, 1.234e-105, -0.5, 0.25, 7]
    assert floats("1.25-100.5") == [1.25, -100.5]
    assert float_array("1.0D+00 2.0-101").tolist() == [1, 2e-101]
    assert (last_digit("0.00312"), last_digit("0.1234E-03")) == (1e-5, 1e-7)
    for word in ("*****", "NaN", "inf", "1.0001234.5", "1_000", "12-100", "1e999", "٣"):
        for parse_text in (to_float, floats, float_array):
            with pytest.raises(ValueError):
                parse_text(word)


@given(
    data=st.text("AXb \n", min_size=1, max_size=120).map(lambda text: b"x" + text.encode()),
    needle=st.text("AXb", min_size=1, max_size=3).map(str.encode),
    span=st.tuples(st.integers(0, 40), st.integers(0, 130)),
    in_memory=st.booleans(),
)
def test_searches_by_a_rare_byte_find_what_plain_ones_do(data, needle, span, in_memory):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ("SCAN_BYTES", 16), ("RARE_HITS", 2), ("IN_MEMORY_BYTES", 999 * in_memory):
            patch.setattr(source_module, name, value)
        with Source.from_bytes("run.out", data) as source:
            assert source.rfind(needle, *span) == data.rfind(needle, *span)
            assert list(source.find_all(needle, *span)) == [
                hit.start() for hit in re.compile(needle).finditer(data, *span)
            ]


def test_a_large_file_is_searched_in_pieces(monkeypatch):
    data = H2S.read_bytes()
    monkeypatch.setattr(source_module, "IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(source_module, "HEAD_BYTES", 64)
    monkeypatch.setattr(source_module, "PIECE_BYTES", 101)
    with Source.open(H2S) as source:
        offsets = list(source.find_all(b"Oscillator Strength"))
        assert len(offsets) == data.count(b"Oscillator Strength")
        assert [source.rfind(b"Oscillator Strength", 0, end) for end in offsets] == [-1, *offsets[:-1]]
        assert [text for _, text in source.lines()] == data.decode().splitlines()
        assert source.line_number(offsets[-1]) == data[: offsets[-1]].count(b"\n") + 1
    assert table("compute", H2S)["f"][0] == pytest.approx(4.07840e-3, rel=2e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"Dear colleague,\n", "ORCA"),
        (H2S.read_bytes()[:20_000], "no excited states"),
        (gzip.compress(H2S.read_bytes())[:3000], "cut off"),
        (TICL4.read_bytes()[:3000], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("command", ["compute", "spectrum", "plot", "origins", "extract"])
def test_bad_input_gets_one_message_and_spares_an_older_output(tmp_path, command, content, cause):
    if content is not None:
        (tmp_path / "run.out").write_bytes(content)
    older = tmp_path / ("older.png" if command == "plot" else "older.txt")
    older.write_text("older")
    message = refusal(command, tmp_path / "run.out", "-o", older)
    assert "run.out" in message and cause in message
    assert older.read_text() == "older" and len(list(tmp_path.iterdir())) == 1 + (content is not None)


def test_an_output_never_overwrites_an_input(tmp_path):
    folder = shutil.copytree(H2S.parent, tmp_path / "run")
    (tmp_path / "link").symlink_to(folder / "h2s_rpa.out")
    for command in ("compute", "spectrum", "origins", "extract"):
        for target in (folder / "h2s_rpa.out", folder / "h2s_rpa.movecs", tmp_path / "link"):
            assert "overwrite an input" in refusal(command, folder / "h2s_rpa.out", "-o", target, status=2)
    assert all(path.read_bytes() == (folder / path.name).read_bytes() for path in H2S.parent.iterdir())
    assert "cannot be written" in refusal("compute", TICL4, "-o", tmp_path / "absent" / "x.csv")


def test_the_one_run_in_the_folder(tmp_path):
    assert "holds no run" in process("plot", cwd=tmp_path).stderr
    shutil.copytree(TIF4.parent, tmp_path, dirs_exist_ok=True)
    run("extract", TIF4, "-o", tmp_path / "store.json")
    result = process("plot", "--broaden", "1.0eV", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "tif4_tda.png\n") and "reading tif4_tda.out" in result.stderr
    assert (tmp_path / "tif4_tda.png").read_bytes().startswith(b"\x89PNG")
    empty = process("plot", cwd=tmp_path, input="")
    assert empty.returncode == 1 and "nothing came through the pipe" in empty.stderr
    shutil.copy(H2S, tmp_path)
    assert "h2s_rpa.out, tif4_tda.out" in process("spectrum", cwd=tmp_path).stderr


def test_a_closed_pipe_is_no_error():
    command = [*XASQUAD, "-q", "spectrum", TICL4, "--step", "1e-4"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


def limited(name, amount):
    def apply():
        import resource

        resource.setrlimit(getattr(resource, name), (amount, amount))

    return apply


@posix
def test_a_full_disk(tmp_path):
    older = tmp_path / "older.csv"
    older.write_text("older")
    result = process("spectrum", TICL4, "-o", older, preexec_fn=limited("RLIMIT_FSIZE", 1000))
    assert result.returncode == 1 and "older.csv: cannot be written" in result.stderr
    assert older.read_text() == "older" and list(tmp_path.iterdir()) == [older]
    with open("/dev/full", "w") as full:
        result = subprocess.run([*XASQUAD, "-q", "compute", TICL4], stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1 and len(result.stderr.splitlines()) == 1 and "No space" in result.stderr


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_the_older_file(tmp_path, number):
    older = tmp_path / "older.csv"
    older.write_text("older")
    command = [*XASQUAD, "-q", "compute", TICL4, "-", "-o", older]
    options = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL), **options) as child:
        while len(list(tmp_path.iterdir())) < 2 and child.poll() is None:
            time.sleep(0.02)
        time.sleep(0.2)
        child.send_signal(number)
        assert child.wait(60) == 130 and "Traceback" not in child.stderr.read()
    assert older.read_text() == "older" and list(tmp_path.iterdir()) == [older]


@posix
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "bomb.out").write_bytes(bz2.compress(b" " * 2**24) * 4096)  # 64 GB
    with open(tmp_path / "line.csv", "wb") as file:
        file.write(b"energy_ev,f\n1,1\n" + b"7" * (40 * limits.LINE_BYTES))
    (tmp_path / "laughs.yaml").write_text(
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(40))
    )
    (tmp_path / "deep.json").write_text('{"format": "xasquad-store", "states": ' + "[" * 10**6)
    cases = {
        "times its size": ("compute", "bomb.out"),
        "line is longer": ("spectrum", "line.csv"),
        "aliases": ("spectrum", TICL4, "--config", "laughs.yaml"),
        "points": ("spectrum", TICL4, "--step", "1e-9"),
        "nested too deeply": ("compute", "deep.json"),
    }
    for cause, arguments in cases.items():
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        result = process(*arguments, cwd=tmp_path, env=one_thread, preexec_fn=limited("RLIMIT_AS", 600 * 2**20))
        assert result.returncode in (1, 2) and cause in result.stderr and "Traceback" not in result.stderr


def test_help_version_and_completion():
    from xasquad.cli.main import COMMANDS

    for command in COMMANDS:
        assert f"  xasquad {command} " in run(command, "--help").stdout.partition("Example")[2]
    assert run("--version").stdout.startswith("xasquad 0.")
    words = {"_XASQUAD_COMPLETE": "bash_complete", "COMP_WORDS": "xasquad compute --level ex", "COMP_CWORD": "3"}
    assert process(env=os.environ | words).stdout == "plain,exact\n"
    assert "FILE" in refusal("compute", status=2)
    assert parse(run("info", TICL4, "--format", "csv").stdout)["value"][0] == "PySCF"
