"""Notes on what an audit assumed, and on each option that had no effect."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cases import Problem, Scheme
from cases.errors import quoted
from cases.expression import PARAMETERS
from cases.problem import PROBLEM_KEYS
from cases.settings import unused
from harness.audit.printed.entry import Entry
from harness.audit.printed.vocabulary import Vocabulary
from harness.support.words import listed, symbol

_ASSUMED = [key for key in PROBLEM_KEYS if key in (*PARAMETERS, "d_plus", "d_minus")]


def notes_on(entries: Sequence[Entry], given: Mapping[str, Any], words: Vocabulary) -> Iterator[str]:
    read = [each for each in entries if each.problem]
    if assumed := list(_assumed(read)):
        yield f"assumed where not given: {listed(assumed)}"
    if any(each.problem and each.problem.aspect for each in read):
        yield "on a rectangle, y has the order of x, d₊ = d₋ = 0.5 and no convection, unless given"
    for problem in {each.problem for each in read if each.problem}:
        yield from unused(problem, Scheme())
    for key in (key for key in ("length", "load") if given.get(key) is not None):
        if read and not any(key in each.settings for each in read):
            yield f"--{key} has no effect, because that is what the table's values are critical values of"
    for name in (name for name in words.renamed if name not in words.met):
        yield f"--column has no effect on {quoted(name)}, which stands nowhere in the table"
    for text in words.ignored:
        yield (
            f"{quoted(text)} is ignored"
            if text in words.met
            else f"--ignore has no effect: nothing says {quoted(text)}"
        )


def _assumed(entries: Sequence[Entry]) -> Iterator[str]:
    for key in _ASSUMED:
        meant = (each for each in entries if key != "theta" or "reaction" not in each.settings)
        if any(key not in each.settings and getattr(each.problem, key) is not None for each in meant):
            yield f"{symbol(key)} = {getattr(Problem(), key)}"
