"""What must hold for every run of the corpus, whichever program wrote it. The readers' tests check the values."""

import pytest
from numpy.testing import assert_allclose
from running import refusal, run, table
from support import CORPUS, corpus

RUN_SUFFIXES = (".out", ".log", ".chk", ".fchk", ".h5", ".t21", ".spectrum")
PROGRAM_FILES = sorted(
    path.relative_to(CORPUS).as_posix()
    for path in CORPUS.glob("*/**/*")
    if path.is_file() and CORPUS / "measured" not in path.parents and not path.name.endswith(".expected.json")
)
RUNS = [name for name in PROGRAM_FILES if name.endswith(RUN_SUFFIXES)]


@pytest.mark.parametrize("name", RUNS or ["the corpus"])
def test_a_store_gives_the_rows_of_its_run(tmp_path, name):
    run("extract", corpus(name), "-o", tmp_path / "store.json")
    direct, stored = table("compute", corpus(name)), table("compute", tmp_path / "store.json")
    assert len(set(direct["level"])) == 1 and direct.keys() == stored.keys()
    for column in direct.keys() - {"source"}:
        if isinstance(direct[column], list):
            assert stored[column] == direct[column]
        else:
            assert_allclose(stored[column], direct[column], rtol=1e-12, atol=1e-30, err_msg=column)


def test_inputs_and_companions_are_refused_with_the_way_out():
    paths = [corpus(name) for name in sorted(set(PROGRAM_FILES) - set(RUNS)) or ["the corpus"]]
    for path in paths:
        message = refusal("compute", path)
        assert path.name in message and "main output" in message
