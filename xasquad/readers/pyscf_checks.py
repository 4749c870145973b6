"""Whether PySCF's amplitudes belong to its orbitals. It saves no moments that would tell."""

import numpy as np

from xasquad.errors import InputError
from xasquad.integrals.orbitals import Orbitals
from xasquad.integrals.residual import response_misfit
from xasquad.messages import Message
from xasquad.moments.wavefunction import Wavefunction
from xasquad.units import EV_PER_HARTREE, Array

LARGEST_BINDING = 60 / EV_PER_HARTREE  # of electron and core hole; Hartree-Fock gives up to about 50 eV
# Of the response equation's misfit. Sound runs stay below these, as a share of that with random signs and in hartree,
# wherever they have enough virtual orbitals to tell.
SOUND_RATIO, SOUND_HARTREE = 1 / 3, 6e-3
GROSS_SHARE, GROSS_HARTREE = 0.1, 1e-2
WAY_OUT = "if an SCF ran after the TD step, run that step again"


def gap_doubts(name: str, energy: Array, gaps: Array) -> tuple[Message, ...]:
    """A root lies near the mean gap of orbital energies that its amplitudes span. Both are (states,), in hartree."""
    misfit = np.abs(energy - gaps) - LARGEST_BINDING
    worst = int(np.argmax(misfit - 0.3 * np.abs(energy)))
    cause = (
        f"state {worst + 1} lies at {energy[worst] * EV_PER_HARTREE:.0f} eV, but its orbitals are "
        f"{gaps[worst] * EV_PER_HARTREE:.0f} eV apart"
    )
    way_out = f"check that --frozen counts from 1, and {WAY_OUT}"
    if misfit[worst] > 0.3 * abs(energy[worst]):
        raise InputError(name, f"{cause}, so the amplitudes are not over these orbitals; {way_out}")
    if np.median(misfit - 0.02 * np.abs(energy)) > 0:
        return (Message("unconfirmed", f"{cause}, so the amplitudes may be those of other orbitals; {way_out}"),)
    return ()


def response_doubts(
    name: str, orbitals: Orbitals, wavefunction: Wavefunction, energy: Array, live: bool
) -> tuple[Message, ...]:
    """A warning unless the amplitudes solve the response equation over these orbitals. Raises if they clearly do not.

    A `live` object holds its own SCF, and is doubted only on evidence.
    """
    misfit = response_misfit(orbitals, wavefunction, energy)
    if misfit is None:
        cause = "a checkpoint holds no moments, and only excitations from 1s orbitals can be tested without"
        if live:
            return ()
    else:
        share, hartree = misfit.share.max(), misfit.hartree.max()
        like_random_signs = np.median(misfit.share) > SOUND_RATIO * np.median(misfit.control)
        cause = f"the amplitudes miss the response equation over these orbitals by {hartree:.1g} hartree"
        if share > GROSS_SHARE and hartree > GROSS_HARTREE and like_random_signs:
            raise InputError(name, f"{cause}, so they belong to other orbitals or did not converge; {WAY_OUT}")
        if hartree < SOUND_HARTREE:
            if live or share < SOUND_RATIO * misfit.control.max():
                return ()
            cause = "a checkpoint holds no moments, and the response equation does not tell for these states"
    return (Message("unconfirmed", f"nothing confirms that the orbitals belong to the amplitudes: {cause}; {WAY_OUT}"),)
