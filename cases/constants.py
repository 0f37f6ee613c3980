"""A user's own constants. They are written into the expressions at once, so no solver ever meets their names."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from cases import limits
from cases.errors import InputError, located, quoted
from cases.expression import CHOICES, FUNCTIONS, LOAD_IS_A_KEY, NAME, NAMES, VARIABLES, Expression, tidy

# The field has too many constants called gamma to keep that name for the function.
_RESERVED = {*NAMES, *FUNCTIONS, *CHOICES, "inf", "critical"} - {"gamma"}


class Filled(Expression):
    """An expression with the `values` of some constants in it, which remembers how it was `written`."""

    written: str
    values: dict[str, str]


class Constants(str):
    """The text `alpha=3, beta=2*alpha`, made from such a text, from several, or from a mapping."""

    def __new__(cls, given: object) -> "Constants":
        if isinstance(given, cls):
            return given
        found: dict[str, str] = {}
        for name, value in _pairs(given):
            if name in ("lambda", "load"):
                raise InputError(LOAD_IS_A_KEY)
            if not NAME.fullmatch(name) or name in _RESERVED:
                why = "has a meaning already" if name in _RESERVED else "is no name of letters, digits and _"
                raise InputError(f"{quoted(name)} {why}; choose another name")
            if found.setdefault(name, value) != value:
                raise InputError(f"{name} is given twice")
        made = super().__new__(cls, ", ".join(f"{name}={found[name]}" for name in sorted(found)))
        if len(made) > limits.EXPRESSION_LENGTH:
            raise InputError(f"it has {len(made)} characters; the limit is {limits.EXPRESSION_LENGTH}")
        return made

    @cached_property
    def written(self) -> dict[str, str]:
        return dict(_pairs(str(self)))

    @cached_property
    def values(self) -> dict[str, Expression]:
        """Each constant, with those that it uses written out."""
        done: dict[str, Expression] = {}
        while pending := [name for name in self.written if name not in done]:
            if not (ready := [name for name in pending if not set(NAME.findall(self.written[name])) & set(pending)]):
                raise InputError(f"{pending[0]} is defined by itself")
            for name in ready:
                with located(name):
                    value = Expression(_filled(self.written[name], done))
                if varying := value.names.intersection(VARIABLES):
                    raise InputError(f"{name} is {quoted(value)}; a constant cannot depend on {min(varying)}")
                done[name] = value
        return done

    def changed(self, values: Mapping[str, object]) -> "Constants":
        return Constants(self.written | dict(values))

    def fill(self, value: object) -> object:
        """Return a value with the constants written into it. One that was filled before is filled anew."""
        known = value.values | self.values if isinstance(value, Filled) else self.values
        if not known or not isinstance(value, str):
            return value
        text = tidy(as_written(value))
        if not (used := {name: known[name] for name in NAME.findall(text) if name in known}):
            return value
        filled = Filled(_filled(text, used))
        filled.written, filled.values = text, used
        return filled

    def unused(self, values: Iterable[object]) -> list[str]:
        texts = (*(each.written for each in values if isinstance(each, Filled)), *self.written.values())
        return sorted(self.written.keys() - {name for text in texts for name in NAME.findall(text)})


def as_written(value: object) -> str:
    return value.written if isinstance(value, Filled) else str(value)


def own_names(values: Iterable[object]) -> set[str]:
    """Return the names in these values that only a user's constants can have."""
    texts = (tidy(as_written(each)) for each in values if isinstance(each, str))
    return {name for text in texts for name in NAME.findall(text)} - _RESERVED


def listed_items(text: str, marks: str = ",") -> list[str]:
    """Split at the marks outside brackets, so that min and max keep their arguments."""
    items = [""]
    for piece in re.split(f"[{marks}]", text):
        if items[-1].count("(") > items[-1].count(")"):
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items[1:]


def _pairs(given: object) -> Iterator[tuple[str, str]]:
    if isinstance(given, str):
        for item in filter(str.strip, listed_items(given, ",;")):
            name, equals, value = item.partition("=")
            if not (equals and value.strip()):
                raise InputError(f"{quoted(item.strip())} gives no constant; write NAME=VALUE, as in alpha=1.5")
            yield from _pairs({name: value})
    elif isinstance(given, Mapping):
        for name, value in given.items():
            with located(quoted(name)):
                yield tidy(str(name)), tidy(value) if own_names([value]) else Expression(value)
    elif isinstance(given, list | tuple) and all(isinstance(each, str) for each in given):
        yield from _pairs(",".join(given))
    elif given is not None:
        raise InputError(f"expected names with their values, as in alpha=1.5, not {quoted(given)}")


def _filled(text: str, values: Mapping[str, str]) -> str:
    def replacement(match: re.Match[str]) -> str:
        value = values.get(match[0], match[0])
        return value if match[0] == text or re.fullmatch(r"[\w.]+", value) else f"({value})"

    return NAME.sub(replacement, text)
