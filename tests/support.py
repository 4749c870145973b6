"""Paths and small helpers that the tests share."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_outputs"
DATA = ROOT / "tests" / "data"
CORPUS = ROOT.parent / "shared" / "corpus"


def corpus(name):
    """A file of the corpus of real outputs. Skips the test where the corpus is absent."""
    if not CORPUS.is_dir():
        pytest.skip("the corpus of third-party outputs (../shared/corpus) is not here")
    return CORPUS / name


def expected(name):
    """Reference values: `expected("expected.json")` or `expected("pyscf/ticl4_cl_k.expected.json")`."""
    return json.loads(corpus(name).read_text())
