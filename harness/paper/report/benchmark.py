"""The printed values against the equation's own, in words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harness.paper.benchmark import Row
from harness.paper.document import PaperDocument
from harness.paper.report.tables import OTHER_AUTHORS, computed_values, key_of
from harness.paper.studies import grids
from harness.results.result import PASS


@dataclass(frozen=True)
class GridError:
    """A printed value's relative distance from the equation's, and whether that has `lost` its condition at x = 0."""

    b: float
    error: float
    lost: bool


def grid_errors(document: PaperDocument) -> list[GridError]:
    """Return the errors of the printed a* and T. A problem that two tables print counts once, with its larger error.

    A value that we do not reproduce is left out, because its error need not be the grid's.
    """
    passed = {key for key, result in computed_values(document).items() if result.status == PASS}
    rows = [row for row in document.benchmark if key_of(row) in passed and row.is_resolved]
    distinct = {(row.quantity, row.point): row for row in sorted(rows, key=lambda row: abs(float(row.relative_error)))}
    return [GridError(float(row.b), float(row.relative_error), bool(row.v_at_left_end)) for row in distinct.values()]


class Notes:
    """The notes of the table's rows, numbered, in words that rows can share: without the details after a colon."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.texts = list(dict.fromkeys(note for row in rows for note in self._of(row)))

    def numbers(self, row: Row) -> str:
        return ", ".join(str(self.texts.index(note) + 1) for note in self._of(row))

    @staticmethod
    def _of(row: Row) -> list[str]:
        return [note.partition(": ")[0] for note in row.notes]


def converged_text(row: Row | grids.Row, most: int = 12) -> str:
    """Return the converged value to one digit past its error bar."""
    if not row.converged:
        return "none"
    decimals = min(most, 1 - int(f"{float(row.uncertainty or 0):e}".partition("e")[2]))
    return f"{float(row.converged):.{max(decimals, 0)}f}"


def end_text(row: Row) -> str:
    """Return v(0⁺), where the equation loses its condition there."""
    return row.v_at_left_end and f"{float(row.v_at_left_end):.3f}"


def error_text(row: Row) -> str:
    if not row.converged:
        return "unknown"
    if row.is_resolved:
        return f"{100 * float(row.relative_error):+.2g} %"
    bound = (abs(float(row.error)) + float(row.uncertainty)) / float(row.printed)
    return f"within {100 * bound:.2g} %" if bound < 0.5 else "unknown"


def quoted_in(rows: Sequence[Row]) -> list[tuple[str, str]]:
    """Return the column and the name of each other author who has a value in these rows."""
    return [(column, name) for column, name in OTHER_AUTHORS.items() if any(getattr(row, column) for row in rows)]
