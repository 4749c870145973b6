"""Where the inset and the legend go, so that they cover no data. Boxes are in fractions of the axes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xasquad.plot.traces import Scene

CLEARANCE = 0.02
INSET_SIZES = ((0.48, 0.56), (0.42, 0.52), (0.36, 0.48), (0.32, 0.42))  # with the tick labels; the largest first


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    def overlaps(self, other: "Box") -> bool:
        beside = self.right <= other.left or other.right <= self.left
        return not (beside or self.top <= other.bottom or other.top <= self.bottom)


def stretch_for(box: Box, scene: Scene) -> float:
    """By what factor the y axis must grow for all data to pass below the box. It is 1 where they do already."""
    (x_low, x_high), (y_low, y_high) = scene.x_range, scene.y_range
    left, right = x_low + (x_high - x_low) * np.array([box.left - CLEARANCE, box.right + CLEARANCE])
    traces = [*scene.lines, *scene.sticks]
    highest = max(float(trace.y[(trace.x >= left) & (trace.x <= right)].max(initial=y_low)) for trace in traces)
    if highest > y_high or box.bottom <= CLEARANCE:  # a line that leaves the axes is in the way at any height
        return np.inf
    return max((highest - y_low) / (y_high - y_low) / (box.bottom - CLEARANCE), 1.0)


def along_top(width: float, height: float) -> list[Box]:
    """The places under the top of the axes: the corners first."""
    return [Box(share * (1 - width), 1 - height, width, height) for share in (0, 1, 0.5, 0.25, 0.75, 0.9, 0.1)]


def best_place(boxes: Iterable[Box], scene: Scene, enough: float = 1.0) -> tuple[Box | None, float]:
    """The first box whose stretch is no more than `enough`, or else the one with the least; and that stretch."""
    rated = [(box, stretch_for(box, scene)) for box in boxes]
    return min(rated, key=lambda each: max(each[1], enough), default=(None, np.inf))


def place_inset(scene: Scene) -> tuple[Box, float]:
    """Above the pre-edge if there is room. Where no place is free, the inset covers the upper left corner."""
    by_size = [along_top(*size) for size in INSET_SIZES]
    box, stretch = best_place((box for place in zip(*by_size, strict=True) for box in place), scene, enough=1.1)
    return (box, stretch) if box and np.isfinite(stretch) else (by_size[-1][0], 1.0)


def stretched(y_range: tuple[float, float], stretch: float) -> tuple[float, float]:
    return y_range[0], y_range[0] + stretch * (y_range[1] - y_range[0])
