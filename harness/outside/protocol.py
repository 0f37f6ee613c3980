"""The JSON that passes to and from a solver under test."""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cases import Problem, Scheme, Solution
from cases.arrays import on_array
from cases.errors import SolverError, quoted
from cases.expression import PARAMETERS
from cases.problem import COEFFICIENTS
from cases.model import LATER_KEYS, PROBLEM_KEYS, SCHEME_KEYS
from cases.solution import STATUSES
from harness.support.plain import strict

CRITICAL_LENGTH, NEED_VALUES = "critical-length", "need-values"
# The two statuses of an answer about a critical length.
FOUND, NOT_FOUND = "found", "not found"
MOST_VALUES = 2_000_000


class Unsupported(Exception):
    """The solver under test declines this problem."""


@dataclass(frozen=True, repr=False)
class Answer(Solution):
    """The end of a run, or with the status `FOUND` a critical length."""

    critical_length: float | None = None


def length_as_answer(length: float | None) -> Answer:
    return Answer(NOT_FOUND if length is None else FOUND, 0.0, [], [], critical_length=length)


def request(
    problem: Problem, scheme: Scheme, supports: Collection[str] = (), values: Mapping[str, Any] | None = None
) -> bytes:
    """Return the request: every key as a string, with c even where b was given, and then the constants as numbers.

    A key that the first release lacks is sent only to a solver that supports it. New fields go last, for programs
    that take the first occurrence of a key in the text.
    """
    problem_keys = {name: getattr(problem, name) for name in PROBLEM_KEYS} | {"c": problem.coefficient("c")}
    sent = [name for name in SCHEME_KEYS if name not in LATER_KEYS or name in supports]
    scheme_keys = {name: getattr(scheme, name) for name in sent} | {"intervals": str(scheme.intervals)}
    fields = {
        "problem": problem_keys,
        "scheme": scheme_keys,
        "task": CRITICAL_LENGTH if problem.length is None else "run",
        "autonomous": problem.autonomous,
        "numbers": _constants(problem, scheme),
    }
    return json.dumps(fields | ({"values": values} if values else {})).encode() + b"\n"


def _constants(problem: Problem, scheme: Scheme) -> dict[str, float | None]:
    known = problem.parameters
    numbers = {name: known.get(name) for name in PARAMETERS}
    for name in COEFFICIENTS:
        expression = problem.coefficient(name)
        numbers[name] = expression.at(known) if expression.names <= known.keys() else None
    settings = {name: getattr(scheme, name) for name in ("tau", "tol", "threshold", "until")}
    return strict(numbers | {"intervals": scheme.intervals} | {name: v and float(v) for name, v in settings.items()})


def values_for(problem: Problem, asked: Mapping[str, Any]) -> dict[str, Any]:
    """Return every coefficient at the points that the solver asks for: a list, or with `t` a list for each time."""
    x = _numbers(asked, "x", 1)
    times = None if asked.get("t") is None else _numbers(asked, "t", 1)
    if (count := len(x) * (1 if times is None else len(times))) > MOST_VALUES:
        raise SolverError(f"the solver asks for values at {count:,} points; the limit is {MOST_VALUES:,}")
    parameters = problem.parameters
    if problem.length is None:
        parameters = parameters | {"length": float(_numbers(asked, "length", 0))}

    def table(name: str) -> Any:
        if times is None:
            return on_array(problem.coefficient(name), parameters, x, 0.0)
        return [on_array(problem.coefficient(name), parameters, x, t) for t in times]

    return strict({"x": x, "t": times} | {name: table(name) for name in COEFFICIENTS})


def read_object(output: bytes) -> dict[str, Any]:
    """Return the JSON object that the solver printed, unless it says that the solver raised an error or declines."""
    try:
        answer = json.loads(output.decode("utf-8-sig", errors="replace"))
    except (ValueError, RecursionError):
        printed = quoted(output.decode(errors="replace").strip(), 120) if output.strip() else "nothing"
        raise SolverError(f"the solver printed {printed}, which is not one JSON object") from None
    if not isinstance(answer, dict):
        raise SolverError(f"the solver printed {quoted(answer)}, which is not a JSON object")
    if "raised" in answer:
        raise SolverError(f"the solver raised {answer['raised']}")
    if answer.get("status") == "unsupported":
        raise Unsupported
    return answer


def read_length(answer: Mapping[str, Any]) -> Answer:
    if "critical_length" not in answer:
        raise SolverError("the solver was asked for a critical length, but its answer has no critical_length")
    none = answer["critical_length"] in (None, [])
    return length_as_answer(None if none else float(_numbers(answer, "critical_length", 0)))


def read_run(answer: Mapping[str, Any], nodes: int | None) -> Answer:
    """Return the run with x ascending. `nodes` is the length that x must have, if one is due."""
    status = answer.get("status")
    if status not in STATUSES:
        raise SolverError(
            f"the solver's status is {quoted(status)}; it must be one of {', '.join(STATUSES)}, unsupported"
        )
    if status == "unstable":
        return Answer(status, 0.0, [], [])
    x, v = _numbers(answer, "x", 1), _numbers(answer, "v", 1)
    if len(x) != len(v) or len(v) != (nodes or max(len(v), 3)):
        due = f"both must have L + 1 = {nodes}" if nodes else "both must have the same length, at least 3"
        raise SolverError(f"the solver returned the wrong length: {len(x)} values of x and {len(v)} of v; {due}")
    ascending = np.argsort(x, kind="stable")
    time, x, v = float(_numbers(answer, "time", 0)), x[ascending], v[ascending]
    if status != "quenched":
        return Answer(status, time, x, v)
    located = answer.get("quenching_location") not in (None, [])
    location = float(_numbers(answer, "quenching_location", 0)) if located else None
    return Answer(status, time, x, v, float(_numbers(answer, "quenching_time", 0)), location)


def _numbers(answer: Mapping[str, Any], key: str, dimensions: int) -> np.ndarray:
    if answer.get(key) is None:
        raise SolverError(f"the solver's answer has no {key}")
    try:
        # MATLAB writes a list of one number as that number.
        values = np.array(answer[key], dtype=float, ndmin=dimensions)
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
