"""What an alignment found."""

from dataclasses import dataclass

from xasquad.messages import Message
from xasquad.spectrum.measurement import Range
from xasquad.spectrum.settings import Broadening
from xasquad.spectrum.shapes import LineShape


@dataclass(frozen=True)
class Alignment:
    """In `window` (eV), measured(E) ≈ scale × calculated(E − shift) + a smooth background.

    Attributes:
        physical_scale: what the atom's edge jump gives for `scale`; None where the edge or the step is unknown.
        absorbers: the number of atoms that it is for. Where that is unknown (None), it is for one.
        residual: the squared misfit, as a part of what the background alone leaves.
        rms: of the misfit, in the measurement's unit.
        shown: the energies worth drawing.
        broadening: the settings, with the fitted shift and widths.
        warnings: empty unless the fit is in doubt.
    """

    shift: float
    scale: float
    physical_scale: float | None
    absorbers: float | None
    shape: LineShape
    window: Range
    residual: float
    rms: float
    shown: Range
    broadening: Broadening
    warnings: tuple[Message, ...]

    def report(self) -> str:
        scale = f"scale {self.scale:.5g}"
        if self.physical_scale:
            atoms = "" if self.absorbers else " of one absorbing atom"
            scale += f" ({self.scale / self.physical_scale:.2f} times the physical {self.physical_scale:.4g}{atoms})"
        return (
            f"aligned in {self.window[0]:.2f}:{self.window[1]:.2f} eV: shift {self.shift:+.2f} eV, {scale}, "
            f"{self.shape}, residual {self.residual:.1%} (rms {self.rms:.2g})"
        )
