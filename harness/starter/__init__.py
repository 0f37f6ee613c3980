"""The project that `init` writes: a working solver, its cases and its tests."""

import os
from pathlib import Path

from cases import InputError
from harness.support.files import require_folder, write_together

_FILES = Path(__file__).parent / "files"
NAMES = ("solver.py", "cases.csv", "test_solver.py", "README.md")


def write_starter(folder: Path) -> None:
    """Write all the files or none. The folder may hold other files, but none is replaced."""
    if taken := [name for name in NAMES if os.path.lexists(folder / name)]:
        raise InputError(f"{folder} already has {', '.join(taken)}; choose another folder, since no file is replaced")
    require_folder(folder)
    write_together({folder / name: (_FILES / name).read_bytes() for name in NAMES})
