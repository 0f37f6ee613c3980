"""The versions that produced a result."""

import platform
import subprocess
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
