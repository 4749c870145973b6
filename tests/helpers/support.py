"""Paths and small helpers that the tests share."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "sample_outputs"
DATA = ROOT / "tests" / "data"
REFERENCES = DATA / "references"
CORPUS = ROOT.parent / "shared" / "corpus"
FIELD = ROOT.parent / "shared" / "field"


def corpus(name):
    """A file of the corpus of real outputs. Skips the test where the corpus is absent."""
    if not CORPUS.is_dir():
        pytest.skip("the corpus of third-party outputs (../shared/corpus) is not here")
    return CORPUS / name


def field(name):
    """A real file on which xasquad once failed. Skips the test where those are absent."""
    if not FIELD.is_dir():
        pytest.skip("the third-party files from the field (../shared/field) are not here")
    return FIELD / name


def own_run(name):
    """One of the project's own runs with reference values, like `nwchem/h2s_tda.out`. The largest need the corpus."""
    kept = [*REFERENCES.glob(f"{name}.xz"), *SAMPLES.glob(f"*_{name}")]
    return kept[0] if kept else corpus(name)


def expected(name):
    """Reference values: `expected("expected.json")` or `expected("pyscf/ticl4_cl_k.expected.json")`."""
    return json.loads((REFERENCES / name if (REFERENCES / name).exists() else corpus(name)).read_text())
