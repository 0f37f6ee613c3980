"""The file of a proof: a problem, two bounds, and the witnesses that are claimed to prove them."""

import json
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from cases import InputError, Problem, limits
from cases.errors import located, quoted, require_known
from cases.expression import plain_number, tidy
from cases.problem import PROBLEM_KEYS
from cases.settings import from_settings
from cases.text import decoded, read_bytes
from harness.proofs.proof import Proof
from harness.support.plain import strict

FORMAT = 1
_KEYS = ("format", "problem", "quantity", "lower", "upper", "witnesses")


@dataclass(frozen=True)
class Claim:
    """What a file says. None of it has been verified, and its `witnesses` are still JSON, with decimals for floats."""

    problem: Problem
    quantity: object
    lower: Decimal | None
    upper: Decimal | None
    witnesses: Any


def text_of(proof: Proof) -> str:
    """Return JSON with a line for each key, so that the claim can be read at the top."""
    content = strict(proof) | {"format": FORMAT, "witnesses": strict(proof.witnesses)}
    return "{\n" + ",\n".join(f' "{key}": {json.dumps(content[key], allow_nan=False)}' for key in _KEYS) + "\n}\n"


def read_claim(path: Path) -> Claim:
    with located(str(path)):
        text = decoded(read_bytes(path, limits.PROOF_BYTES))
        try:
            # A number keeps its digits, in case a key or a bound is written as one.
            content = json.loads(text, object_pairs_hook=_without_repeats, parse_float=Decimal)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        except (ValueError, InvalidOperation) as error:
            raise error if isinstance(error, InputError) else InputError("a number has too many digits") from None
        if not isinstance(content, dict) or not {"format", "problem", "lower", "upper"} <= content.keys():
            raise InputError(f"this is not a file of `prove --out`, which has the keys {', '.join(_KEYS)}")
        if plain_number(str(content["format"])) != str(FORMAT):
            raise InputError(f"format is {quoted(content['format'])}; this version reads format {FORMAT}")
        require_known("key", content, _KEYS)
        with located("problem"):
            if not isinstance(content["problem"], dict):
                raise InputError("it must map keys to values")
            require_known("key", content["problem"], PROBLEM_KEYS)
            problem = from_settings(content["problem"])[0]
        bounds = (_bound(name, content[name]) for name in ("lower", "upper"))
        return Claim(problem, content.get("quantity"), next(bounds), next(bounds), content.get("witnesses"))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader would see the first of two values, and the checker the last."""
    if len(content := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"the key {quoted(max(keys, key=keys.count))} is given twice")
    return content


def _bound(name: str, value: object) -> Decimal | None:
    if value is None:
        return None
    with located(name):
        if plain_number(text := tidy(str(value))) is None:
            raise InputError(f"{quoted(value)} is not a decimal number")
    return Decimal(text)
