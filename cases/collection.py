"""A set of cases with the folder of its stored tables: the shipped catalogue, or a user's file."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cases.case import Case
from cases.errors import InputError, quoted
from cases.loading import load_cases
from cases.published import with_printed_values

_PACKAGE = Path(__file__).parent
TABLES = _PACKAGE / "tables"


@dataclass(frozen=True)
class Catalogue:
    """Cases, where their tables live, and the user's file that they came from, if any."""

    cases: tuple[Case, ...]
    tables: Path
    file: Path | None = None


@cache
def shipped_catalogue() -> Catalogue:
    files = sorted((_PACKAGE / "catalogue").glob("*.toml"))
    cases = tuple(with_printed_values(case) for file in files for case in load_cases(file))
    for name, count in Counter(case.id for case in cases).items():
        if count > 1:
            raise InputError(f"the shipped catalogue: duplicate id {quoted(name)}")
    return Catalogue(cases, TABLES)
