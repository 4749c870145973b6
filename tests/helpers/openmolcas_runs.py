"""The project's own OpenMolcas runs, and copies of them to alter."""

import lzma
from contextlib import contextmanager

import h5py
from support import DATA, SAMPLES

SAMPLE = SAMPLES / "h2s_openmolcas" / "h2s_origin_on_S.out"


def run(name, suffix=".out"):
    return SAMPLE.with_suffix(suffix) if name == "sample" else DATA / "openmolcas" / f"{name}{suffix}.xz"


def content(name, suffix=".out"):
    data = run(name, suffix).read_bytes()
    return data if name == "sample" else lzma.decompress(data)


def written(folder, text, h5=None):
    """`run.out` with that text, and beside it the rassi.h5 of the run named `h5`."""
    (folder / "run.out").write_bytes(text)
    if h5:
        (folder / "run.rassi.h5").write_bytes(content(h5, ".rassi.h5"))
    return folder / "run.out"


@contextmanager
def altered_h5(folder, name):
    """Copies a run to `run.out`, and opens its rassi.h5 for changes."""
    written(folder, content(name), name)
    with h5py.File(folder / "run.rassi.h5", "r+") as file:
        yield file


def column(store, level, form=None):
    return next(found for found in store.strengths if found.level == level and form in (None, found.form))
