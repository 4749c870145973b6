"""Reading a run from Python."""

import os
from collections.abc import Iterable
from typing import Any

from xasquad.moments.store import MomentStore
from xasquad.readers.dispatch import read_source
from xasquad.readers.options import ReadOptions
from xasquad.readers.source import Source


def read(
    path: str | os.PathLike[str],
    *,
    companions: Iterable[str | os.PathLike[str]] = (),
    printed: bool = False,
    spin_free: bool = False,
    job: int | None = None,
    emission: bool = False,
    absorber: str | None = None,
    frozen: Iterable[int] | None = None,
    triplets: bool = False,
) -> MomentStore:
    """The moment store of a program's output, or of a saved store.

    Args:
        path: the main output; `-` is standard input.
        companions: files of orbitals or amplitudes that are not beside it under its name.
        printed: ignore companion files, and use what the program printed.
        spin_free: of a spin-orbit run, take the spin-free states.
        job: which of several sets of states to take, from 1. The default is the last.
        emission: one-electron emission lines in place of absorption.
        absorber: the element (`Fe`) or atom (`Cl2`) with the core hole.
        frozen: PySCF checkpoints only: `td.frozen` as a list, counted from 0.
        triplets: PySCF checkpoints only: the states are triplets.

    Raises:
        InputError: with the file, the cause and the way out.
    """
    options = ReadOptions(
        companions=tuple(os.fspath(companion) for companion in companions),
        printed=printed,
        spin_free=spin_free,
        job=job,
        emission=emission,
        absorber=absorber,
        frozen=None if frozen is None else tuple(frozen),
        triplets=triplets,
    )
    with Source.open(path) as source:
        return read_source(source, options)


def from_pyscf(td: Any) -> MomentStore:
    """The moment store of a solved PySCF TDA or TDDFT object, also with frozen orbitals."""
    from xasquad.readers import pyscf_runs

    return pyscf_runs.from_pyscf(td)
