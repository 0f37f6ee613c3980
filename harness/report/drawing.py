"""What all figures share: size, colours that colour-blind readers can tell apart, and markers."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The palette of Okabe and Ito, without its yellow. Each colour has a marker and a dash pattern of its own.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "os^Dv<>p"
DASHES = ("-", "--", "-.", ":")
_DPI = 110


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes


def panels(*labels: tuple[str, str], rows: int = 1, surfaces: int = 0) -> tuple["Figure", list[Any]]:
    """Return a figure with a panel for each (x label, y label); the first `surfaces` are three-dimensional."""
    # Imported here, because it takes a second and a small run has no figure.
    from matplotlib.figure import Figure

    columns = len(labels) // rows
    figure = Figure(figsize=(min(11, max(6.4, 4.9 * columns)), 3.7 * rows), layout="constrained")
    made = []
    for index, (across, up) in enumerate(labels):
        axes = figure.add_subplot(rows, columns, index + 1, projection="3d" if index < surfaces else None)
        axes.set(xlabel=across, ylabel=up)
        if index >= surfaces:
            axes.grid(alpha=0.25)
        made.append(axes)
    return figure, made


def style(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": DASHES[index % len(DASHES)],
        "linewidth": 1.4,
    }


def hollow(index: int) -> dict[str, Any]:
    """The look of a printed value."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "fillstyle": "none",
        "linestyle": "none",
    }


def legend(axes: Any, **more: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, **more)


def picture(name: str, caption: str, figure: "Figure") -> Picture:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DPI, metadata={"Software": None})
    return Picture(name, caption, buffer.getvalue())
