"""Writing files so that a reader, or a crash, never meets half of one."""

import csv
import hashlib
import io
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from cases import InputError
from cases.expression import plain_number

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
_TEMPORARY = re.compile(r"\.(?:(\d{1,9})-)?[0-9a-f]{16}\.partial")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step. Whatever happens, it holds the old content or the new."""
    write_together({path: content})


def write_together(files: Mapping[Path, str | bytes], outdated: Iterable[Path] = ()) -> None:
    """Put all the new contents on disk, and only then remove the `outdated` files and replace the others, in order.

    So a full disk changes nothing, and a kill leaves whole files.
    """
    staged = {path: path.with_name(f".{os.getpid()}-{secrets.token_hex(8)}.partial") for path in files}
    try:
        for folder in {path.parent for path in files}:
            with writing(folder):
                folder.mkdir(parents=True, exist_ok=True)
            remove_leftovers(folder)
        for path, content in files.items():
            require_file(path)
            with writing(path), staged[path].open("wb") as file:
                file.write(content.encode("utf-8") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path in outdated:
            with writing(path):
                path.unlink(missing_ok=True)
        for path, temporary in staged.items():
            with writing(path):
                temporary.replace(path)
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def append_whole(path: Path, text: str) -> None:
    """Add the text to the end of the file, or if there is no room for all of it, nothing."""
    with writing(path), path.open("ab", buffering=0) as file:
        size, left = file.seek(0, os.SEEK_END), text.encode("utf-8")
        try:
            while left:
                left = left[file.write(left) :]
            os.fsync(file.fileno())
        except BaseException:
            file.truncate(size)
            raise


def remove_leftovers(folder: Path) -> None:
    """Remove the temporary files of writers that were killed."""
    for path in folder.glob(".*.partial"):
        import psutil

        if (match := _TEMPORARY.fullmatch(path.name)) and not (match[1] and psutil.pid_exists(int(match[1]))):
            with suppress(OSError):
                path.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure of the disk into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def require_file(path: Path) -> None:
    """Refuse to put a file in the place of a folder or a device."""
    with writing(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot write: it exists and is not a file")


def require_kept(source: object, folder: Path, names: Iterable[str]) -> None:
    """Refuse to write files of these names into the folder if one of them is the `source`, by whatever path."""
    for name in names:
        with suppress(OSError):
            if isinstance(source, Path) and source.samefile(folder / name):
                raise InputError(
                    f"{source} is the input, and the report's {name} would replace it; choose another --out"
                )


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
