"""Running a page as its reader would: block by block, in one folder that starts with a copy of `examples/`.

tools/README.md says how a page marks its commands, files, outputs and pictures.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tools.manual import ROOT
from tools.manual.outputs import agrees

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SAVED = re.compile(r"\b[Ss]ave\b[^`]* as `([\w./-]+)`")
_STATUS = re.compile(r"# exit status (\d+)$")
_PICTURE = re.compile(r"[(\"]((?:[\w.]+/)*pictures/[\w.-]+)")
# Making an environment, which `make test-package` tries, and the make targets, which CI runs itself.
_SET_UP = re.compile(r"^(make|pip|python3 -m venv|\. \S+activate)\b.*\n", re.MULTILINE)
# Whether these lines appear depends on the speed of the machine.
_PROGRESS = re.compile(
    r"^(\d+ of \d+ [a-z]+( and studies)?|\d+ runs in the search for the method|Matplotlib is building the font .*)\n",
    re.MULTILINE,
)
_HUNG_AFTER = 900


@dataclass(frozen=True)
class Fault:
    """What is wrong at a line of a page. An output that differs has the `span` that shows it, and is `printed`."""

    line: int
    message: str
    span: tuple[int, int] | None = None
    printed: str = ""
    is_failed_command: bool = False


class Reader:
    """Somebody at a shell with quench-vv on the PATH. A `cd` lasts from one block to the next."""

    def __init__(self, folder: Path) -> None:
        shutil.copytree(ROOT / "examples", folder / "work" / "examples")
        self.home = self.here = folder / "work"
        self._last_folder = folder / "last-folder"

    def run(self, language: str, code: str) -> subprocess.CompletedProcess[str]:
        """Run a block. Its `stdout` has what a terminal would show."""
        script = f"trap 'pwd >\"$0\"' EXIT\n{_SET_UP.sub('', code)}"
        words = [sys.executable, "-c", code] if language == "python" else ["sh", "-ec", script, str(self._last_folder)]
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        # A page may run pytest, and be run by it.
        variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        done = subprocess.run(
            words,
            cwd=self.here,
            env=variables | {"PATH": path, "PYTHONUNBUFFERED": "1", "MPLBACKEND": "agg", "COLUMNS": "100"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=_HUNG_AFTER,
        )
        if language == "sh":
            self.here = Path(self._last_folder.read_text(encoding="utf-8").removesuffix("\n"))
        done.stdout = _PROGRESS.sub("", done.stdout)
        return done

    def picture(self, name: str) -> Path | None:
        """Return the file of this name that the examples have drawn."""
        return min(self.home.rglob(name), default=None)


def faults_of(text: str, reader: Reader) -> Iterator[Fault]:
    """Follow a page, and yield each place at which it is not true."""
    printed = None
    for block in _BLOCK.finditer(text):
        (language, code), before = block.groups(), text[: block.start()]
        line = before.count("\n") + 1
        if saved := _SAVED.search(before.rstrip().rpartition("\n\n")[2]):
            (reader.here / saved[1]).write_text(code, encoding="utf-8")
        elif language in ("sh", "python"):
            done, status = reader.run(language, code), _STATUS.search(code)
            printed = done.stdout
            if done.returncode != (int(status[1]) if status else 0):
                yield Fault(line, f"the exit status is {done.returncode}, after\n{printed}", is_failed_command=True)
        elif language == "text" and printed is None:
            yield Fault(line, "no command comes before this output")
        elif language == "text" and printed is not None and not agrees(code, printed):
            yield Fault(line, f"the output is\n{printed}", block.span(2), printed)
    for link in _PICTURE.finditer(text):
        if not reader.picture(Path(link[1]).name):
            yield Fault(text.count("\n", 0, link.start()) + 1, f"no example draws {link[1]}")


def pictures_of(page: Path) -> list[Path]:
    """Return the pictures that a page shows and that its own examples draw."""
    return [(page.parent / link).resolve() for link in _PICTURE.findall(page.read_text(encoding="utf-8"))]
