"""The usual mistakes, each as the problem that a solver with that mistake would solve."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from cases import InputError, Problem, Scheme
from cases.calculus import derivative
from cases.parts.axis import Axis
from cases.rewriting import diffusing, spelled_out

Changes = Iterator[tuple[str, dict[str, Any]]]
_NAMES = {"d_plus": "d₊", "d_minus": "d₋", "psi": "ψ", "theta": "θ", "kappa": "κ", "load": "the source"}
_NAMES |= {"forcing": "the forcing", "profile": "the profile", "reaction": "the reaction", "weight": "the weight"}


def with_numbers(problem: Problem) -> Problem:
    """Write the parameters into the coefficients, so that a mistake in one changes the equation and not them."""
    try:
        return replace(problem, **spelled_out(problem, {"length": "a"}))
    except InputError:
        return replace(problem, b=None, c=problem.coefficient("c"))


def mistakes(problem: Problem, scheme: Scheme) -> Iterator[tuple[str, Problem]]:
    """Yield each mistaken problem once, under the first words that describe it. The problem is `with_numbers`."""
    seen = {problem}
    for kind in (_ignored, _in_operator, _misplaced, _frozen, _at_ends, partial(_in_plane, scheme=scheme)):
        with suppress(InputError):
            for what, change in kind(problem):
                with suppress(InputError):
                    if (wrong := replace(problem, **change)) not in seen:
                        seen.add(wrong)
                        yield what, wrong


def _times(problem: Problem, factor: object, *keys: str) -> dict[str, object]:
    return {key: f"({factor})*({problem.coefficient(key)})" for key in keys if problem.coefficient(key) != "0"}


def _ignored(problem: Problem) -> Changes:
    yield "with θ ignored (θ = 1)", {"theta": 1}
    yield "with κ ignored (κ = 1)", {"kappa": 1}
    yield "with σ ignored (σ = 2)", {"sigma": 2}
    yield "with ψ ignored (ψ = 0)", {"psi": 0}
    yield "without its forcing", {"forcing": 0}
    yield "with its profile ignored (f = 1)", {"profile": 1}
    yield "with its weight ignored (w = 1)", {"weight": 1}
    yield "with its reaction ignored", {"reaction": None}
    yield "with the sign of the forcing reversed", _times(problem, -1, "forcing")
    if problem.sought != "load":
        yield "with its load ignored (λ = 1)", {"load": 1}


def _in_operator(problem: Problem) -> Changes:
    yield (
        "with d₊ and d₋ swapped",
        {"d_plus": problem.d_minus, "d_minus": problem.d_plus} if problem.sigma != "2" else {},
    )
    yield "with the sign of c reversed", _times(problem, -1, "c")
    yield "without c", {"c": 0}
    diffusion = [key for axis in problem.axes for key in axis.operator[:2]]
    yield "with twice the diffusion", _times(problem, 2, *diffusion)
    yield "with half the diffusion", _times(problem, 0.5, *diffusion)
    # At σ = 2 only the sum of d₊ and d₋ counts, and with equal ones a factor says the same more plainly.
    if problem.d_plus != problem.d_minus or problem.sigma != "2":
        yield from (("without d₊", {"d_plus": 0}), ("without d₋", {"d_minus": 0}))
        both = f"{problem.d_plus} + ({problem.d_minus})"
        yield "with the left derivative on both sides", {"d_plus": both, "d_minus": 0} if problem.sigma != "2" else {}
        yield "with the right derivative on both sides", {"d_plus": 0, "d_minus": both} if problem.sigma != "2" else {}
        yield from (
            ("with d₊ for d₋ too", {"d_minus": problem.d_plus}),
            ("with d₋ for d₊ too", {"d_plus": problem.d_minus}),
        )
    slope = " + ".join(f"({derivative(each, 'x')})" for each in (problem.d_plus, problem.d_minus) if "x" in each.names)
    if slope and problem.sigma == "2":
        yield "with (d v_x)_x for d v_xx", {"c": f"{problem.c} + {slope}"}
        yield "with (d v)_xx for d v_xx", {"c": f"{problem.c} + 2*({slope})"}
    if "x" in problem.c.names and problem.profile == problem.load == "1" and not problem.sought:
        reaction = f"{problem.coefficient('reaction')} + ({derivative(problem.c, 'x')})*v"
        yield "with (c v)_x for c v_x", {"reaction": reaction}


def _misplaced(problem: Problem) -> Changes:
    """A factor on the wrong terms, or a term at the wrong x."""
    source = {"profile": f"({problem.weight})*({problem.profile})"}
    if problem.weight != "1":
        forcing = _times(problem, problem.weight, "forcing")
        yield "with the weight on the diffusion and convection alone", source | forcing
        yield "with the source not divided by the weight", source
        yield "with the forcing not divided by the weight", forcing
        yield "with the weight inverted", {"weight": f"1/({problem.weight})"}
        if not problem.aspect:
            yield "with the weight on the source alone", _times(problem, problem.weight, *problem.axes[0].operator)
            yield "with c not divided by the weight", _times(problem, problem.weight, "c")
    for key in ("profile", "load"):
        if getattr(problem, key) not in ("1", "critical"):
            yield f"with the {key} on the forcing too", _times(problem, getattr(problem, key), "forcing")
    for key in _expressions(problem, "x"):
        for words, x in (("at a − x", "a - x"), ("at x/a", "x/a")):
            yield f"with {_NAMES.get(key, key)} taken {words}", {key: problem.coefficient(key).substituted({"x": x})}


def _expressions(problem: Problem, variable: str) -> list[str]:
    return [key for key in (*problem.expressions, *problem.terms_in_v) if variable in problem.coefficient(key).names]


def frozen_keys(problem: Problem) -> dict[str, Any]:
    """Return the keys that depend on t, as they are at t = 0."""
    return {key: problem.coefficient(key).substituted({"t": 0}) for key in _expressions(problem, "t")}


def _frozen(problem: Problem) -> Changes:
    at_start = frozen_keys(problem)
    operator = [key for axis in problem.axes for key in axis.operator]
    groups = [[key] for key in at_start] + [[key for key in at_start if key in keys] for keys in (operator, at_start)]
    for keys in groups:
        yield (
            f"with {', '.join(_NAMES.get(key, key) for key in keys)} frozen at t = 0",
            {key: at_start[key] for key in keys},
        )


def _at_ends(problem: Problem) -> Changes:
    fluxes = problem.terms_in_v[1:]
    for key in fluxes:
        yield f"with the sign of {key} reversed", _times(problem, -1, key)
        yield f"with half of {key}", _times(problem, 0.5, key)
        yield f"with {key} = 0", {key: 0}
        yield f"with v = 0 in place of {key}", {key: None}
        if not problem.aspect and not problem.sought:
            end = {"x": "a" if key == "right_flux" else 0}
            diffusion = " + ".join(f"({each.substituted(end)})" for each in (problem.d_plus, problem.d_minus))
            yield f"with {key} taken for d v_x, not v_x", _times(problem, f"1/({diffusion})", key)
    if fluxes:
        yield "with v = 0 in place of every flux", dict.fromkeys(fluxes)
        yield "with its two ends swapped", {"left_flux": problem.right_flux, "right_flux": problem.left_flux}
    dimension = problem.axes[0].dimension
    for n in {1, dimension - 1, dimension + 1} - {0} if problem.ball else ():
        yield f"in a ball of dimension {n}", {"ball": n}


def _in_plane(problem: Problem, scheme: Scheme) -> Changes:
    if not problem.aspect:
        return
    x, y = problem.axes
    in_x = {y.key(key): problem.coefficient(key).substituted({"x": "y"}) for key in x.operator}
    yield "with the operator of x in y too", {"sigma_y": problem.sigma, **in_x}
    yield "with sigma_y ignored (σ_y = σ)", {"sigma_y": problem.sigma}
    yield "with σ and σ_y exchanged", {"sigma": y.sigma, "sigma_y": x.sigma}
    if y.sigma != "2":
        yield "with d₊ and d₋ swapped in y", {"d_plus_y": problem.d_minus_y, "d_minus_y": problem.d_plus_y}
    yield "with the sign of c_y reversed", _times(problem, -1, "c_y")
    yield "without c_y", {"c_y": 0}
    yield "with the two ends in y swapped", {"left_flux_y": problem.right_flux_y, "right_flux_y": problem.left_flux_y}
    for key in ("profile", "psi", "forcing"):
        exchanged = problem.coefficient(key).substituted({"x": "y", "y": "x"})
        yield f"with x and y exchanged in {_NAMES[key]}", {key: exchanged}
    intervals = problem.layout(scheme).intervals
    ratio = float(problem.aspect) * intervals[0] / intervals[1]
    for axis, words, wider in ((y, "dx for dy", ratio), (x, "dy for dx", 1 / ratio)) if ratio != 1 else ():
        changes = _spaced(problem, [axis], wider)
        yield f"with {words}", changes
        yield f"with {words} in the diffusion", {key: changes[key] for key in changes.keys() - {axis.key("c")}}
        yield f"with {words} in the convection", {key: changes[key] for key in changes.keys() & {axis.key("c")}}


def _spaced(problem: Problem, axes: Sequence[Axis], narrower: float) -> dict[str, object]:
    """Return the coefficients that have the effect of differences over a spacing that is this many times narrower."""
    changes: dict[str, object] = {}
    for axis in axes:
        changes |= _times(problem, narrower ** float(axis.sigma), *axis.operator[:2])
        changes |= _times(problem, narrower, axis.key("c"))
    return changes


def factors(problem: Problem) -> Iterator[tuple[str, Callable[[float], Problem]]]:
    """Yield each term that may have a wrong factor, in words that follow "times", with the problem for that factor."""

    def scaled(*keys: str) -> Callable[[float], Problem]:
        return lambda factor: replace(problem, **_times(problem, repr(factor), *keys))

    yield "the diffusion", partial(diffusing, problem)
    keys = [axis.key("c") for axis in problem.axes] + ["forcing", "psi", *problem.terms_in_v[1:]]
    keys += [key for axis in problem.axes for key in axis.operator[:2] if axis.sigma != "2"]
    yield from ((_NAMES.get(key, key), scaled(key)) for key in keys if problem.coefficient(key) != "0")
    for axis in problem.axes if problem.aspect else ():
        yield f"the diffusion in {axis.variable}", scaled(*axis.operator[:2])
    yield "the spacing", lambda factor: replace(problem, **_spaced(problem, problem.axes, 1 / factor))
    yield "the source", scaled("profile")
    yield "the step that it counts", lambda factor: replace(problem, **_times(problem, repr(1 / factor), "weight"))
    if problem.reaction is None:
        yield from ((_NAMES[key], scaled(key)) for key in ("theta", "kappa"))
