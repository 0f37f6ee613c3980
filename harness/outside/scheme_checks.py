"""A solver under test against the reference and the printed values, where it claims to be scheme (2.8)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import reference
from cases import Problem, Scheme, Solution
from cases.case import Case
from cases.solution import LOCATIONS, SINGULAR
from harness.checks.published import judge
from harness.measure.records import as_text, level_of
from harness.outside.leads.fitting import Asked, Fits
from harness.outside.resolution import by_tolerance
from harness.outside.runs import DECLINED, OutsideRuns
from harness.results.result import FAIL, Record, Result, led, number, within
from harness.solver import driver
from harness.store.comparison import Tolerances, compare

UNSTABLE = Result.not_applicable("all", "S has a growing mode, so there is no answer to hold a solver to")
# A departure up to this step is confirmed by the reference itself; later ones would take it too long.
_REFERENCE_WORK = 50_000
_TOLS = 10
_SHARPER = "a smaller tol, or an earlier until, makes it sharper"


def expected_of(runs: OutsideRuns) -> Record:
    """Return the reference's record, or the fast solver's where the grid is too fine for the reference."""
    return runs.ours.reference or runs.ours.fast


def published(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    if (solution := runs.solve(case.scheme)) is None:
        yield DECLINED
        return
    for expectation in case.expected(False):
        value = getattr(solution, expectation.quantity, None)
        if value is None and expectation.quantity not in ("quenching_time", "critical_length", "critical_load"):
            why = "the solver under test does not return it"
            yield Result.not_applicable(
                expectation.quantity, why, expected=expectation.value, source=expectation.source
            )
        else:
            yield by_tolerance(judge(expectation, {"solver under test": value}), "give the value a smaller tolerance")


def against_reference(case: Case, runs: OutsideRuns) -> Iterator[Result]:
    expected = expected_of(runs)
    if case.problem.sought:
        yield from _critical(case, runs, expected)
        return
    if expected["status"] == "unstable":
        yield UNSTABLE
        return
    results, asked = [], list[Asked]()
    # When to call a run steady is each solver's own choice, so only the way there is compared.
    if expected["status"] != "steady" and (solution := runs.solve(case.scheme)) is not None:
        results += _at_end(case, expected, solution)
        asked.append({case.scheme: solution})
    if step := number(expected, "probe_step"):
        time = expected[f"history_time[{step:.0f}]"]
        if (level := runs.solve(probe := replace(case.scheme, until=time))) is not None:
            asked.append({probe: level})
            tolerance = Tolerances(case, expected).of("probe_v")
            results.append(_level(case, level, float(time), level_of(expected, "probe_v"), tolerance))
    if any(result.status == FAIL for result in results) and (departure := _departure(case, runs, expected)):
        results = [
            replace(each, message=f"{each.message}; {departure}") if each.status == FAIL else each for each in results
        ]
    yield from _explained(results, case.problem, asked) or [DECLINED]


def _explained(results: list[Result], problem: Problem, asked: list[Asked]) -> list[Result]:
    if not any(each.status == FAIL for each in results):
        return results
    fits = Fits(problem, asked)
    lead = fits.mistake() or fits.factor()
    return [led(each, lead) if lead and each.status == FAIL else each for each in results]


def _critical(case: Case, runs: OutsideRuns, expected: Record) -> list[Result]:
    if (due := number(expected, name := f"critical_{case.problem.sought}")) is None:
        return [Result.not_applicable("all", f"the scheme has no critical {case.problem.sought} on this grid")]
    if (answer := runs.solve(case.scheme)) is None:
        return [DECLINED]
    if (value := getattr(answer, name)) is None:
        return [Result.failed(name, "it finds none, but the reference does", expected=due, source="reference")]
    # Unlike a step, the search for a fold is each solver's own, and ends at its own tolerance.
    tolerance = max(Tolerances(case, expected).of(name), _TOLS * float(case.scheme.tol) * due)
    result = _number(name, value, due, tolerance, _SHARPER)
    return _explained([result], case.problem, [{case.scheme: answer}])


def _number(quantity: str, computed: float, expected: float, tolerance: float, remedy: str | None) -> Result:
    message = f"differs by {abs(computed - expected):.2e}"
    return by_tolerance(within(quantity, computed, expected, tolerance, source="reference", message=message), remedy)


def _at_end(case: Case, expected: Record, solution: Solution) -> list[Result]:
    if solution.status != expected["status"]:
        message = (
            f"the run is {solution.status} at t = {solution.time:.6g}, but the reference's is {expected['status']}"
        )
        return [
            Result.failed("status", message, expected=expected["status"], computed=solution.status, source="reference")
        ]
    tolerances = Tolerances(case, expected)
    if solution.status == "stopped":
        end = number(expected, "time") or float(case.scheme.until or solution.time)
        return [_level(case, solution, end, level_of(expected, "v"), tolerances.of("v"))]
    # Which level to return after quenching is a convention, so v is compared earlier in the run instead.
    # A solver may add up its steps, which costs round-off in t; without tau each has its own tolerance.
    time = float(expected["quenching_time"])
    tolerance = max(tolerances.of("quenching_time"), 1e-10 * time)
    results = [_number("quenching_time", solution.quenching_time, time, tolerance, _SHARPER)]
    given = {name: value for name, value in zip(LOCATIONS, solution.place, strict=False) if value is not None}
    theirs = expected | {name: as_text(value) for name, value in given.items()}
    for name in (item.name for item in compare(case, expected, theirs) if item.name in given):
        # Their last level may be the one after ours, and the peak may have moved on by a node. The scheme itself
        # gives x* no more closely than that.
        results.append(_number(name, given[name], float(expected[name]), 1.01 * tolerances.spacings[name], None))
    return results


def _level(case: Case, solution: Solution, time: float, expected: list[float], tolerance: float) -> Result:
    if solution.status != "stopped" or abs(solution.time - time) > 1e-9 * time:
        message = f"asked to stop at t = {time:.9g}, the run is {solution.status} at t = {solution.time:.9g}"
        return Result.failed("v", message, expected="stopped", computed=solution.status, source="reference")
    full = case.problem.layout(case.scheme).whole(expected)
    errors = np.abs(solution.v - full)
    node = np.unravel_index(errors.argmax(), errors.shape)
    where, message = f"t = {time:.6g}, node {', '.join(map(str, node))}", f"differs by {errors[node]:.2e}"
    computed, due = float(solution.v[node]), float(full[node])
    result = within("v", computed, due, tolerance, source="reference", where=where, message=message)
    return by_tolerance(result, _SHARPER, float(np.abs(full).max()))


def _departure(case: Case, runs: OutsideRuns, expected: Record) -> str:
    """Find the first level at which the solver leaves the reference, by doubling and then halving."""
    scheme, tolerances = case.scheme, Tolerances(case, expected)
    times: list[float] = []
    driver.solve(case.problem, scheme, lambda block, _: times.extend(block))

    def at(step: int, solve: Callable[[Problem, Scheme], Solution] = driver.solve) -> Result | None:
        until = replace(scheme, until=f"{times[step]:.15g}")
        theirs, ours = runs.solve(until), solve(case.problem, until)
        if theirs is None or ours.status != "stopped":
            return None
        v = [float(value) for value in case.problem.layout(scheme).unknowns(ours.v)]
        tolerance = tolerances.of("v") if scheme.tau is None else tolerances.level(step, max(v))
        result = _level(case, theirs, times[step], v, tolerance)
        return result if result.status == FAIL else None

    good, bad, last = 0, 1, len(times) - 1 - (expected["status"] in SINGULAR)
    while bad <= last and not at(bad):
        good, bad = bad, min(2 * bad, last) if bad < last else last + 1
    if bad > last:
        return "every level before the last agrees, so look at how the run is ended" if good else ""
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (good, middle) if at(middle) else (middle, bad)
    intervals = case.problem.layout(scheme).intervals
    affordable = scheme.tau is not None and (bad + max(intervals)) * math.prod(intervals) <= _REFERENCE_WORK
    affordable = affordable and not runs.ours.beyond_reference
    first = (at(bad, reference.solve) if affordable else None) or at(bad)
    assert first is not None
    step = f" (step {bad})" if scheme.tau is not None else ""
    if not first.where:
        return f"it first departs from the reference at t = {times[bad]:.6g}{step}: {first.message}"
    return (
        f"it first departs from the reference at {first.where}{step}, "
        f"where it {first.message}: {first.computed:.12g} for {first.expected:.12g}"
    )
