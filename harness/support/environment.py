"""The versions that produced a result."""

import hashlib
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGES = ("quench-vv", "numpy", "scipy", "mpmath", "gmpy2", "python-flint")
_ROOT = Path(__file__).parents[2]


def is_checkout() -> bool:
    """Return whether the code runs from its source tree and not from an installation."""
    return (_ROOT / "pyproject.toml").is_file() and (_ROOT / "Makefile").is_file()


def version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


@cache
def identity() -> str:
    """Return the version with a digest of the code, since commits share a version number."""
    digest = hashlib.sha256()
    files = (path for package in ("cases", "reference", "harness") for path in (_ROOT / package).rglob("*.py"))
    for name in sorted(path.relative_to(_ROOT).as_posix() for path in files):
        if not any(part.startswith(".") for part in name.split("/")):
            digest.update(name.encode() + (_ROOT / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('quench-vv')} (code {digest.hexdigest()[:10]})"


def environment() -> dict[str, str]:
    versions = {package: version(package) for package in _PACKAGES}
    machine = f"{platform.system()} {platform.machine()}"
    return {**versions, "python": platform.python_version(), "platform": machine, "commit": _commit()}


def _commit() -> str:
    if not (_ROOT / ".git").exists():
        return "unknown (not a git checkout)"
    try:
        command = ["git", "-C", str(_ROOT), "describe", "--always", "--abbrev=12", "--dirty=+changes"]
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()
    except (OSError, subprocess.SubprocessError):
        return "unknown"
