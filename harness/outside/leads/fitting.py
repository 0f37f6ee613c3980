"""Saying what is wrong: does a failed solver's answer fit the problem with one of the usual mistakes in it?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

import numpy as np
import scipy

from cases import InputError, Problem, Scheme
from cases.folds import value_of
from cases.numerics.arrays import FloatArray
from cases.rewriting import diffusing, spelled_out
from harness.extrapolation.limit import best_guess, size
from harness.outside.equation.trial import ending, our_answer
from harness.outside.equation.tuning import TUNING
from harness.outside.protocol import Answer
from harness.outside.runs import OutsideRuns
from harness.outside.sampling import resampled
from harness.results.result import FAIL, Result
from harness.support.words import percent

# The answers to one question, on one grid or on several from the coarsest on.
Asked = Mapping[Scheme, Answer]

# A mistaken problem fits if it is this near to the answer, and this much nearer than the right one.
_NEAR, _NEARER = 0.02, 0.1
_POINTS = np.linspace(0.1, 0.9, 17)
_WIDEST_FACTOR = 8.0


def explained(results: Sequence[Result], runs: OutsideRuns, problem: Problem, asked: Sequence[Asked]) -> list[Result]:
    """Return the results, with the mistake that fits named in each failure."""
    # A low order is a way of solving the right problem.
    wrong = [each for each in results if each.status == FAIL and not each.quantity.startswith("order")]
    if not wrong or not (found := _Fits(runs, problem, asked).best()):
        return list(results)
    return [replace(each, message=f"{each.message}; {found}") if each in wrong else each for each in results]


class _Fits:
    def __init__(self, runs: OutsideRuns, problem: Problem, asked: Sequence[Asked]) -> None:
        self._problem, self._asked = problem, asked
        self._same_scheme = not runs.solver.own_scheme
        self._theirs = [self._signature(each) for each in asked]

    def best(self) -> str | None:
        needed = min(_NEAR, _NEARER * self._distance(self._problem))
        literal = _with_numbers(self._problem)
        found = [(self._distance(problem), what) for what, problem in _mistakes(literal) if problem != literal]
        # One number fits some factor whatever the mistake was, so a factor is sought only from a profile.
        if min(found, default=(math.inf,))[0] >= needed and any(len(values) > 1 for _, values in self._theirs):
            found.append(self._factor(literal))
        distance, what = min(found, default=(math.inf, ""))
        return f"its answer fits the problem {what}, to {percent(max(distance, 1e-6))}" if distance < needed else None

    def _factor(self, problem: Problem) -> tuple[float, str]:
        def distance(log: float) -> float:
            # Where the run ends otherwise, the search must still slope towards a factor of 1.
            with suppress(InputError):
                return min(self._distance(diffusing(problem, math.exp(log))), 10 + abs(log))
            return math.inf

        widest = math.log(_WIDEST_FACTOR)
        found = scipy.optimize.minimize_scalar(
            distance, bounds=(-widest, widest), options={"xatol": 5e-4, "maxiter": 25}
        )
        return found.fun, f"with {math.exp(found.x):.3g} times the diffusion"

    def _distance(self, problem: Problem) -> float:
        distances = []
        for asked, (end, theirs) in zip(self._asked, self._theirs, strict=True):
            schemes = list(asked)[-3:]
            if not self._same_scheme:
                grids = TUNING[problem.domain].our_grids
                schemes = [Scheme(L, tol=1e-5, convection="upwind", until=schemes[0].until) for L in grids]
            if ending(our_answer(problem, schemes[0])) != end != ending(our_answer(problem, schemes[-1])):
                return math.inf
            our_end, ours = self._signature({scheme: our_answer(problem, scheme) for scheme in schemes})
            if our_end != end or len(ours) != len(theirs) or not len(ours):
                return math.inf
            distances.append(size(ours - theirs) / (size(theirs) or math.ulp(0)))
        return max(distances)

    def _signature(self, asked: Mapping[Scheme, Answer | None]) -> tuple[str | None, FloatArray]:
        """Return how the finest run ends, and the limit of T, of a* or of v."""
        end = ending(list(asked.values())[-1])
        alike = list(takewhile(lambda item: ending(item[1]) == end, list(asked.items())[::-1]))[::-1]
        rows = [self._values(answer) for _, answer in alike if answer]
        if not rows or not len(rows[-1]):
            return end, np.zeros(0)
        return end, best_guess([scheme.intervals for scheme, _ in alike], np.array(rows))

    def _values(self, answer: Answer) -> FloatArray:
        if (value := value_of(answer) or answer.quenching_time) is not None:
            return np.array([value])
        problem = self._problem
        if answer.status not in ("stopped", "steady") and len(answer.x) < 2:
            return np.zeros(0)
        return resampled(answer.axes, answer.v, [side * _POINTS for side in problem.sides()]).ravel()


def _mistakes(problem: Problem) -> Iterator[tuple[str, Problem]]:
    x, *others = problem.axes
    changes: dict[str, dict[str, object]] = {
        "with d₊ and d₋ swapped": {"d_plus": problem.d_minus, "d_minus": problem.d_plus},
        "with the sign of c reversed": {"c": "0" if problem.c == "0" else f"-({problem.c})"},
        "without c": {"c": 0},
        "with θ ignored (θ = 1)": {"theta": 1},
        "with κ ignored (κ = 1)": {"kappa": 1},
        "with σ ignored (σ = 2)": {"sigma": 2},
        "with ψ ignored (ψ = 0)": {"psi": 0},
        "without its forcing": {"forcing": 0},
        "with d₊, d₋ and c frozen at t = 0": {
            key: problem.coefficient(key).substituted({"t": 0}) for key in x.operator
        },
        "with its profile ignored (f = 1)": {"profile": 1},
        "with its weight ignored (w = 1)": {"weight": 1},
    }
    changes |= {"with its load ignored (λ = 1)": {"load": 1}} if problem.sought != "load" else {}
    changes |= {"with its reaction ignored": {"reaction": None}}
    for key in problem.terms_in_v[1:]:
        changes |= {
            f"with the sign of {key} reversed": {key: f"-({problem.coefficient(key)})"},
            f"with half of {key}": {key: f"({problem.coefficient(key)})/2"},
            f"with {key} = 0": {key: 0},
            f"with v = 0 in place of {key}": {key: None},
        }
    if problem.terms_in_v[1:]:
        changes |= {"with v = 0 in place of every flux": dict.fromkeys(problem.terms_in_v[1:])}
        changes |= {"with its two ends swapped": {"left_flux": problem.right_flux, "right_flux": problem.left_flux}}
    for n in {1, x.dimension - 1, x.dimension + 1} - {0} if problem.ball else ():
        changes |= {f"in a ball of dimension {n}": {"ball": n}}
    # At σ = 2 only the sum of d₊ and d₋ counts, and with equal ones a factor says the same more plainly.
    if problem.d_plus != problem.d_minus or problem.sigma != "2":
        changes |= {"without d₊": {"d_plus": 0}, "without d₋": {"d_minus": 0}}
    for y in others:
        in_x = {y.key(key): problem.coefficient(key).substituted({"x": "y"}) for key in x.operator}
        changes |= {
            "with the operator of x in y too": {"sigma_y": problem.sigma, **in_x},
            "with sigma_y ignored (σ_y = σ)": {"sigma_y": problem.sigma},
            "with d₊ and d₋ swapped in y": {"d_plus_y": problem.d_minus_y, "d_minus_y": problem.d_plus_y},
            "with the sign of c_y reversed": {"c_y": f"-({problem.coefficient('c_y')})"},
            "without c_y": {"c_y": 0},
            "with x and y exchanged in the profile": {"profile": problem.profile.substituted({"x": "y", "y": "x"})},
        }
    for name, factor in (("twice", 2.0), ("half", 0.5)):
        with suppress(InputError):
            yield f"with {name} the diffusion", diffusing(problem, factor)
    for what, change in changes.items():
        with suppress(InputError):
            yield what, replace(problem, **change)


def _with_numbers(problem: Problem) -> Problem:
    """Write the parameters into the coefficients, so that a mistake in one changes the equation and not them."""
    try:
        return replace(problem, **spelled_out(problem, {"length": "a"}))
    except InputError:
        return replace(problem, b=None, c=problem.coefficient("c"))
