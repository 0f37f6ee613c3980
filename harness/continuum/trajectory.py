"""The states of one run of the equation at one level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cases import Problem
from cases.numerics.arrays import FloatArray
from harness.continuum.levels import Level
from harness.continuum.space import Moving


@dataclass(frozen=True)
class State(Moving):
    """v at one time, with v_t as its change."""

    t: float

    @cached_property
    def height(self) -> float:
        return float(np.abs(self.v).max())


@dataclass(frozen=True)
class Trajectory:
    """How a run ended, and its state after each step.

    `work` grows with the size of its matrices, a step at a time, and so is a measure of time that is the same on every
    machine. `unseen` is the largest share of an expression that its meshes may have missed. `left` is T − t after
    the last state, unless the clock gives that.
    """

    status: str
    level: Level
    states: Sequence[State]
    work: float
    unseen: float
    left: float | None = None

    @property
    def last(self) -> State:
        return self.states[-1]


def time_left(problem: Problem, v: FloatArray, v_t: FloatArray) -> FloatArray:
    """Return when the clock, which falls almost linearly before quenching, would reach zero."""
    with np.errstate(divide="ignore"):
        return problem.nonlinearity.clock.reach(v) / np.maximum(v_t, 0)
