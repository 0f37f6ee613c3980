"""What changed since an earlier run."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from cases import InputError
from cases.errors import located, quoted
from harness.results.result import RESULTS_FORMAT

# Smaller changes than this share of a value are round-off.
_MOVED = 1e-9
Document = dict[str, Any]
_ROW_KEYS = ("case", "check", "quantity", "status", "computed")


def read_results(path: Path) -> Document:
    """Read the results.json of an earlier run, given as the file or its folder."""
    path = path / "results.json" if path.is_dir() else path
    with located(str(path)):
        try:
            document = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        if not isinstance(document, dict) or "format" not in document:
            raise InputError("this is not a results.json of quench-vv")
        if document["format"] != RESULTS_FORMAT:
            raise InputError(f"format is {quoted(document['format'])}; this version reads format {RESULTS_FORMAT}")
        for part, keys in (("checks", _ROW_KEYS), ("claims", ("id", "verdict"))):
            rows = document.get(part)
            if not isinstance(rows, list) or not all(isinstance(row, dict) and row.keys() >= set(keys) for row in rows):
                raise InputError(f"its {part} are missing or damaged")
        return document


def between(old: Document, new: Document) -> dict[str, Any]:
    before, after = _keyed(old), _keyed(new)
    old_cases, new_cases = ({str(row["case"]) for row in each["checks"]} for each in (old, new))
    rows = []
    for key in {**after, **before}:
        was, now = before.get(key, {}), after.get(key, {})
        if key[0] in old_cases & new_cases and (was.get("status") != now.get("status") or _moved(was, now)):
            rows.append(
                dict(zip(("case", "check", "quantity"), key, strict=False))
                | {
                    "old_status": was.get("status"),
                    "new_status": now.get("status"),
                    "old": was.get("computed"),
                    "new": now.get("computed"),
                }
            )
    verdicts = {claim["id"]: claim["verdict"] for claim in old["claims"]}
    tables = {case["id"]: case.get("tables") for case in old.get("cases", [])}
    return {
        "commit": old.get("environment", {}).get("commit", "unknown"),
        "checks": rows,
        "claims": [
            {"id": claim["id"], "old": verdicts.get(claim["id"]), "new": claim["verdict"]}
            for claim in new["claims"]
            if verdicts.get(claim["id"]) != claim["verdict"]
        ],
        "tables": [
            {"case": case["id"], "solver": solver, "reason": about["reason"]}
            for case in new["cases"]
            for solver, about in case["tables"].items()
            if about and case["id"] in tables and (tables[case["id"]] or {}).get(solver) != about
        ],
        "added": sorted(new_cases - old_cases),
        "removed": sorted(old_cases - new_cases),
    }


def _keyed(document: Document) -> dict[tuple[Any, ...], dict[str, Any]]:
    seen: Counter[tuple[str, ...]] = Counter()
    keyed = {}
    for row in document["checks"]:
        key = tuple(str(row.get(name)) for name in ("case", "check", "quantity", "source"))
        seen[key] += 1
        keyed[*key, seen[key]] = row
    return keyed


def _moved(was: dict[str, Any], now: dict[str, Any]) -> bool:
    # Such a row shows the worst of many values, and round-off decides which that is.
    if now.get("status") == "pass" and now.get("quantity") in (
        "table",
        "matrices",
        "history",
        "v",
        "status",
        "weights",
    ):
        return False
    old, new = was.get("computed"), now.get("computed")
    if isinstance(old, int | float) and isinstance(new, int | float):
        return abs(new - old) > _MOVED * max(abs(old), 1.0)
    return old != new
