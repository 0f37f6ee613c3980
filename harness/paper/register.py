"""The paper's claims as claims.toml states them."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import msgspec


@dataclass(frozen=True)
class Trend:
    """How `quantity` behaves on the cases that match these globs, as the parameter `along` grows.

    `value` is what it is near or tends to, `at` where it turns, and `points` the length of a whole series.
    The last three make the kindest reading: it leaves out the cases `spared`, allows "near" to be off by the share
    `loosely`, and agrees with one `author`.
    """

    cases: tuple[str, ...]
    quantity: str
    shape: str
    along: str = ""
    value: str = "0"
    at: float = 0
    points: int = 0
    equation: bool = True
    spared: tuple[str, ...] = ()
    loosely: float = 0
    author: str = ""


@dataclass(frozen=True)
class Entry:
    """One claim. The head of claims.toml says what the fields mean."""

    id: str
    group: str
    title: str
    statement: str
    checks: tuple[str, ...]
    reading: str = ""
    harsher: str = ""
    parts: tuple[str, ...] = ()
    harsher_parts: tuple[str, ...] = ()
    same_as: str = ""
    proven: bool = False
    cannot_fail: bool = False
    trend: Trend | None = None


@cache
def register() -> list[Entry]:
    entries = tomllib.loads((Path(__file__).parent / "claims.toml").read_text(encoding="utf-8"))["claim"]
    return msgspec.convert(entries, list[Entry])
