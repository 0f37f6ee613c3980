"""The cases that a user asked for."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from cases import InputError
from cases.case import Case
from cases.collection import Catalogue, shipped_catalogue
from cases.loading import select
from harness.checks.table import require_known_checks
from harness.results.document import Inputs
from harness.tabular.case_files import read_cases


def selected_cases(file: Path | None, selectors: Sequence[str]) -> tuple[Catalogue, list[Case]]:
    """Open the user's file or the shipped catalogue, and apply the selectors."""
    if not all(isinstance(selector, str) for selector in selectors):
        raise InputError("each selector must be text, and an argument of its own")
    catalogue = (
        shipped_catalogue() if file is None else Catalogue(tuple(read_cases(file)), file.parent / "tables", file)
    )
    require_known_checks(catalogue.cases, str(file or "the shipped catalogue"))
    return catalogue, select(catalogue.cases, selectors)


def describe(case: Case) -> Inputs:
    return Inputs(case.id, case.tags, case.kind, asdict(case.problem), asdict(case.scheme))
