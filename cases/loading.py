"""Case files in TOML, and the cases that the entries of any file give."""

import re
import tomllib
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from cases import limits
from cases.case import Case
from cases.entries import count_cases, expand
from cases.errors import InputError, located, quoted, require_known, unknown
from cases.text import read_text

FORMAT = 1
# An entry, and where in its file it stands.
Placed = tuple[str, dict[str, Any]]


def toml_entries(path: Path) -> list[Placed]:
    text = _as_toml(read_text(path))
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError("not valid TOML: it is nested too deeply") from None
    require_known("key", document, ("format", "case"))
    require_format(document.get("format", FORMAT))
    entries = document.get("case", [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError("each case must begin with [[case]]")
    return [
        (f"case {quoted(entry['id'])}" if "id" in entry else f"case {number}", entry)
        for number, entry in enumerate(entries, 1)
    ]


def load_cases(path: Path, entries_in: Callable[[Path], list[Placed]] = toml_entries) -> list[Case]:
    """Return the cases of a file."""
    with located(str(path)):
        if not (entries := entries_in(path)):
            raise InputError("the file holds no case")
    total = 0
    for place, entry in entries:
        with located(f"{path}, {place}"):
            total += count_cases(entry)
            if total > limits.CASES:
                raise InputError(f"the file holds more than the limit of {limits.CASES} cases")
    cases: dict[str, Case] = {}
    for place, entry in entries:
        with located(f"{path}, {place}"):
            for case in expand(entry):
                if cases.setdefault(case.id, case) is not case:
                    raise InputError(f"duplicate id {quoted(case.id)}; every case needs its own")
    return list(cases.values())


def select(cases: Sequence[Case], selectors: Iterable[str]) -> list[Case]:
    """Return the cases that have one of the selectors as a tag or match it as a glob on their id."""
    chosen: set[str] = set()
    for selector in selectors:
        matched = {case.id for case in cases if selector in case.tags or selector == case.id}
        matched = matched or {case.id for case in cases if fnmatchcase(case.id, selector)}
        if not matched:
            tags = {tag for case in cases for tag in case.tags}
            error = unknown("tag or id", selector, tags or {case.id for case in cases})
            raise InputError(f"the selector matches no case: {error}")
        chosen |= matched
    return [case for case in cases if case.id in chosen or not chosen]


def _as_toml(text: str) -> str:
    """Mend, outside strings and comments, the spellings that TOML lacks: − for minus, 1.0D-3, hard spaces."""

    def mend(match: re.Match[str]) -> str:
        piece = match.group()
        return {"−": "-", "–": "-", "\xa0": " "}.get(piece) or (
            re.sub("[dD]", "e", piece).replace("−", "-") if piece[0].isdigit() else piece
        )

    kept = r'"""[\s\S]*?"""|' + r"'''[\s\S]*?'''|" + r'"(?:[^"\\\n]|\\.)*"|' + r"'[^'\n]*'|#.*"
    return re.sub(kept + r"|[−–\xa0]|\d[dD](?=[+\-−]?\d)", mend, text)


def require_format(version: object) -> None:
    if str(version) != str(FORMAT):
        raise InputError(f"format is {quoted(version)}; this version of quench-vv reads format {FORMAT}")
