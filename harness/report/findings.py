"""The few sentences that a reader should take away, each made from the results."""

from collections.abc import Iterator
from typing import Any

from harness.report.paper_tables import SYMBOLS
from harness.report.text import Document


def key_findings(document: Document) -> Iterator[tuple[str, str, str]]:
    """Yield a lead, a sentence, and the anchor of the evidence."""
    summary = document["summary"]
    counts = [
        f"{count['reproduced']} of {count['printed']} {summary['names'][name]}"
        for name, count in summary["reproduced"].items()
    ]
    if counts:
        yield "Printed values reproduced:", f"{_listed(counts)}.", "tables"
    refuted = [claim for claim in document["claims"] if claim["verdict"] == "refuted"]
    if theory := [claim["title"] for claim in refuted if claim["group"] == "Theory as stated"]:
        cured = any(
            claim["id"] == "corrected-lemmas" and claim["verdict"] == "supported" for claim in document["claims"]
        )
        cure = (
            " The main gap is an unstated c ≥ 0; with corrected hypotheses, or with upwinding, the lemmas hold." * cured
        )
        yield "Refuted as stated:", f"{_listed(theory)}, by certified counterexamples.{cure}", "claims"
    if trends := [claim["title"] for claim in refuted if claim["group"] == "Trends in section 4"]:
        yield (
            "Contradicted by the paper's own cases:",
            f"{_listed([f'“{title}”' for title in trends])}.",
            "claims",
        )
    if resolved := [row for row in document["benchmark"] if is_resolved(row) and not row["note"]]:
        worst = max(resolved, key=lambda row: abs(float(row["relative_error"])))
        large = sum(abs(float(row["relative_error"])) > 0.01 for row in resolved)
        lost = sum("boundary condition" in row["note"] for row in document["benchmark"])
        sentence = (
            f"{large} printed values lie more than 1 % from the equation's answer, the worst by "
            f"{100 * abs(float(worst['relative_error'])):.0f} % ({SYMBOLS[worst['quantity']]} at b = {worst['b']})."
            if large
            else "no printed value with a sharp error bar lies more than 1 % from the equation's answer."
        )
        yield (
            "Grid error:",
            sentence
            + f" For {lost} others the equation loses, or probably loses, its boundary condition." * bool(lost),
            "benchmark",
        )


def is_resolved(row: dict[str, Any]) -> bool:
    """Return whether the error bar is narrow enough to show the printed value's error."""
    return bool(row["converged"]) and float(row["uncertainty"]) < abs(float(row["error"]))


def notes_of(row: dict[str, Any]) -> list[str]:
    """Return a benchmark row's notes in words that rows can share: without the order that it observed."""
    first, asymptotic, _ = row["note"].partition("not in the asymptotic range")
    return [note for note in (first.rstrip("; "), asymptotic and f"the grids are {asymptotic}") if note]


def converged_text(row: dict[str, Any]) -> str:
    """Return the converged value to one digit past its error bar."""
    if not row["converged"]:
        return "none"
    decimals = min(12, 1 - int(f"{float(row['uncertainty']):e}".partition("e")[2]))
    return f"{float(row['converged']):.{max(decimals, 0)}f}"


def error_text(row: dict[str, Any]) -> str:
    if not row["converged"]:
        return "unknown"
    if is_resolved(row):
        return f"{100 * float(row['relative_error']):+.2g} %"
    bound = (abs(float(row["error"])) + float(row["uncertainty"])) / float(row["printed"])
    return f"within {100 * bound:.2g} %" if bound < 0.5 else "unknown"


def _listed(items: list[str]) -> str:
    return ", ".join(items[:-1]) + " and " * (len(items) > 1) + items[-1]
