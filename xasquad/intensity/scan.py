"""Strengths while an oriented sample turns about an axis."""

from collections.abc import Sequence
from dataclasses import replace

from xasquad.errors import UsageError
from xasquad.intensity.beam import Vector, direction
from xasquad.intensity.calculator import Calculator, Request
from xasquad.intensity.transitions import Transitions
from xasquad.messages import Progress, as_message
from xasquad.moments.store import MomentStore

NEGATIVE_CODES = ("negative-strengths", "negative-printed")


def angle_scan(
    store: MomentStore,
    request: Request,
    axis: str | Vector,
    angles_degrees: Sequence[float],
    progress: Progress | None = None,
) -> list[Transitions]:
    """The transitions at each angle. The beam is the request's at 0°, and the sample turns anticlockwise."""
    calculator = Calculator(store, request)
    beam = calculator.beam
    if beam is None:
        raise UsageError("a scan needs the beam at 0°; give --k and --polarization")
    # One level for all angles, whatever the estimated errors do on the way.
    first = calculator.transitions(beam)
    calculator.request = replace(request, level=first.level)
    about = direction(axis, store)
    scan = []
    for angle in angles_degrees:
        at_angle = calculator.transitions(beam.sample_turned(about, angle))
        # The gauge test means nothing at an angle where all lines are dark.
        negative = [text for text in at_angle.warnings if as_message(text).code in NEGATIVE_CODES]
        scan.append(replace(at_angle, warnings=tuple(dict.fromkeys((*first.warnings, *negative)))))
        if progress:
            progress("angles", len(scan), len(angles_degrees))
    return scan
