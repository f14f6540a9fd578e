"""The look of every matplotlib chart."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

INK, MUTED, GRID = "#1c2733", "#5b6875", "#e3e7eb"
BLUE, ORANGE, GREEN, RED, PURPLE, TEAL = "#1f5c99", "#c96a00", "#2b7a4b", "#b3261e", "#6b4fa0", "#0f8b8d"

_STYLE: Any = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, TEAL, MUTED, INK]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "grid.color": GRID,
    "legend.frameon": False,
    "svg.hashsalt": "almwatch",
    "text.color": INK,
    "text.parse_math": False,  # a dollar sign in a user's text stays a dollar sign
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}


@contextmanager
def chart(width: float = 7.5, height: float = 3.2) -> Iterator[Figure]:
    """A figure of this size in inches. Draw on it and `render` it inside the block, where the style applies."""
    with matplotlib.rc_context(_STYLE):
        yield Figure(figsize=(width, height), layout="constrained")


def render(figure: Figure, file_type: str) -> bytes:
    """The figure as `png` or `svg`. The same figure gives the same bytes."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_type, dpi=150, metadata={"Date": None} if file_type == "svg" else None)
    return buffer.getvalue()
