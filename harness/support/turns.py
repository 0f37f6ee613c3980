"""Writers of one file or folder take turns."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from harness.support.files import writing

REPORT_LOCK = ".report.lock"


@contextmanager
def turn_at(target: Path, lock_name: str) -> Iterator[None]:
    """Wait until no other process writes the `target`. The lock file lies in it, or beside it, only for that long."""
    path = (target if target.is_dir() else target.parent) / lock_name
    lock, silent = FileLock(path), False
    with ExitStack() as held:
        while True:
            with writing(target), path.open("ab") as seen:
                try:
                    held.enter_context(lock.acquire(timeout=0))
                except Timeout:
                    if not silent:
                        print(f"waiting for another command that writes {target}", file=sys.stderr, flush=True)
                    silent = True
                    held.enter_context(lock.acquire())
                # The last holder removes the file, and a lock on a removed file keeps nobody out.
                with suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(seen.fileno()), path.stat()):
                        break
            held.close()
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()
