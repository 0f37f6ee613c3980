"""Putting a fault into the text of a file."""

from pathlib import Path
from typing import Any


def edited(path: Path, fault: dict[str, Any]) -> str:
    """Return the file's text with the fault's `edits`, each of which replaces text that occurs once."""
    text = path.read_text(encoding="utf-8")
    for old, new in fault["edits"]:
        if text.count(old) != 1:
            raise ValueError(f"fault {fault['id']}: {old!r} occurs {text.count(old)} times in {path.name}")
        text = text.replace(old, new)
    return text
