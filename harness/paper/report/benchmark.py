"""The printed values against the equation's own, in words."""

from collections.abc import Iterable, Sequence

from harness.paper.benchmark import Row
from harness.paper.document import PaperDocument
from harness.paper.report.tables import OTHER_AUTHORS, computed_values, key_of
from harness.paper.studies import grids
from harness.results.result import PASS
from harness.support.words import counted, symbol


def grid_error(document: PaperDocument) -> str:
    """Say how many problems are printed more than 1 % from the equation's answer.

    A problem that two tables print counts once. A value that we do not reproduce is left out, because its
    error need not be the grid's.
    """
    passed = {key for key, result in computed_values(document).items() if result.status == PASS}
    rows = document.benchmark
    if not (resolved := [row for row in rows if key_of(row) in passed and row.is_resolved]):
        return ""

    def problems(chosen: Iterable[Row]) -> int:
        return len({(row.quantity, row.point) for row in chosen})

    whole = f"Of the {counted(problems(rows), 'distinct problem')} with a printed a* or T, "
    if not (large := [row for row in resolved if abs(float(row.relative_error)) > 0.01]):
        return whole + "none is shown to lie more than 1 % from the equation's answer."
    worst = max(large, key=lambda row: abs(float(row.relative_error)))
    size = f"{100 * abs(float(worst.relative_error)):.0f} % ({symbol(worst.quantity)} at b = {worst.b})"
    whole += f"{problems(large)} are printed more than 1 % from the equation's answer, the worst by {size}."
    lost = problems(row for row in large if row.v_at_left_end)
    return whole + f" In {lost} of those the equation loses its boundary condition at x = 0." * bool(lost)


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
