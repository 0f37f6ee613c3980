"""A claim is something that the text around a table says of its problem. A value is judged only if all of them hold."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cases import Problem
from cases.errors import quoted
from harness.support.words import flag, listed

# Options with their values, where one in capitals is for the user to fill in. Empty: no option can say it.
Advice = Mapping[str, str]
# The advice where an option contradicts the text, or where the text is about other numbers.
NO_OPTION: Advice = {"": ""}
_BLANKS = {
    "KEY": "a key such as theta, unless an expression uses the name as a constant",
    "Q": "the outward derivative, such as -2*v",
    "G": "the source, such as exp(v)",
    "D": "the factor on each one-sided derivative, by default 0.5",
}
ENDS, SHAPE, SOURCE, START, CHANGE = "ends", "shape", "source", "start", "change"


@dataclass(frozen=True)
class Facts:
    """A row's problem. `given` has the keys that an option or the table itself gives, and `settings` the title's too.

    With `is_rescaled` the user has said how the table's length differs from ours. With `is_named` the value's own
    headings say which quantity it is.
    """

    problem: Problem
    given: Mapping[str, Any]
    settings: Mapping[str, Any]
    is_rescaled: bool = False
    is_named: bool = True


# None if a problem bears a text out, and otherwise the options with which it would.
Test = Callable[[Facts], Advice | None]


@dataclass(frozen=True)
class Claim:
    """A heading's claim hides the title's claims on the same `topic`, as in a table that compares two domains."""

    text: str
    lacks: Test
    topic: str = ""


def unless(holds: Callable[[Facts], object], **advice: str) -> Test:
    return lambda facts: None if holds(facts) else advice or NO_OPTION


def needs(*keys: str, **advice: str) -> Test:
    return unless(lambda facts: any(key in facts.settings for key in keys), **advice)


def never(facts: Facts) -> Advice:
    return {}


def with_flux(value: str, at_one_end: bool, side: str = "") -> Test:
    def lacks(facts: Facts) -> Advice | None:
        keys = [axis.key(f"{side}_flux") for axis in facts.problem.axes for side in ("left", "right")]
        keys = keys[1:] if facts.problem.ball else keys
        given = [getattr(facts.problem, key) for key in keys]
        # A flux of 0 is what the text says, or else what it rules out.
        fit = [each is not None and (each == "0") == (value == "0") for each in given]
        if at_one_end and len(keys) > 1:
            return None if any(fit) else {f"{side}_flux" if side else f"{keys[0]} or --{keys[-1]}": value}
        return None if None not in given and (all(fit) or (value != "0" and any(fit))) else dict.fromkeys(keys, value)

    return lacks


def without_flux(at_one_end: bool) -> Test:
    def holds(facts: Facts) -> bool:
        ends = facts.problem.free_ends[bool(facts.problem.ball) :]
        return not (all(ends) if at_one_end else any(ends))

    return unless(holds)


def half_length(name: str = "a") -> Test:
    return unless(lambda facts: facts.is_rescaled or facts.problem.ball, column=f"{name}=length/2")


def doubt(places: Iterable[tuple[str, Sequence[Claim]]], facts: Facts) -> str:
    """Return why the row's problem may be the wrong one, or nothing. The places come from the innermost outwards."""
    settled, said, unmet = set[str](), list[str](), list[tuple[str, Advice]]()
    for place, claims in places:
        own = [(k.text, lack) for k in claims if k.topic not in settled and (lack := k.lacks(facts)) is not None]
        settled |= {each.topic for each in claims} - {""}
        said += [f"{place} says {listed([quoted(text) for text in dict(own)])}"] * bool(own)
        unmet += own
    if not unmet:
        return ""
    ignored = " ".join(option("ignore", text) for text in dict(unmet))
    return (
        f"{listed(said)}, which the problem as it was read does not bear out; {_remedy([each for _, each in unmet])}. "
        f"If that is not about these values, give {ignored}"
    )


def _remedy(lacks: Sequence[Advice]) -> str:
    if not all(lacks):
        return "no option can express that"
    advice: dict[str, str] = {}
    for key, value in (item for each in lacks for item in each.items() if item[0]):
        # A value that the text gives is better than one to fill in.
        own = value if key == "column" else key.split()[0]
        advice[own] = option(key, value) if own not in advice or not value.isupper() else advice[own]
    if any(each.endswith("=ball") for each in advice) or ("aspect" in advice and " or " in advice.get("ball", "")):
        advice.pop("ball", None)
    if "reaction" in advice:
        advice.pop("theta", None)
    options = " ".join(advice.values())
    legend = "".join(
        f", where {name} is {words}" for name, words in _BLANKS.items() if re.search(rf"[ =]{name}\b", options)
    )
    return f"give {options}{legend}" if advice else "leave out any option that contradicts it"


def option(key: str, value: str) -> str:
    return f"{flag(key)} {shlex.quote(value)}"
