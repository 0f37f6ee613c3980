"""The cases that a user asked for."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from cases.case import Case
from cases.collection import Catalogue, open_catalogue
from cases.loading import select
from harness.checks.needs import require_known_checks
from harness.results.document import Inputs


def selected_cases(file: Path | None, selectors: Iterable[str]) -> tuple[Catalogue, list[Case]]:
    """Open the user's file or the shipped catalogue, and apply the selectors."""
    catalogue = open_catalogue(file)
    require_known_checks(catalogue.cases, str(file or "the shipped catalogue"))
    return catalogue, select(catalogue.cases, selectors)


def describe(case: Case) -> Inputs:
    return Inputs(case.id, case.tags, case.kind, asdict(case.problem), asdict(case.scheme))
