"""One run of the equation at one level, on a mesh that follows the solution."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cases import Problem
from cases.errors import SolverError
from cases.numerics.arrays import FloatArray
from cases.solution import LATEST, SURVEY_STRIDE, end_of_run, never_ends, not_singular, out_of_reach, singular_status
from harness.apriori.events import step_without_event
from harness.apriori.steady import traps
from harness.continuum import radau
from harness.continuum.adaptation import Demands, Sampled, boxes
from harness.continuum.galerkin import System
from harness.continuum.gauge import Gauge
from harness.continuum.inflow_layers import THINNEST, with_layers
from harness.continuum.levels import TUNING, Level
from harness.continuum.parts import Reaction, reaction_of
from harness.continuum.plane import Systems
from harness.continuum.singularity import around_peak, highest, times_left
from harness.continuum.space import Points, Space, inside
from harness.continuum.terms import sampler_of
from harness.continuum.trajectory import State, Trajectory, time_left

_MOST_STEPS = 5_000
# A step covers at most this share of the time that is predicted to remain.
_REACH = 0.68
# A step that covers this share of it is close to a singularity. The next is shorter, and needs a finer mesh.
_APPROACH = 0.3
# Terms that depend on t lower the order of a step, so its estimate counts this many times more.
_FORCED = 5.0
# The rest of the way is extrapolated once it is this many of the level's errors long: with a clock, and without.
_LAST_STRETCH = {True: 30.0, False: 10.0}
# A light part of the domain can collapse far faster than the time scale says. That is believed once the time that the
# source alone needs has fallen to this share of its first value, and the time left to this share of the stretch.
_COLLAPSE = 1e-3
# Round-off in a huge v can stall the steps. The stretch is then this many times longer, and all of it enters the bar.
_STALLED = 100.0
# Newton's method ends with a correction of this many of the level's errors. The next would be ten times smaller.
_NEWTON = 5.0
# A step that needs more iterations than this is taken again with a new Jacobian.
_SLOW_NEWTON = 8
# v has come to κ at this share of it.
_ARRIVED = 1e-9
# A negative v plunges if at its rate it would have fallen by this many times its size since the start.
_PLUNGE = 300
_CLOSE = 1e-14


def evolve(problem: Problem, until: float | None, level: Level, most_work: float = math.inf) -> Trajectory:
    """Integrate to just before quenching, to `until`, or until the solution has settled."""
    with np.errstate(all="ignore"):
        return _Evolution(problem, until, level, most_work).run()


def states_at(problem: Problem, run: Trajectory, times: Iterable[float]) -> Iterator[State]:
    """Yield the state at each time, by a step from the run's last before it. After the run's end it is the last."""
    evolution, steps = _Evolution(problem, None, run.level), [state.t for state in run.states]
    with np.errstate(all="ignore"):
        evolution.start()
    for t in times:
        with np.errstate(all="ignore"):
            state = run.last if t >= steps[-1] else evolution.onwards(run.states[bisect_right(steps, t) - 1], t)
        yield state


class _Evolution:
    def __init__(self, problem: Problem, until: float | None, level: Level, most_work: float = math.inf) -> None:
        self.problem, self.level, self.most_work = problem, level, most_work
        self.g, self.reaction, self.tuning = problem.nonlinearity, reaction_of(problem), TUNING[problem.domain]
        self.sampler = sampler_of(problem, level.nearest)
        self.end = end_of_run(problem, until)
        # The time that the source alone needs to quench the highest point of ψ.
        self.quickest = problem.time_scale
        self.work = self.unseen = 0.0
        self.tolerance = level.step / (1 if problem.autonomous else _FORCED)
        self.gauge = Gauge(self.sampler, self.quickest, self.end)

    def run(self) -> Trajectory:
        state = self.start()
        states = [state]
        h, left = 0.15 * self.level.step ** (1 / 3) * self.gauge.duration, math.inf
        for _ in range(_MOST_STEPS):
            before, left = left, float(time_left(self.problem, state.v, state.change).min())
            if not self.g.is_convex and left < self.quickest / 30:
                # Under a weak singularity v stays so smooth that no node need lie near its peak.
                peak = highest(*around_peak(state))
                at_peak = time_left(self.problem, *(state.space.at(each, peak) for each in (state.v, state.change)))
                left = min(left, max(at_peak.item(), 1e-3 * left))
            if h > _APPROACH * left and left < before < math.inf:
                h *= max(left / before, 1 - _REACH) ** 0.8
            # A pulse can drive v up fast and stop short of κ, so the source alone must be enough to finish.
            share = self._share_left(state.v)
            alone = self.problem.time_scale * share
            if self.problem.autonomous and share < _COLLAPSE:
                alone = min(alone, left / _COLLAPSE)
            # A formula may have been sampled at a t or a v where it is far stronger than at the singularity.
            scale = self.quickest if self.g.is_convex else max(self.quickest, state.t / 100)
            stretch = _LAST_STRETCH[self.g.is_convex] * self.level.error * min(state.t, scale)
            if self.g.is_convex and max(left, alone / 2) < stretch and state.t + left <= self.end:
                return Trajectory("quenched", self.level, states, self.work, self.unseen)
            stretch *= _STALLED if (stalls := h < left / _STALLED) else 1
            if not self.g.is_convex and left < 10 * stretch and (rest := self._rest_of_run(state, stretch)):
                unseen = max(self.unseen, stalls * rest / state.t)
                return Trajectory(singular_status(self.problem), self.level, states, self.work, unseen, rest)
            if state.t >= self.end:
                return Trajectory("stopped", self.level, states, self.work, self.unseen)
            settled = np.abs(state.change).max() * state.t < self.level.error * max(self.g.scale, np.abs(state.v).max())
            if settled and self.end == math.inf and state.t > self.problem.time_scale and self._rests(state):
                return Trajectory("steady", self.level, states, self.work, self.unseen)
            if (
                not self.g.is_convex
                and self.end == math.inf
                and state.t > max(LATEST * self.problem.time_scale, 100 * h)
            ):
                raise never_ends(state.t, max(state.v, key=abs))
            state, h = self._advance(state, min(h, _REACH * left, self.end - state.t, self._longest(state)), left)
            states.append(state)
            if len(states) % SURVEY_STRIDE == 0:
                self.g.require_defined(state.t)
        raise SolverError(f"the equation took {_MOST_STEPS} steps to reach t = {state.t:.6g}; give an earlier until")

    def onwards(self, state: State, t: float) -> State:
        if state.space is not self.maker.space:
            self._use(state.space, self.maker)
        self.end, h, self.gauge = t, t - state.t, Gauge(self.sampler, self.quickest, t)
        # So close to a state, a step would be lost in round-off.
        while t - state.t > _CLOSE * t:
            state, h = self._advance(state, min(h, t - state.t))
        return state

    def _longest(self, state: State) -> float:
        """The bar sees the error of a step only if finer levels take shorter ones, which its estimate need not ask.

        A flux lowers the order of a step. And where terms depend on t, a v that has all but died out may grow again.
        """
        if self.g.is_convex:
            return math.inf
        share, longest = self.tolerance ** (1 / 6), 0.7 * self.end
        if not self.problem.autonomous and 1e-30 < state.height / self.g.seed < 1e-2 and state.t > self.quickest / 100:
            longest = min(longest, 10 * state.height / np.abs(state.change).max())
        return share * longest

    def _rest_of_run(self, state: State, stretch: float) -> float | None:
        """Return T − t under any source, once that is within the stretch and v has come most of its way."""
        alone, left = times_left(self.sampler, self.reaction, state, peak := highest(*around_peak(state)), state.t)
        if alone == math.inf and state.space.at(state.v, peak).item() > (1 - _ARRIVED) * self.g.limit:
            raise not_singular(self.problem, state.t)
        near = max(left, alone / 10) < stretch and self._share_left(
            state.space.at(state.v, peak)
        ) < _COLLAPSE * self._share_left(self.first)
        near = near or max(left, alone / 10) < _COLLAPSE * stretch
        return left if near and state.t + left <= self.end else None

    def _rests(self, state: State) -> bool:
        """Return whether Newton's correction to a stable steady state is small. That of a run which creeps is not."""
        margin = self.level.roughness * max(self.g.scale, np.abs(state.v).max())
        low, high = float(state.v.min()), float(state.v.max())
        if not self.g.is_convex and high - low <= margin and traps(self.problem, low, high, margin):
            return True
        system, reaction, weights = self.maker.at(self.sampler, 0.0), self._at(0.0), inside(state.space.nodes).ravel()
        (solve,) = system.solvers([0.0], reaction.slope(state.v), state.y)
        correction = state.space.values(solve(system.residual(state.y, self._source(reaction, state.v))))
        if not self.g.is_convex:
            response = state.space.values(solve(system.inertia(state.space.fit(1 + 0 * state.v)))) * weights
            if not response.max() > -10 * response.min():
                return False
        return bool(np.abs(correction * weights).max() < margin)

    def start(self) -> State:
        def psi(points: Points) -> tuple[FloatArray, FloatArray]:
            v = self.sampler.values("psi", points)
            return v, self.gauge.size(points, v, 0.0, 0.0)

        demands = self._demands(0.0, [psi])
        space = demands.space()
        self.unseen = demands.unseen(space)
        v = self.sampler.values("psi", space.nodes)
        self.first, self.quickest = v, self.quickest * self._share_left(v)
        self.gauge = Gauge(self.sampler, self.quickest, self.end)
        self._use(space, None)
        y = space.fit(v.ravel())
        return State(space, y, np.zeros_like(y), 0.0)

    def _demands(self, t: float, functions: Sequence[Sampled]) -> Demands:
        return with_layers(Demands(self.level, self.sampler, t, functions, thrifty=True))

    def _use(self, space: Space, earlier: Systems | None) -> None:
        self.maker = Systems(space, self.problem, self.level.floor, earlier)
        self.systems: dict[float, System] = {}
        self.stepper: radau.Stepper | None = None
        self.boxes = None if self.problem.autonomous else boxes(space, self.sampler, self.tuning.pieces)

    def _advance(self, state: State, h: float, left: float = math.inf) -> tuple[State, float]:
        """Take one step that is accurate in time and in space, and return it with the length of the next.

        `left` is the time that is predicted to remain.
        """
        start, remeshed = state, False
        while True:
            if self.boxes:
                h = step_without_event(self.problem, *self.boxes, state.t, h, self.gauge.duration, self.level.error)
            if not self.g.is_convex and (state.t + h == state.t > 0 or self._is_out_of_reach(state)):
                # Close to a singularity it is round-off that stalls the steps, and v_t is noise.
                ahead = 100 * h * (self._share_left(state.v) > _COLLAPSE * self._share_left(self.first))
                self._require_defined(np.minimum(state.v + ahead * state.change, state.v.max()), state.t + ahead)
                self.g.require_defined(state.t)
                raise out_of_reach(self.problem, state.t, state.v.min(), state.v.max())
            if (state.t + h == state.t and not self.problem.autonomous) or h < 1e-30 * self.quickest:
                thin = f", or a flux may act within less than {THINNEST:g} of the length" * bool(self.problem.inflows)
                raise SolverError(
                    f"the step size vanished at t = {state.t:.6g}; a coefficient may be singular there{thin}"
                )
            t = self.end if h == self.end - state.t else state.t + h
            if not remeshed and h > _APPROACH * left and (ready := self._prepared(state, h, left)):
                start, remeshed = ready, True
            step = self._step(start, h, t)
            if step is None and self.problem.inflows and not self.problem.autonomous:
                demands = self._demands(t, [self.gauge.sampled(state)])
                if not demands.met_by(start.space):
                    start, remeshed = state.on(demands.space(start.space, keep=True)), True
                    self._use(start.space, self.maker)
            if step is None or self._leaps(start, step):
                h /= 3
                continue
            factor = min(max(0.8 * (self.tolerance / max(step.error, 1e-300)) ** (1 / 6), 0.1), 8.0)
            if step.error > self.tolerance and not self._meets_a_jump(state.t, h):
                h *= factor
                continue
            new = State(start.space, step.y, step.rate, t)
            demands = self._demands(t, [self.gauge.sampled(each) for each in (state, new)])
            resolved = replace(demands, functions=demands.functions[1:]).met_by(new.space)
            if not resolved and (moved := self._moved(state, demands.space(new.space, keep=remeshed))):
                start, remeshed = moved, True
                continue
            self.unseen = max(self.unseen, demands.unseen(new.space))
            self._require_defined(new.v, t)
            return new, h if 0.9 < factor < 1.4 else h * max(factor, step.error > self.tolerance)

    def _prepared(self, state: State, h: float, left: float) -> State | None:
        """If the mesh will not do for this step, change to one that is likely to do for the next step too."""
        if self._demands(state.t + h, [self.gauge.sampled(state, h)]).met_by(state.space):
            return None
        functions = [self.gauge.sampled(state, each) for each in (0.0, h, h * (2 - h / left))]
        return self._moved(state, self._demands(state.t + h, functions).space(state.space))

    def _moved(self, state: State, space: Space) -> State | None:
        """In the last steps v may be within its error of κ between the nodes. A new mesh then comes too late."""
        moved = state.on(space)
        if not 2 * moved.v.max() < self.g.limit + state.v.max():
            return None
        self._use(space, self.maker)
        return moved

    def _is_out_of_reach(self, state: State) -> bool:
        """The mesh follows only a singularity to which v rises."""
        low, fall = state.v.min(), -state.change[state.v.argmin()] * state.t
        plunges = self.problem.autonomous and low < -state.v.max() / 10 and fall > _PLUNGE * (self.g.scale - low)
        return plunges or np.abs(state.v).max() > self.g.largest

    def _meets_a_jump(self, t: float, h: float) -> bool:
        """A flux that starts or jumps changes the slope of v at once. So short a step lets in next to nothing."""
        ends = (end.expression for axis in self.problem.axes for end in axis.fluxes.values())
        return h < self.level.error * self.gauge.duration / 10 and any(not t or "t" in each.names for each in ends)

    def _leaps(self, state: State, step: radau.Step) -> bool:
        """Return whether a step could pass over a peak of the source in v."""
        if self.g.stride == math.inf:
            return False
        return (
            np.abs(state.space.values(step.y) - state.v).max(initial=0, where=state.v < self.g.surveyed) > self.g.stride
        )

    def _require_defined(self, v: FloatArray, t: float) -> None:
        if term := getattr(self.reaction, "term", None):
            term.require_defined(v, self.sampler.where(self.maker.space.nodes, t), self.g.scale)
        for inflow in self.sampler.inflows(t) if len(self.problem.axes) == 1 else ():
            inflow.term.require_defined(v[[-inflow.side]], inflow.where, self.g.scale)

    def _at(self, t: float) -> Reaction:
        return self.reaction.at(lambda: self.sampler.where(self.maker.space.nodes, t))

    def _step(self, state: State, h: float, t: float) -> radau.Step | None:
        times = (
            [0.0] * (radau.STAGES + 1) if self.problem.autonomous else [state.t, *(state.t + h * radau.TIMES[:-1]), t]
        )
        known = self.systems or {times[0]: self.maker.at(self.sampler, times[0])}
        like = None if self.problem.matrix_varies else next(iter(known.values()))
        self.systems = {at: known.get(at) or self.maker.at(self.sampler, at, like) for at in times}
        systems = [self.systems[at] for at in times]
        self.work += len(state.y) ** self.tuning.work_power * (1 + self.problem.matrix_varies)
        if self.work > self.most_work:
            raise SolverError(f"the run costs too much beyond t = {state.t:.6g}")
        size = self.gauge.size(state.space.nodes, state.v, t, state.height, state.change)
        sources = {at: partial(self._source, self._at(at)) for at in self.systems}
        ahead = self.gauge.ahead(state.v, state.change, h * radau.TIMES[:, None])
        given = systems, [sources[at] for at in times], state.y, state.space.fit(ahead - state.v), size
        step, accuracy = None, _NEWTON * self.level.error
        if self.stepper and self.stepper.h == h:
            step = self.stepper.step(*given, accuracy)
        if not step or step.iterations > _SLOW_NEWTON:
            middle = radau.STAGES // 2 + 1
            slope = self._at(times[middle]).slope(ahead[middle - 1])
            self.stepper = radau.Stepper(systems[middle], slope, state.y, h)
            may_grow = (
                self.problem.inflows or self.problem.weight != "1" or h * self.problem.source_rate * slope.max() > 1
            )
            # A v that is exactly zero has no disturbance.
            if may_grow and state.height and self.stepper.outruns_growth():
                self.stepper = None
                return None
            step = self.stepper.step(*given, accuracy)
        return step if step and state.space.values(step.y).max() < self.g.limit else None

    def _share_left(self, v: FloatArray) -> float:
        return self.g.clock.time_left(float(v.max())) / self.g.clock.time_left(0.0)

    def _source(self, reaction: Reaction, v: FloatArray) -> FloatArray:
        return np.where(v < self.g.limit, reaction.value(v), np.nan)
