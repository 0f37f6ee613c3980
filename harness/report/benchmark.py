"""The printed values against the equation's own, in words."""

from typing import Any

from harness.report.paper_tables import POINT, SYMBOLS, computed_values, key_of
from harness.report.text import Document
from harness.support.words import counted


def grid_error(document: Document) -> str:
    """Say how many problems are printed more than 1 % from the equation's answer.

    A problem that two tables print counts once. A value that we do not reproduce is left out, because its
    error need not be the grid's.
    """
    ours, rows = computed_values(document), document["benchmark"]
    kept = [row for row in rows if ours.get(key_of(row), {}).get("status") == "pass"]
    if not (resolved := [row for row in kept if is_resolved(row) and not row["note"]]):
        return ""

    def problems(chosen: list[dict[str, Any]]) -> int:
        return len({(row["quantity"], *(row[key] for key in POINT)) for row in chosen})

    worst = max(resolved, key=lambda row: abs(float(row["relative_error"])))
    large = problems([row for row in resolved if abs(float(row["relative_error"])) > 0.01])
    lost = problems([row for row in rows if "boundary condition" in row["note"]])
    whole = f"Of the {counted(problems(rows), 'distinct problem')} with a printed a* or T, "
    if large:
        size = f"{100 * abs(float(worst['relative_error'])):.0f} % ({SYMBOLS[worst['quantity']]} at b = {worst['b']})"
        whole += f"{large} are printed more than 1 % from the equation's answer, the worst by {size}."
    else:
        whole += "none is shown to lie more than 1 % from the equation's answer."
    return whole + f" In {lost} others the equation loses, or probably loses, its boundary condition." * bool(lost)


def is_resolved(row: dict[str, Any]) -> bool:
    """Return whether the error bar is narrow enough to show the printed value's error."""
    return bool(row["converged"]) and float(row["uncertainty"]) < abs(float(row["error"]))


def notes_of(row: dict[str, Any]) -> list[str]:
    """Return a benchmark row's notes in words that rows can share: without the order that it observed."""
    first, asymptotic, _ = row["note"].partition("not in the asymptotic range")
    return [note for note in (first.rstrip("; "), asymptotic and f"the grids are {asymptotic}") if note]


def converged_text(row: dict[str, Any], most: int = 12) -> str:
    """Return the converged value to one digit past its error bar."""
    if not row["converged"]:
        return "none"
    decimals = min(most, 1 - int(f"{float(row['uncertainty']):e}".partition("e")[2]))
    return f"{float(row['converged']):.{max(decimals, 0)}f}"


def error_text(row: dict[str, Any]) -> str:
    if not row["converged"]:
        return "unknown"
    if is_resolved(row):
        return f"{100 * float(row['relative_error']):+.2g} %"
    bound = (abs(float(row["error"])) + float(row["uncertainty"])) / float(row["printed"])
    return f"within {100 * bound:.2g} %" if bound < 0.5 else "unknown"
