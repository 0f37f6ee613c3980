"""The JSON that passes to and from a solver under test."""

import json
import math
from collections.abc import Collection
from typing import Any

import numpy as np

from cases import Problem, Scheme, Solution
from cases.errors import SolverError, quoted
from cases.model import LATER_KEYS, PROBLEM_KEYS, SCHEME_KEYS
from cases.solution import STATUSES


class Unsupported(Exception):
    """The solver under test declines this problem."""


def request(problem: Problem, scheme: Scheme, supports: Collection[str] = ()) -> bytes:
    """Return the request: every key, numbers and expressions as strings, and c even where b was given.

    A key that the first release lacks is sent only to a solver that supports it.
    """
    problem_keys = {name: getattr(problem, name) for name in PROBLEM_KEYS} | {"c": problem.coefficient("c")}
    sent = [name for name in SCHEME_KEYS if name not in LATER_KEYS or name in supports]
    scheme_keys = {name: getattr(scheme, name) for name in sent} | {"intervals": str(scheme.intervals)}
    return json.dumps({"problem": problem_keys, "scheme": scheme_keys}).encode() + b"\n"


def read_answer(output: bytes, nodes: int | None) -> Solution:
    """Return the solution that the output holds. `nodes` is the length that x must have, if one is due."""
    try:
        answer = json.loads(output.decode("utf-8-sig", errors="replace"))
    except (ValueError, RecursionError):
        printed = quoted(output.decode(errors="replace").strip(), 120) if output.strip() else "nothing"
        raise SolverError(f"the solver printed {printed}, which is not one JSON object") from None
    if not isinstance(answer, dict):
        raise SolverError(f"the solver printed {quoted(answer)}, which is not a JSON object")
    if "raised" in answer:
        raise SolverError(f"the solver raised {answer['raised']}")
    status = answer.get("status")
    if status == "unsupported":
        raise Unsupported
    if status not in STATUSES:
        raise SolverError(
            f"the solver's status is {quoted(status)}; it must be one of {', '.join(STATUSES)}, unsupported"
        )
    if status == "unstable":
        return Solution(status, 0.0, [], [])
    x, v = _numbers(answer, "x", 1), _numbers(answer, "v", 1)
    if len(x) != len(v) or len(v) != (nodes or max(len(v), 3)):
        due = f"both must have L + 1 = {nodes}" if nodes else "both must have the same length, at least 3"
        raise SolverError(f"the solver returned the wrong length: {len(x)} values of x and {len(v)} of v; {due}")
    time = float(_numbers(answer, "time", 0))
    if status != "quenched":
        return Solution(status, time, x, v)
    located = answer.get("quenching_location") is not None
    location = float(_numbers(answer, "quenching_location", 0)) if located else None
    return Solution(status, time, x, v, float(_numbers(answer, "quenching_time", 0)), location)


def _numbers(answer: dict[str, Any], key: str, dimensions: int) -> Any:
    if answer.get(key) is None:
        raise SolverError(f"the solver's answer has no {key}")
    try:
        values = np.array(answer[key], dtype=float)
    except (ValueError, TypeError, OverflowError):
        values = None
    if values is None or values.ndim != dimensions:
        shape = "a list of numbers" if dimensions else "a number"
        raise SolverError(f"the solver's {key} is {quoted(answer[key])}; it must be {shape}")
    for index, value in enumerate(values.flat):
        if not math.isfinite(value):
            raise SolverError(
                f"the solver returned {'NaN' if math.isnan(value) else value} in {key}"
                + (f" at node {index}" if dimensions else "")
            )
    return values
