"""The files of a solver under test: to identify it, and to pack for another machine."""

import ast
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path

from cases import InputError, limits

# The host has imported these before it loads the solver.
_OURS = ("cases", "harness")


@dataclass(frozen=True)
class Bundle:
    """Files by their paths relative to `folder`. The solver's own comes first."""

    folder: str
    files: tuple[tuple[str, bytes], ...]

    @contextmanager
    def opened(self) -> Iterator[Path]:
        """Where the folder itself is at hand, as on a shared disk, it is used, so that data beside the code is too."""
        if self._is_here():
            yield Path(self.folder)
            return
        with tempfile.TemporaryDirectory(prefix="quench-vv-") as folder:
            for name, content in self.files:
                (Path(folder) / name).parent.mkdir(parents=True, exist_ok=True)
                (Path(folder) / name).write_bytes(content)
            yield Path(folder)

    def _is_here(self) -> bool:
        try:
            return all((Path(self.folder) / name).read_bytes() == content for name, content in self.files)
        except OSError:
            return False


def pack(where: str) -> Bundle | None:
    """Pack a file or a module of the working folder, with all that it imports from beside it. None: it is installed."""
    if where.endswith(".py"):
        file = Path(where).resolve()
        folder, waiting = file.parent, [file]
    else:
        folder = Path.cwd()
        waiting = _files_of(where, folder)
    files: dict[str, bytes] = {}
    while waiting:
        path = waiting.pop()
        if (name := path.relative_to(folder).as_posix()) not in files:
            if path.stat().st_size + sum(map(len, files.values())) > limits.FILE_BYTES:
                raise InputError(f"--solver: its files exceed {limits.FILE_BYTES // 10**6} MB; install it as a module")
            files[name] = path.read_bytes()
            waiting += [each for module in _imports(files[name]) for each in _files_of(module, folder)]
    return Bundle(str(folder), tuple(files.items())) if files else None


def sources(where: str) -> Sequence[tuple[str, bytes]]:
    """Return the files of a Python solver. Of one that is installed, or too large to pack, only its own is known."""
    with suppress(InputError):
        if bundle := pack(where):
            return bundle.files
    if where.endswith(".py"):
        return named_in([where])
    spec = None
    for count in range(1, where.count(".") + 2):
        name, folders = ".".join(where.split(".")[:count]), spec.submodule_search_locations if spec else None
        spec = PathFinder.find_spec(name, folders)
    return named_in([spec.origin]) if spec and spec.origin else ()


def named_in(words: Sequence[str]) -> Sequence[tuple[str, bytes]]:
    """Return the files that the words of a command name, or if they name none, its program."""
    paths = [word for word in words if os.path.isfile(word)] or filter(None, [shutil.which(words[0])])  # noqa: PTH113
    return [(path.name, path.read_bytes()) for path in map(Path, paths) if os.access(path, os.R_OK)]


def _files_of(module: str, folder: Path) -> list[Path]:
    """A package goes whole, which also covers its relative imports."""
    top = module.partition(".")[0]
    found = [] if top in _OURS else [folder / f"{top}.py", *(folder / top).rglob("*.py")]
    return [path for path in found if path.is_file()]


def _imports(source: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module
