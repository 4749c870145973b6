"""Cut and altered stores, tables, configs and checkpoints give rows or one message, never a traceback."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from running import CUCL4, TICL4, run
from support import DATA, ROOT

FORMATS = DATA / "formats"
JUNK = [
    b"",
    b"nan",
    b"*****",
    b"-",
    b"1e999",
    b"1e30",
    b"0",
    b"null",
    b'"',
    b",",
    b"\n",
    b"[",
    b"{}",
    b"\xff",
    b"\0",
    b": ",
    b"9" * 30,
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 5, 20, 10**9]), st.sampled_from(JUNK)), min_size=1, max_size=3
)


def altered(path, edits):
    data = path.read_bytes()
    for place, length, junk in edits:
        start = int(place * len(data))
        data = data[:start] + junk + data[start + length :]
    return data


def rows_or_one_message(*arguments, stdin=None):
    result = run(*arguments, stdin=stdin, status=None)
    errors = [line for line in result.stderr.splitlines() if line.startswith("error: ")]
    assert (result.exit_code, len(errors), bool(result.stdout)) in [(0, 0, True), (1, 1, False), (2, 1, False)]


pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("command", ["compute", "origins", "info"])
@given(edits=EDITS)
def test_stores(command, edits):
    rows_or_one_message(command, "-", stdin=altered(FORMATS / "store_v1.json", edits))


@pytest.mark.parametrize("suffix", ["txt", "csv", "json"])
@given(edits=EDITS)
@example(edits=[(0.8671875, 0, b"9" * 30)])
def test_tables(suffix, edits):
    options = ("--split", "term", "--combine", "boltzmann", "--range", "2415:2440")
    rows_or_one_message("spectrum", *options, stdin=altered(FORMATS / f"transitions_v1.{suffix}", edits))


@pytest.mark.parametrize(
    "path", [FORMATS / "config_v1.yaml", ROOT / "configs" / "paper-ticl4.yaml"], ids=lambda path: path.name
)
@given(edits=EDITS)
def test_configs(tmp_path, path, edits):
    (tmp_path / "config.yaml").write_bytes(altered(path, edits))
    rows_or_one_message("integrate", TICL4, "--config", tmp_path / "config.yaml")


@given(st.floats(0, 1), st.binary(min_size=1, max_size=8), st.booleans())
@example(0.41125190670570755, b"\x00`", False)
def test_checkpoints(place, junk, in_molecule):
    data = CUCL4.read_bytes()
    first = data.index(b'"_atm"') if in_molecule else 0
    start = first + int(place * (3000 if in_molecule else len(data)))
    rows_or_one_message("compute", "-", stdin=data[:start] + junk + data[start + len(junk) :])
