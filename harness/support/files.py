"""Writing files so that a reader, or a crash, never meets half of one."""

import csv
import hashlib
import io
import os
import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from cases import InputError
from cases.expression import plain_number

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step. Whatever happens, it holds the old content or the new."""
    temporary = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content.encode("utf-8") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def require_folder(path: Path) -> None:
    """Make the folder now, so that a long run does not end in an unwritable place."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}") from None
    if not os.access(path, os.W_OK):
        raise InputError(f"{path}: the folder is not writable")


def safe_name(identifier: str) -> str:
    """Return a name for a file or an anchor that no other id shares, even where case is ignored."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_.-]{0,99}", identifier) and not _RESERVED.fullmatch(identifier):
        return identifier
    stem = re.sub(r"[^a-z0-9_-]+", "-", identifier.lower()).strip("-")[:60]
    return f"{stem}~{hashlib.sha256(identifier.encode()).hexdigest()[:12]}"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return CSV in which no cell can run as a spreadsheet formula."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([_as_text(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _as_text(cell: object) -> object:
    if not isinstance(cell, str) or not cell.lstrip().startswith(("=", "+", "-", "@")):
        return cell
    try:
        return cell if plain_number(cell) else f"'{cell}"
    except InputError:
        return f"'{cell}"
