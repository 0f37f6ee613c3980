"""The JSON that passes to and from a solver under test."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cases import Problem, Scheme, Solution
from cases.errors import SolverError, quoted
from cases.expression import PARAMETERS, PARAMETERS_IN_Y
from cases.features import feature_of
from cases.keys import FIELDS, OPERATOR_IN_Y
from cases.numerics.arrays import FloatArray, on_array, on_grid
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from cases.solution import FOUND, LOCATIONS, NOT_FOUND, SINGULAR, STATUSES, by_axis
from harness.results.history import columns
from harness.support.plain import strict

CRITICAL_LENGTH, CRITICAL_LOAD, NEED_VALUES = "critical-length", "critical-load", "need-values"
MOST_VALUES = 2_000_000


class Declined(Exception):
    """The solver under test declines this problem."""


@dataclass(frozen=True, repr=False)
class Answer(Solution[float, Any]):
    """The end of a run, or with the status `FOUND` a critical length or load. It took `seconds` of CPU time.

    `by_step` is its history without the column `tau`, if one was asked for.
    """

    critical_length: float | None = None
    critical_load: float | None = None
    seconds: float | None = None
    by_step: FloatArray | None = None


def critical_as_answer(value: float | None, key: str | None = "length") -> Answer:
    length, load = (value if key == each else None for each in ("length", "load"))
    return Answer(NOT_FOUND if value is None else FOUND, 0.0, [], [], critical_length=length, critical_load=load)


def request(
    problem: Problem,
    scheme: Scheme,
    supports: Collection[str] = (),
    values: Mapping[str, Any] | None = None,
    history: bool = False,
) -> bytes:
    """Return the request: every key as a string, and then the constants as numbers.

    c is sent even where b was given, and sigma_y and intervals_y even where they follow x.
    A key that the first release lacks is sent only to a solver that supports it. New fields go last, for programs
    that take the first occurrence of a key in the text.
    """
    given = {name: getattr(problem, name) for name in PROBLEM_KEYS}
    settings = {name: getattr(scheme, name) for name in SCHEME_KEYS}
    for axis, L in zip(problem.axes, problem.layout(scheme).intervals, strict=True):
        given |= {axis.key("sigma"): axis.sigma, axis.key("c"): problem.coefficient(axis.key("c"))}
        settings[axis.key("intervals")] = str(L)

    def sent(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in keys.items() if feature_of(name) in (None, *supports)}

    fields = {
        "problem": sent(given),
        "scheme": sent(settings),
        "task": f"critical-{problem.sought}" if problem.sought else "run",
        "autonomous": problem.autonomous,
        "numbers": sent(_constants(problem, scheme)),
    }
    more = {"values": values, "history": history}
    return json.dumps(fields | {key: value for key, value in more.items() if value}).encode() + b"\n"


def _constants(problem: Problem, scheme: Scheme) -> dict[str, float | None]:
    known = problem.parameters
    numbers = {name: known.get(name) for name in PARAMETERS + PARAMETERS_IN_Y}
    for name in (*problem.expressions, *problem.terms_in_v, "load", "ball"):
        expression = problem.coefficient(name)
        numbers[name] = expression.at(known) if expression and expression.names <= known.keys() else None
    numbers |= dict(zip(("intervals", "intervals_y"), problem.layout(scheme).intervals, strict=False))
    settings = {name: getattr(scheme, name) for name in ("tau", "tol", "threshold", "until")}
    own = problem.let and {
        name: v.at(known) if v.names <= known.keys() else None for name, v in problem.let.values.items()
    }
    return strict(numbers | {name: v and float(v) for name, v in settings.items()} | {"let": own})


def values_for(problem: Problem, asked: Mapping[str, Any]) -> dict[str, Any]:
    """Return every coefficient at the points that the solver asks for: a list, or with `t` a list for each time.

    In two dimensions those of one direction are lists along it, and the others have a row for each x.
    If it asks for levels `v` too, the reaction has its values for each of them, and a flux has one.
    """
    axes = {axis.variable: _numbers(asked, axis.variable, 1) for axis in problem.axes}
    times = None if asked.get("t") is None else _numbers(asked, "t", 1)
    levels = np.zeros(0) if asked.get("v") is None else _numbers(asked, "v", 1)
    if (
        count := math.prod(map(len, axes.values())) * (1 if times is None else len(times)) * (len(levels) or 1)
    ) > MOST_VALUES:
        raise SolverError(f"the solver asks for values at {count:,} points; the limit is {MOST_VALUES:,}")
    parameters = problem.parameters
    if problem.length is None:
        parameters = parameters | {"length": float(_numbers(asked, "length", 0))}

    def at(name: str, t: float) -> Any:
        if name in problem.terms_in_v:
            v, x, *y = np.ix_(levels, *axes.values()) if name == "reaction" else (levels, np.zeros(1))
            return on_array(problem.coefficient(name), parameters, x, t, y[0] if y else None, v)
        if name in FIELDS or (name == "weight" and problem.weight != "1"):
            return on_grid(problem.coefficient(name), parameters, list(axes.values()), t)
        points = axes["y" if name in OPERATOR_IN_Y else "x"]
        return on_array(problem.coefficient(name), parameters, points, t, points)

    names = (*problem.expressions, *problem.terms_in_v * bool(len(levels)))
    tables = {name: at(name, 0.0) if times is None else [at(name, t) for t in times] for name in names}
    return strict(axes | {"t": times} | tables | ({"v": levels} if len(levels) else {}))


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
        raise Declined
    return answer


def read_critical(answer: Mapping[str, Any], key: str = "length") -> Answer:
    if (name := f"critical_{key}") not in answer:
        raise SolverError(f"the solver was asked for a critical {key}, but its answer has no {name}")
    return critical_as_answer(None if answer[name] in (None, []) else float(_numbers(answer, name, 0)), key)


def read_run(answer: Mapping[str, Any], nodes: Sequence[int | None], singular: str = SINGULAR[0]) -> Answer:
    """Return the run with its nodes ascending. `nodes` has for each direction their number, if one is due.

    Either word for a run that has a T counts as the problem's own, which is `singular`.
    """
    status = singular if answer.get("status") in SINGULAR else answer.get("status")
    if status not in STATUSES:
        raise SolverError(
            f"the solver's status is {quoted(status)}; it must be one of {', '.join(STATUSES)}, unsupported"
        )
    if status == "unstable":
        return Answer(status, 0.0, [], [])
    axes, v = [_numbers(answer, name, 1) for name in "xy"[: len(nodes)]], _numbers(answer, "v", len(nodes))
    for name, axis, count, due in zip("xy", axes, v.shape, nodes, strict=False):
        if len(axis) != count or count != (due or max(count, 3)):
            rule = f"both must have L + 1 = {due}" if due else "both must have the same length, at least 3"
            order = ", where v[i][j] is at (x[i], y[j])" * (len(nodes) > 1)
            raise SolverError(
                f"the solver returned the wrong length: {len(axis)} values of {name} and {count} of v{order}; {rule}"
            )
    ascending = [np.argsort(axis, kind="stable") for axis in axes]
    axes, v = [axis[order] for axis, order in zip(axes, ascending, strict=True)], v[np.ix_(*ascending)]
    ended = Answer(status, float(_numbers(answer, "time", 0)), v=v, **by_axis(axes))
    if status != singular:
        return ended
    located = (name for name in LOCATIONS[: len(nodes)] if answer.get(name) not in (None, []))
    numbers: dict[str, Any] = {name: float(_numbers(answer, name, 0)) for name in ("quenching_time", *located)}
    return replace(ended, **numbers)


def read_history(answer: Mapping[str, Any], dimensions: int) -> FloatArray | None:
    """Return a row a step. Only `t` and `peak` must be given, and a row for t = 0 is no step."""
    if (given := answer.get("history")) in (None, []):
        return None
    if not isinstance(given, Mapping):
        raise SolverError(f"the solver's history is {quoted(given)}; it must map t and peak to lists of numbers")
    names = [name for name in columns(dimensions) if name != "tau"]
    keys = {f"history.{name}": given.get(name) for name in names if name in ("t", "peak") or given.get(name)}
    lists = {key.partition(".")[2]: _numbers(keys, key, 1) for key in keys}
    if len({*map(len, lists.values())}) > 1 or (np.diff(lists["t"]) < 0).any():
        raise SolverError("the lists of the solver's history must be equally long, and t must not fall")
    rows = np.transpose([lists.get(name, np.full(len(lists["t"]), np.nan)) for name in names])
    return rows[rows[:, 0] > 0]


def _numbers(answer: Mapping[str, Any], key: str, dimensions: int) -> np.ndarray:
    if answer.get(key) is None:
        raise SolverError(f"the solver's answer has no {key}")
    try:
        # MATLAB writes a list of one number as that number.
        values = np.array(answer[key], dtype=float, ndmin=min(dimensions, 1))
    except (ValueError, TypeError, OverflowError):
        values = None
    if values is None or values.ndim != dimensions:
        shape = ("a number", "a list of numbers", "a list of equally long lists of numbers")[dimensions]
        raise SolverError(f"the solver's {key} is {quoted(answer[key])}; it must be {shape}")
    for index in np.argwhere(~np.isfinite(values))[:1]:
        value, node = values[tuple(index)], f" at node {', '.join(map(str, index))}" * bool(dimensions)
        raise SolverError(f"the solver returned {'NaN' if math.isnan(value) else value} in {key}{node}")
    return values
