"""The critical length or load, as the fold of the steady problem S v + source + forcing = 0."""

from fractions import Fraction
from itertools import product

from cases import InputError, Problem, Scheme, limits
from cases.folds import (
    FARTHEST,
    RANGES,
    Critical,
    CriticalLoad,
    NoFold,
    critical_value,
    ends_at_limit,
    none_up_to,
    regular_at_limit,
)
from cases.rewriting import steady_problem
from cases.runnable import require_reference_grid
from cases.solution import LOST_BRANCH, CriticalLength
from reference.arithmetic.precision import DIGITS, Number, Precision
from reference.solver.operator import Discretisation
from reference.solver.steady import State, SteadyStates

_POINTS = 100
_HALVINGS = 9
_MIXED = 1e-3


def critical_length(problem: Problem, scheme: Scheme | None = None, digits: int = DIGITS) -> CriticalLength[Number]:
    """Find the critical length a* on a grid, as an mpmath number.

    Parameters
    ----------
    problem : Problem
        Its own length and ψ play no part.
    scheme : Scheme, optional
        The grid, which by default has 100 intervals.
    digits : int
        The least number of digits to compute with.

    Returns
    -------
    CriticalLength
        Its value has all the working digits of this one search.

    Examples
    --------
    >>> import reference
    >>> from cases import Problem, Scheme
    >>> str(reference.critical_length(Problem(), Scheme(intervals=2)).critical_length)[:32]
    '1.414213562373095048801688724209'
    """
    found = critical(steady_problem(problem, "length"), scheme or Scheme(), digits)
    assert isinstance(found, CriticalLength)
    return found


def critical_load(problem: Problem, scheme: Scheme | None = None, digits: int = DIGITS) -> CriticalLoad[Number]:
    """Find the load λ* at the first fold of the steady states on a grid, as an mpmath number.

    Parameters
    ----------
    problem : Problem
        It needs a length. Its own load plays no part.
    scheme : Scheme, optional
        The grid, which by default has 100 intervals.
    digits : int
        The least number of digits to compute with.

    Returns
    -------
    CriticalLoad
        Its value has all the working digits of this one search.

    Examples
    --------
    >>> import reference
    >>> from cases import Problem, Scheme
    >>> str(reference.critical_load(Problem(length=1, theta=2), Scheme(intervals=2)).critical_load)[:32]
    '1.185185185185185185185185185185'
    """
    found = critical(steady_problem(problem, "load"), scheme or Scheme(), digits)
    assert isinstance(found, CriticalLoad)
    return found


def critical(problem: Problem, scheme: Scheme, digits: int = DIGITS) -> Critical:
    """Return the critical value that the problem asks for."""
    problem = steady_problem(problem)
    require_reference_grid(problem, scheme)
    problem.nonlinearity.require_defined()
    branch = _Branch(Discretisation(Precision(problem, digits), scheme))
    fixed_ends = not any(problem.free_ends)
    try:
        known = problem.sought == "length" and problem.nonlinearity.is_convex and fixed_ends
        value = branch.largest_length() if known else branch.first_fold()
    except NoFold as reason:
        return critical_value(problem, None, (str(reason),))
    if value is None:
        return critical_value(problem, None, (LOST_BRANCH,))
    warnings = [
        f"{name} changes its shape with the length, and the reference does not look for a fold on a shorter one"
        for name in problem.reshaped_by_length
    ]
    return critical_value(problem, value, tuple(warnings), branch.grid.sides(value))


class _Branch(SteadyStates):
    def largest_length(self) -> Number:
        """Follow the branch until da/d(mean) changes sign."""
        mp, problem = self.precision.mp, self.precision.problem
        layout, count, g = self.grid.layout, len(problem.axes), problem.nonlinearity
        mean = mp.mpf(g.clock.reach(0.0)) / 2 / count
        # The mean of the sine of the phase is 2/π, or 1 between two free ends.
        modes = (
            [
                mp.sinpi(self.precision.ratio(first + (last - first) * each)) * (mp.pi / 2 if last > first else 1)
                for each in shares
            ]
            for (first, last), shares in zip(layout.phases, self.grid.shares, strict=True)
        )
        arch = self.precision.vector(mean * mp.fprod(each) for each in product(*modes))
        guesses, middle = [], [(Fraction(1, 2),) * count]
        for axis, side in zip(problem.axes, self.grid.sides(mp.one), strict=True):
            diffusion = sum(self.precision.coefficient(key, middle, 0, mp.one)[0] for key in axis.operator[:2])
            reach = mp.pi**2 * diffusion * mean * count**2 / g.value(0.0) / problem.usual_sizes[0]
            guesses.append(reach ** (1 / self.precision.constant(axis.sigma)) / side)
        if not (guess := max(guesses)):
            raise InputError("a critical length needs d_plus + d_minus > 0")
        while not self.grid.sample("profile", 0, guess).any():
            if (guess := guess * 3 / 2) > limits.LENGTH[1]:
                raise InputError("a critical length needs a profile that is not zero on every node")
        # Under a narrow profile that mean may lie past the fold already.
        tries = product((1, 8), (0, 1, -1, 3, -3))
        starts = (self.newton(mean / k, arch // k, guess * mp.mpf(2) ** power, self.rough) for k, power in tries)
        state = next((each for each in starts if each and each.mixed < _MIXED), None)
        stride = mean / 4
        for _ in range(_POINTS):
            if state is None or stride < mean / 4**_HALVINGS:
                break
            following = self.advance(state, state.mean + mp.sign(state.da) * stride, self.rough)
            if following and following.da * state.da <= 0:
                if (top := self.summit(state, following)) and top.mixed < _MIXED**3:
                    return top.value
            elif following and following.mixed < _MIXED:
                state = following
                continue
            stride /= 4
        return None

    def first_fold(self) -> Number:
        """Follow the branch of any source from a small length or load. It may have no fold."""
        problem, mp, number = self.precision.problem, self.precision.mp, self.precision.number
        g, state = problem.nonlinearity, self.small()
        farthest, allowed, share = min(state.value * FARTHEST, RANGES[problem.sought or ""][1] / 3), mp.inf, 0.3
        for _ in range(10 * _POINTS):
            reach = self._reach(state.v)
            clear = min(reach, g.stride / share) if number(state.v.max()) < g.surveyed else reach
            stride = min(allowed, share * min(clear / number(abs(state.dv).max()), 2 * state.value / abs(state.da)))
            if not (following := self.advance(state, state.mean + mp.sign(state.da) * stride, self.rough**2)):
                if (share := share / 2) < 1e-4:
                    break
                continue
            if following.da * state.da <= 0:
                if (top := self.summit(state, following)) and (top.mean - state.mean) * (
                    top.mean - following.mean
                ) <= 0:
                    return top.value
                allowed = stride / 3
                continue
            # Two folds may lie close together. A stride stays near where a falling slope would reach zero.
            fall = 1 - following.da / following.value / (state.da / state.value)
            allowed = 1.5 * stride * max((1 - fall) / fall, 1e-3) if fall > 0 else mp.inf
            state, share, top = following, min(2 * share, 0.3), number(following.v.max())
            if state.value > farthest:
                raise none_up_to(problem, float(state.value))
            if top > (1 - 1e-6) * g.limit and not g.is_singular:
                raise regular_at_limit(problem)
            if abs(state.da) * reach < 1e-10 * state.value and top > 0.99 * g.scale:
                raise NoFold(
                    f"{ends_at_limit(problem)}, near {float(state.value):.6g}, and the reference finds only folds"
                )
        return None

    def summit(self, old: State, new: State) -> State | None:
        """Apply the secant method to da/d(mean) = 0. a is flat there, so half the digits in the mean suffice."""
        for _ in range(_POINTS):
            mean = new.mean - new.da * (new.mean - old.mean) / (new.da - old.da)
            change = abs(mean - new.mean) / self.scale
            following = self.advance(new, mean, max(self.fine, min(self.rough, change**3)))
            if following is None:
                break
            if change < self.fine:
                return following
            old, new = new, following
        return None
