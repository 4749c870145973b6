"""The choice between the programs that write formatted checkpoints.

Gaussian's hold transition moments, Q-Chem's amplitudes, and all hold orbitals.
"""

from typing import TYPE_CHECKING

from xasquad.files.source import Source
from xasquad.moments.store import MomentStore
from xasquad.readers import gaussian, qchem
from xasquad.readers.fchk_format.sections import checkpoints
from xasquad.readers.options import ReadOptions

if TYPE_CHECKING:
    from xasquad.integrals.orbitals import Orbitals


def read(source: Source, options: ReadOptions) -> MomentStore:
    jobs = checkpoints(source)
    if jobs[-1].program == "Q-Chem":
        return qchem.read_checkpoint(source, jobs, options)
    return gaussian.read_checkpoint(source, jobs[-1], options)


def read_orbitals(source: Source, options: ReadOptions) -> "Orbitals":
    from xasquad.readers.fchk_format.orbitals import canonical_orbitals

    return canonical_orbitals(checkpoints(source)[-1])
