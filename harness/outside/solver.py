"""A solver under test: a Python function or a program."""

import atexit
import json
import shutil
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cases import InputError, Problem, Scheme
from cases.case import Case
from cases.errors import SolverError, quoted, require_known
from cases.limits import DEFAULT_TIMEOUT
from cases.model import LATER_KEYS, to_settings
from harness.measure.both import Solvers
from harness.outside import protocol
from harness.outside.process import Child
from harness.outside.protocol import NEED_VALUES, Answer, Unsupported
from harness.outside.splitting import split_command

# Importing a solver is not solving: a short --timeout must not cut it off.
_LEAST_LOAD_SECONDS = 30.0
# How often a program may ask for the values of the coefficients in one solve.
_MOST_QUESTIONS = 5
# One host a Python solver in each process, kept between solves to save its imports.
_hosts: dict[str, Child] = {}


@dataclass(frozen=True)
class OutsideSolver:
    """`function` is FILE.py:NAME or MODULE:NAME; `command` is a command line. Exactly one is given.

    `supports` names the keys of later releases that it understands.
    """

    function: str | None = None
    command: str | None = None
    own_scheme: bool = False
    timeout: float = DEFAULT_TIMEOUT
    supports: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.function or self.command or ""

    def takes(self, cases: Sequence[Case]) -> list[Case]:
        """Return the cases that use no key which the solver would ignore, and then be failed for."""
        unknown = set(LATER_KEYS) - set(self.supports)
        needs = {case: unknown & to_settings(case.problem, case.scheme).keys() for case in cases}
        if not (taken := [case for case in cases if not needs[case]]):
            keys = ",".join(sorted(set().union(*needs.values())))
            raise InputError(f"every selected case uses {keys}; if the solver understands that, add --supports {keys}")
        return taken

    def require_usable(self) -> None:
        """Refuse a solver that cannot even be started, before any case is run."""
        if (self.function is None) == (self.command is None):
            raise InputError("give either --solver or --solver-command")
        if not self.timeout > 0:
            raise InputError(f"timeout is {self.timeout}; it must be positive")
        require_known("key in --supports", self.supports, LATER_KEYS)
        if self.function is None:
            program = next(iter(self._arguments()), "")
            if not shutil.which(program):
                raise InputError(f"--solver-command: {quoted(program)} is not a program that can be run")
            return
        where, _, name = self.function.rpartition(":")
        if not where or not name:
            raise InputError(f"--solver is {quoted(self.function)}; write FILE.py:NAME or MODULE:NAME")
        if where.endswith(".py") and not Path(where).is_file():
            raise InputError(f"--solver: there is no file {where}")
        try:
            _hosts[self.function] = self._host()
        except SolverError as error:
            raise InputError(f"--solver {self.function}: {error}") from None

    def solve(self, problem: Problem, scheme: Scheme) -> Answer:
        """Raise Unsupported if the solver declines, and SolverError with the cause if it misbehaves."""
        answer, questions = self._exchange(protocol.request(problem, scheme, self.supports)), 0
        while self.command and answer.get("status") == NEED_VALUES:
            if (questions := questions + 1) > _MOST_QUESTIONS:
                raise SolverError(
                    f"the solver still answers {NEED_VALUES} after {_MOST_QUESTIONS} requests with values"
                )
            values = protocol.values_for(problem, answer)
            answer = self._exchange(protocol.request(problem, scheme, self.supports, values))
        if problem.length is None:
            return protocol.read_length(answer)
        return protocol.read_run(answer, None if self.own_scheme else scheme.intervals + 1)

    def _exchange(self, request: bytes) -> dict[str, Any]:
        if self.function is None:
            child = Child(self._arguments())
            output = child.exchange(request, self.timeout, last=True)
            child.stop()
        else:
            child = self._host()
            output = child.exchange(request, self.timeout, last=False)
            _hosts[self.function] = child
        return protocol.read_object(output)

    def _arguments(self) -> list[str]:
        try:
            return split_command(self.command or "")
        except ValueError as error:
            raise InputError(f"--solver-command: {error}") from None

    def _host(self) -> Child:
        """Take the running host out of the store, so that one which fails is not found there again."""
        if self.name in _hosts:
            return _hosts.pop(self.name)
        # -P: a `cases.py` or `reference.py` in the user's folder must not hide our packages.
        child = Child([sys.executable, "-P", "-m", "harness.outside.host", self.name])
        greeting = json.loads(child.exchange(b"", max(self.timeout, _LEAST_LOAD_SECONDS), last=False))
        if "raised" in greeting:
            child.stop()
            raise SolverError(f"cannot load it: {greeting['raised']}")
        return child


def supported_keys(given: str | Iterable[str]) -> tuple[str, ...]:
    """Return the keys in one text or several, each of which may list some with commas."""
    text = given if isinstance(given, str) else ",".join(given)
    return tuple(dict.fromkeys(text.replace(",", " ").lower().split()))


@atexit.register
def stop_hosts() -> None:
    while _hosts:
        _hosts.popitem()[1].stop()


@dataclass
class OutsideRuns:
    """What the checks of a solver under test are given: its runs on one case, and our own solvers."""

    solver: OutsideSolver
    ours: Solvers
    _answers: dict[Scheme, Answer | None] = field(default_factory=dict)
    _failure: SolverError | None = None

    def solve(self, scheme: Scheme) -> Answer | None:
        """Return its solution, or None if it declines. After one failure the case is not tried again."""
        if self._failure is not None:
            raise self._failure
        if scheme not in self._answers:
            try:
                self._answers[scheme] = self.solver.solve(self.ours.case.problem, scheme)
            except Unsupported:
                self._answers[scheme] = None
            except SolverError as error:
                self._failure = error
                raise
        return self._answers[scheme]

    def solve_somehow(self, scheme: Scheme) -> Answer | None:
        """For a solver with a scheme of its own: if it declines, ask again without the keys of scheme (2.8)."""
        bare = Scheme(scheme.intervals, tol=scheme.tol, convection=scheme.convection, until=scheme.until)
        return self.solve(scheme) or self.solve(bare) or self.solve(replace(bare, convection="forward"))
