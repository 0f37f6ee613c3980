"""The plain fields of an entry in a case file: tables, labels and numbers."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from cases import limits
from cases.errors import InputError, located, quoted
from cases.expression import Expression


def table_of(entry: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    table = entry.get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a table, as in {key} = {{ name = value }}")
    return table


def label(what: str, value: object) -> str:
    text = str(value).strip() if isinstance(value, str | int | Decimal) else ""
    if not text:
        raise InputError(f"{what} is missing or is not text")
    if len(text) > limits.ID_LENGTH or not text.isprintable():
        raise InputError(f"{what} {quoted(text)} must be one line of at most {limits.ID_LENGTH} visible characters")
    return text


def labels(what: str, values: object) -> tuple[str, ...]:
    listed = values if isinstance(values, list) else [values]
    return tuple(dict.fromkeys(label(what, value) for value in listed))


def number_of(table: Mapping[str, Any], key: str) -> float | None:
    if key not in table:
        return None
    with located(key):
        text = Expression(table[key])
    if text.names or not math.isfinite(float(text)):
        raise InputError(f"{key} is {quoted(text)}; it must be a finite number")
    if key != "value" and float(text) < 0:
        raise InputError(f"{key} is {text}; it must not be negative")
    return float(text)
