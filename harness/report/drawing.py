"""What all figures share: size, colours that colour-blind readers can tell apart, and markers."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cases import InputError
from cases.errors import SolverError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The palette of Okabe and Ito, without its yellow. Each colour has a marker and a dash pattern of its own.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "os^Dv<>p"
DASHES = ("-", "--", "-.", ":")
# Panels are stacked at this size in inches, so that 9-point text can be read on a screen 400 pixels wide.
_PANEL = (4.4, 3.1)
_DPI = 150
# The shares of a panel that hold labels such as 10⁻¹², and such as 2.25 × 10⁻¹².
_MARGINS = (0.17, 0.28)
# A logarithmic axis that spans this factor needs no ticks between its decades.
_WIDE = 100
_settings = ExitStack()


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes


@contextmanager
def drawing(what: str) -> Iterator[None]:
    """Draw with matplotlib's own settings, whatever the user's are, and turn any failure into a message."""
    try:
        with _settings:
            yield
    except InputError:
        raise
    except Exception as error:
        raise SolverError(f"cannot draw {what}: {type(error).__name__}: {' '.join(str(error).split())[:300]}") from None


def panels(*labels: tuple[str, str], surfaces: int = 0, stacked: bool = True) -> tuple["Figure", list[Any]]:
    """Return a figure with a panel for each (x label, y label); the first `surfaces` are three-dimensional.

    Call it inside `drawing`, at whose end the user's settings come back.
    """
    # Imported here, because it takes a second and a small run has no figure.
    from matplotlib import style as styles
    from matplotlib.figure import Figure

    _settings.enter_context(styles.context("default"))
    rows, columns = (len(labels), 1) if stacked else (1, len(labels))
    scale = 1 if stacked else 1.25
    figure = Figure(figsize=(scale * _PANEL[0] * columns, scale * _PANEL[1] * rows), layout="constrained")
    made = []
    for index, (across, up) in enumerate(labels):
        axes = figure.add_subplot(rows, columns, index + 1, projection="3d" if index < surfaces else None)
        axes.set(xlabel=across, ylabel=up)
        if index >= surfaces:
            axes.grid(alpha=0.25)
            axes.locator_params(axis="x", nbins=6)
        made.append(axes)
    return figure, made


def style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)], "linewidth": 1.4}


def hollow(index: int) -> dict[str, Any]:
    """The look of a printed value."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "fillstyle": "none",
        "linestyle": "none",
    }


def label(text: str) -> str:
    """Keep a case's id from being read as mathematics, or as a label to hide."""
    return text.lstrip("_")[:45].replace("$", r"\$")


def legend(axes: Any, title: str | None = None) -> None:
    """Put the legend above its panel, where it hides no data, in as many columns as fit."""
    if labels := axes.get_legend_handles_labels()[1]:
        columns = max(1, min(len(labels), 48 // (max(map(len, labels)) + 6)))
        spacing = {"columnspacing": 1.0, "handletextpad": 0.4, "borderaxespad": 0.1, "labelspacing": 0.25}
        place = {"loc": "lower center", "bbox_to_anchor": (0.47, 1), "ncols": columns, "frameon": False}
        axes.legend(title=title, fontsize=9, **place, **spacing)


def laid_out(axes: Any, slanted: bool = False) -> None:
    """Give a figure's one panel fixed margins. Measuring its labels on logarithmic axes takes most of its time.

    The labels between the decades of x may be `slanted`.
    """
    figure, key = axes.figure, axes.get_legend()
    figure.set_layout_engine(None)
    above = key.get_window_extent().height / figure.bbox.height if key else 0
    narrow = [bool(max(span) < _WIDE * min(span)) for span in (axes.get_xlim(), axes.get_ylim())]
    below, left = _MARGINS[narrow[0] and slanted], _MARGINS[narrow[1]]
    axes.set_position([left, below, 0.97 - left, 0.97 - below - above])
    for axis, is_narrow in zip((axes.xaxis, axes.yaxis), narrow, strict=True):
        if not is_narrow:
            axis.set_ticks([], minor=True)


def picture(name: str, caption: str, figure: "Figure") -> Picture:
    """Return the figure as a file. Its caption is typeset only if it is a `Maths`."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DPI, metadata={"Software": None})
    return Picture(name, caption, buffer.getvalue())
