"""What all figures share: colours, sizes, literal text, and saving without a display."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

from xasquad.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers. Dashes take over when they run out.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("solid", "dashed", "dotted", "dashdot")
# Lengths of line and gap, in line widths.
DASH_PATTERNS = {
    "solid": (),
    "dashed": (4, 2),
    "dotted": (1, 1.6),
    "dashdot": (6, 1.6, 1, 1.6),
    "long": (10, 2.5),
    "dashdotdot": (6, 1.6, 1, 1.6, 1, 1.6),
    "sparse": (1, 4.5),
    "short": (2.5, 5),
}
PART_DASHES = tuple(DASH_PATTERNS)[1:]
MEASURED_COLOUR = "#555555"
COLUMN_WIDTHS_MM = {"single": 85.0, "onehalf": 120.0, "double": 170.0}
TERM_NAMES = {"mu2": "μ²", "Q2": "Q²", "m2": "m²", "muO": "μO", "muM": "μM", "Qm": "Qm", "first": "μQ + μm"}
FIGURE_KINDS = ("png", "svg", "pdf")

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "xtick.direction": "in",
    "xtick.major.pad": 5,
    "ytick.direction": "in",
    # Labels come from file names, where $ and _ mean nothing.
    "text.parse_math": False,
    "text.usetex": False,
    # Text stays editable, and the same figure gives the same bytes.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "xasquad",
}


@dataclass(frozen=True)
class Appearance:
    width_mm: float = COLUMN_WIDTHS_MM["onehalf"]
    dpi: int = 300
    title: str | None = None
    labels: tuple[str, ...] = ()
    sticks: bool = True
    residual: bool = False


def line_style(index: int) -> tuple[str, str]:
    return COLOURS[index % len(COLOURS)], DASHES[index // len(COLOURS) % len(DASHES)]


def printable(text: str) -> str:
    """Without the control characters and undecodable bytes that XML and fonts refuse."""
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def saved_figure(
    stream: IO[bytes], kind: str, appearance: Appearance, record: str, aspect: float = 0.68
) -> Iterator["Figure"]:
    """A figure to draw on, saved at the end with `record` in its metadata. pyplot is never loaded."""
    import warnings

    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        width = appearance.width_mm / 25.4
        figure = Figure(figsize=(width, max(width * aspect, 2.6)), layout="constrained")
        if appearance.title:
            figure.suptitle(printable(appearance.title), fontsize=9)
        yield figure
        creator, record = f"xasquad {__version__}", printable(record)
        metadata: dict[str, dict[str, str | None]] = {
            "png": {"Software": creator, "Description": record},
            "svg": {"Creator": creator, "Description": record, "Date": None},
            "pdf": {"Creator": creator, "Subject": record, "CreationDate": None},
        }
        figure.savefig(stream, format=kind, dpi=appearance.dpi, metadata=metadata[kind])


def caption(phrases: list[str], appearance: Appearance) -> str:
    """Phrases joined into as few lines as the figure's width allows."""
    room = int(appearance.width_mm / 1.75)
    lines: list[str] = []
    for phrase in map(printable, phrases):
        if lines and len(lines[-1]) + len(phrase) + 2 <= room:
            lines[-1] += f"; {phrase}"
        else:
            lines += [phrase] if len(phrase) <= room else _broken(phrase, room)
    return "\n".join(lines)


def _broken(phrase: str, room: int) -> list[str]:
    """Before a bracket, where there is one."""
    import textwrap

    head, bracket, rest = phrase.partition(" (")
    return textwrap.wrap(head, room) + textwrap.wrap(bracket.strip() + rest, room)
