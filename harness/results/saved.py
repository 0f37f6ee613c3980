"""The edge between the document and results.json."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from cases.errors import InputError, located, quoted
from harness.results.document import FORMAT, Document, Summary
from harness.results.result import STATUSES, verified_cases
from harness.support.plain import strict


def summary_as_json(summary: Summary) -> dict[str, Any]:
    plain = strict(summary)
    counts = plain.pop("counts")
    return plain | counts


def as_json(document: Document) -> dict[str, Any]:
    plain = strict(document) | {"summary": summary_as_json(document.summary)}
    return {key: value for key, value in plain.items() if value is not None}


def read_document(path: Path) -> Document:
    """Read the results.json of a run of any release, given as the file or its folder."""
    path = path / "results.json" if path.is_dir() else path
    with located(str(path)):
        try:
            plain = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        if not isinstance(plain, dict) or "format" not in plain:
            raise InputError("this is not a results.json of quench-vv")
        if plain["format"] != FORMAT:
            raise InputError(f"format is {quoted(plain['format'])}; this version reads format {FORMAT}")
        if isinstance(summary := plain.get("summary"), dict):
            summary["counts"] = {status: summary.get(status, 0) for status in STATUSES}
        try:
            document = msgspec.convert(plain, Document)
        except msgspec.ValidationError as error:
            raise InputError(f"the file is damaged: {error}") from None
    if "verified" in plain["summary"]:
        return document
    verified = verified_cases(document.checks, (case.id for case in document.cases))
    return replace(document, summary=replace(document.summary, verified=verified))
