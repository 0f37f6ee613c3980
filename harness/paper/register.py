"""The paper's claims as claims.toml states them."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import msgspec

# How a result bears on a claim of the paper.
FOR, AGAINST, UNMATCHED = "for", "against", "unmatched"
# A result that can tell neither way.
OPEN = "open"
# After the id of a trend: the same statement, made about the equation's own values.
OF_EQUATION = "/equation"
# After the id of a claim: the same words, read less kindly than the verdict reads them.
HARSHER = "/harsher"

# How closely a time matches a printed one.
EXACT, ONE_STEP, FURTHER = MATCHES = ("to-the-digit", "one-step-off", "further-off")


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
