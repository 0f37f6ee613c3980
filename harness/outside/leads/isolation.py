"""Finding the term that a fault needs, by making the problem plainer in one way at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from cases import InputError, Problem, limits
from cases.expression import Expression
from harness.outside.leads.mistakes import with_numbers
from harness.results.result import PASS

# The ways of making one term plainer, from the mildest on.
Chain = Sequence[tuple[str, dict[str, Any]]]
_MOST_NAMED = 3


def isolated(problem: Problem, status_on: Callable[[Problem], str | None], more: Sequence[Chain] = ()) -> str | None:
    """Return the ways of making the problem plainer in which the solver passes."""
    problem = with_numbers(problem)

    def cures(chains: Iterable[Chain]) -> Iterator[str]:
        for chain in chains:
            plainer = [(words, each) for words, change in chain if (each := _changed(problem, change))]
            # Most terms are innocent, which the plainest way shows at once.
            if plainer and status_on(plainer[-1][1]) == PASS:
                yield next(words for words, each in plainer if each is plainer[-1][1] or status_on(each) == PASS)

    found = list(cures((*more, *_chains(problem)))) or list(islice(cures(_together(problem)), 1))
    return " or ".join(found) if 0 < len(found) <= _MOST_NAMED else None


def plainest(problem: Problem) -> Problem:
    """Return the classical problem on the same domain."""
    return Problem(length=problem.length, aspect=problem.aspect, ball=problem.ball)


def _changed(problem: Problem, change: dict[str, object]) -> Problem | None:
    with suppress(InputError):
        return None if (other := replace(problem, **change)) == problem else other
    return None


def _fixed(problem: Problem, keys: Sequence[str], name: str) -> Chain:
    """Take the variables out of these keys, first t and then the place. Where they are small they would hide."""
    x, y = problem.sides(problem.parameters.get("length", 1.0))[0], float(problem.aspect or 1)
    at = max((0.25, 0.5, 0.75), key=lambda s: abs(problem.evaluate(keys[0], [s * x], 0.0, [s * x * y], [0.0])[0]))
    middle = {"x": f"{at}*a", "y": f"{at * y!r}*a"}
    given: dict[str, Expression] = {key: problem.coefficient(key) for key in keys}
    return [
        (f"with {name} constant in {words}", {key: each.substituted(values) for key, each in given.items()})
        for words, values, varying in (("t", {"t": 0}, {"t"}), ("space", middle | {"t": 0}, {"x", "y"}))
        if any(varying & each.names for each in given.values())
    ]


def _chains(problem: Problem) -> Iterator[Chain]:
    for axis in problem.axes:
        plus, minus, c = axis.operator
        suffix = f" in {axis.variable}" * bool(problem.aspect)
        yield _fixed(problem, (plus, minus), f"the diffusion{suffix}")
        if axis.sigma != "2":
            mean = f"({problem.coefficient(plus)} + ({problem.coefficient(minus)}))/2"
            equal = (
                dict.fromkeys((plus, minus), mean) if problem.coefficient(plus) != problem.coefficient(minus) else {}
            )
            kept = {"sigma_y": problem.axes[-1].sigma} if problem.aspect else {}
            yield [
                (f"with {plus} = {minus}", dict(equal)),
                (f"with {axis.key('sigma')} = 2", kept | {axis.key("sigma"): 2}),
            ]
        yield [*_fixed(problem, [c], c), (f"without {c}", {c: 0})]
    for key in ("profile", "weight"):
        yield [*_fixed(problem, [key], f"the {key}"), (f"without the {key}", {key: 1})]
    for key in problem.terms_in_v[1:]:
        yield [
            *_fixed(problem, [key], key),
            (f"with {key} = 0", {key: 0}),
            (f"with v = 0 in place of {key}", {key: None}),
        ]
    if problem.ball:
        yield [("with ball = 1", {"ball": 1})]
    if problem.aspect:
        yield [("on a square", {"aspect": 1})]
    plain: Chain = [("with theta = 1", {"theta": 1}), ("with kappa = 1", {"kappa": 1})] * (problem.reaction is None)
    yield from ([each] for each in plain)
    if problem.load != "critical":
        yield [("with load = 1", {"load": 1})]
    yield [*_fixed(problem, ["reaction"], "the reaction")] if problem.reaction else []


def _together(problem: Problem) -> Iterator[Chain]:
    """One mistake may be made in several terms alike."""
    yield _fixed(problem, [key for axis in problem.axes for key in axis.operator], "all diffusion and convection")
    if len(fluxes := problem.terms_in_v[1:]) > 1:
        zero, none = dict.fromkeys(fluxes, 0), dict.fromkeys(fluxes)
        yield [("with every flux 0", zero), ("with v = 0 in place of every flux", none)]
    if problem.aspect and all(axis.sigma != "2" for axis in problem.axes):
        yield [("with sigma = sigma_y = 2", {"sigma": 2, "sigma_y": 2})]


def without_source(problem: Problem) -> Chain:
    change: dict[str, object] = {"load": 0} if problem.reaction else {"theta": limits.THETA[0]}
    return [("with a source that does not depend on v", change)]
