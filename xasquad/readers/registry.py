"""Which reader a file belongs to, by its content alone.

A reader is a module with `read(source, options) -> MomentStore`. It may also have
`read_orbitals(source, options) -> Orbitals` and `read_emission(source, options) -> MomentStore`, which serve
`--emission`. Modules are imported only when a file needs them.
"""

import re
from typing import NamedTuple

from xasquad.files.source import Source

HEAD_BYTES = 2**15


class Format(NamedTuple):
    """Text formats are known by any one of `marks`, or by a pattern for their `opening`; binary ones by `magic`."""

    module: str
    marks: tuple[bytes, ...] = ()
    magic: bytes | None = None
    opening: bytes | None = None


_CP2K_SPECTRUM = rb"\s*((Absorption|Emission) spectrum for atom +\d+, index|Iteration Step +\d+ *\n)"
FORMATS = (
    Format("store", (b'"xasquad-store"',)),
    Format("orca", (b"* O   R   C   A *", b"  Program Version ")),
    Format("orca.json_export", (b'"Molecule":',)),
    Format("orca.gbw", magic=rb"[\x18-\xff]\x00{7}.{5}\x00{3}.{5}\x00{3}|\xff{8}.{16}[\x30-\xff]\x00{7}"),
    Format("adf", (b"Amsterdam Density Functional", b"Amsterdam Modeling Suite")),
    Format("adf.binary", magic=rb"SUPERINDEX"),
    Format("nwchem", (b"Northwest Computational Chemistry Package",)),
    Format("openmolcas", (b"OpenMolcas is free software", b"This run of MOLCAS", b"Start Module: rassi")),
    Format("hdf5", magic=rb"\x89HDF\r\n\x1a\n"),
    Format("gaussian", (b"Entering Gaussian System", b"Gaussian, Inc.  All Rights Reserved", b" Entering Link 1 = ")),
    Format("qchem", (b"Welcome to Q-Chem",)),
    Format(
        "fchk", (b"\nNumber of atoms                            I", b"\nNumber of alpha electrons                  I")
    ),
    Format("turbomole", (b"TURBOMOLE GmbH", b": TURBOMOLE ")),
    Format("dirac", (b"Release DIRAC", b"DIRAC master", b"DIRAC pam run", b"DIRAC serial starts")),
    Format("cp2k", (b"CP2K| version string", b"XAS TDP "), opening=_CP2K_SPECTRUM),
    Format("molden", (b"[Molden Format]", b"[MOLDEN FORMAT]", b"[molden format]")),
)


def recognise(source: Source, whole_file: bool = True) -> str | None:
    """The reader's module under `xasquad.readers`. The mark that comes first in the file decides."""
    head, is_binary = source.read(0, 64), source.is_binary
    for entry in FORMATS:
        if (pattern := entry.magic if is_binary else entry.opening) and re.match(pattern, head, re.DOTALL):
            return entry.module
    for end in (HEAD_BYTES, 64 * HEAD_BYTES) if whole_file else (HEAD_BYTES,):
        first = None
        for entry in FORMATS:
            for mark in entry.marks:
                # Once a mark is found, only what precedes it is searched.
                if (offset := source.find(mark, 0, end if first is None else first[0] + len(mark))) >= 0:
                    first = min(first or (offset, entry.module), (offset, entry.module))
        if first:
            return first[1]
    return None
