"""A solver under test: a Python function or a program."""

import atexit
import hashlib
import json
import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cases import InputError, Problem, Scheme
from cases.case import Case
from cases.errors import SolverError, quoted, require_known
from cases.features import feature_of, features
from cases.limits import DEFAULT_ACCURACY, DEFAULT_TIMEOUT
from cases.problem import PROBLEM_KEYS
from cases.scheme import SCHEME_KEYS
from cases.solution import singular_status
from harness.outside import protocol
from harness.outside.bundle import Bundle, named_in, pack, sources
from harness.outside.command_line import split_command
from harness.outside.process import Child, children_cpu_time, end_survivors
from harness.outside.protocol import CRITICAL_LENGTH, CRITICAL_LOAD, NEED_VALUES, Answer

SUPPORTS = (*filter(None, map(feature_of, PROBLEM_KEYS + SCHEME_KEYS)), CRITICAL_LENGTH, CRITICAL_LOAD)
# Importing a solver is not solving: a short --timeout must not cut it off.
_LEAST_LOAD_SECONDS = 30.0
# How often a program may ask for the values of the coefficients in one solve.
_MOST_QUESTIONS = 5
# One host a Python solver in each process, kept between solves to save its imports.
_hosts: dict[str, Child] = {}
_folders = ExitStack()


@dataclass(frozen=True)
class OutsideSolver:
    """`function` is FILE.py:NAME or MODULE:NAME; `command` is a command line. Exactly one is given.

    `supports` names what it understands beyond the paper's keys. The other fields are the options of `run`,
    but for the `digests` of its files, by their names.
    """

    function: str | None = None
    command: str | None = None
    own_scheme: bool = False
    timeout: float = DEFAULT_TIMEOUT
    supports: tuple[str, ...] = ()
    grids: tuple[int, ...] = ()
    order: float | None = None
    time_order: float | None = None
    accuracy: float | None = None
    exact_only: bool = False
    bundle: Bundle | None = field(default=None, repr=False)
    digests: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def name(self) -> str:
        return self.function or self.command or ""

    @property
    def tolerance(self) -> float:
        """The relative error that the limit of its answers may have."""
        return self.accuracy or DEFAULT_ACCURACY

    @property
    def options(self) -> list[str]:
        """The words of the command line that choose this solver and its checks."""
        return [
            *("--solver" if self.function else "--solver-command", self.name),
            *["--exact-only" if self.exact_only else "--own-scheme"] * self.own_scheme,
            *["--supports", ",".join(self.supports)] * bool(self.supports),
            *["--grids", ",".join(map(str, self.grids))] * bool(self.grids),
            *["--order", f"{self.order or 0:g}"] * bool(self.order),
            *["--time-order", f"{self.time_order or 0:g}"] * bool(self.time_order),
            *["--accuracy", f"{self.accuracy or 0:g}"] * bool(self.accuracy),
            *["--timeout", f"{self.timeout:g}"] * (self.timeout != DEFAULT_TIMEOUT),
        ]

    def label(self, folder: Path) -> str:
        """Return the name of its stored tables, which is the same from any working folder and on any machine."""

        def short(word: str) -> str:
            if not os.path.isfile(word):  # noqa: PTH113
                return word
            # An interpreter is often a link out of the folder.
            path, root = Path(word).resolve(), folder.resolve()
            return path.relative_to(root).as_posix() if path.is_relative_to(root) else Path(word).name

        if self.function is None:
            return "-".join(short(word).replace("/", ".").lstrip("-") for word in self._arguments())
        where, _, name = self.function.rpartition(":")
        return f"{short(where).removesuffix('.py').replace('/', '.')}.{name}"

    def with_digests(self) -> "OutsideSolver":
        files = sources(self.function.rpartition(":")[0]) if self.function else named_in(self._arguments())
        return replace(self, digests=tuple((name, hashlib.sha256(content).hexdigest()) for name, content in files))

    @property
    def digest(self) -> str:
        """One short digest of all its files."""
        digests = sorted(digest for _, digest in self.digests)
        return (digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest())[:12]

    def packed(self) -> "OutsideSolver":
        """Return the solver with its files, for a machine that does not have them."""
        return replace(self, bundle=pack(self.function.rpartition(":")[0])) if self.function else self

    def lacks(self, problem: Problem, scheme: Scheme) -> set[str]:
        """Return the keys in use that the solver would ignore, and so answer for another problem."""
        return features(problem, scheme).keys() - {*self.supports, problem.sought}

    def takes(self, cases: Sequence[Case]) -> list[Case]:
        """Return the cases that use no key which the solver would ignore, and then be failed for."""
        needs = {case: self.lacks(case.problem, case.scheme) for case in cases}
        if not (taken := [case for case in cases if not needs[case]]):
            require_supported("every selected case", set().union(*needs.values()))
        return taken

    def require_usable(self) -> None:
        """Refuse a solver that cannot even be started, before any case is run."""
        if (self.function is None) == (self.command is None):
            raise InputError("give either --solver or --solver-command")
        if not self.timeout > 0:
            raise InputError(f"timeout is {self.timeout}; it must be positive")
        require_known("key in --supports", self.supports, SUPPORTS)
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

    def solve(self, problem: Problem, scheme: Scheme, history: bool = False) -> Answer:
        """Raise Declined if the solver declines, and SolverError with the cause if it misbehaves."""
        answer, questions = self._first(problem, scheme, history), 0
        while self.command and answer.get("status") == NEED_VALUES:
            if (questions := questions + 1) > _MOST_QUESTIONS:
                raise SolverError(
                    f"the solver still answers {NEED_VALUES} after {_MOST_QUESTIONS} requests with values"
                )
            values = protocol.values_for(problem, answer)
            answer = self._exchange(protocol.request(problem, scheme, self.supports, values, history))
        if problem.sought:
            return replace(protocol.read_critical(answer, problem.sought), seconds=answer.get("seconds"))
        nodes = [None if self.own_scheme else L + 1 for L in problem.layout(scheme).intervals]
        run = replace(protocol.read_run(answer, nodes, singular_status(problem)), seconds=answer.get("seconds"))
        return replace(run, by_step=protocol.read_history(answer, len(nodes))) if history else run

    def _first(self, problem: Problem, scheme: Scheme, history: bool) -> dict[str, Any]:
        try:
            return self._exchange(protocol.request(problem, scheme, self.supports, None, history))
        except SolverError as error:
            if problem.let and "let" not in self.supports:
                raise type(error)(f"{error}. It is sent the names of let only with --supports let") from None
            raise

    def _exchange(self, request: bytes) -> dict[str, Any]:
        if self.function is None:
            start, child = children_cpu_time(), Child(self._arguments())
            output = child.exchange(request, self.timeout, last=True)
            child.stop()
            return protocol.read_object(output) | {"seconds": children_cpu_time() - start}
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
        place = [self.name]
        if self.bundle:
            folder, (where, _, name) = _folders.enter_context(self.bundle.opened()), self.name.rpartition(":")
            place = [f"{folder / self.bundle.files[0][0]}:{name}" if where.endswith(".py") else self.name, str(folder)]
        # -P: a `cases.py` or `reference.py` in the user's folder must not hide our packages.
        child = Child([sys.executable, "-P", "-m", "harness.outside.host", *place])
        greeting = json.loads(child.exchange(b"", max(self.timeout, _LEAST_LOAD_SECONDS), last=False))
        if "raised" in greeting:
            child.stop()
            raise SolverError(f"cannot load it: {greeting['raised']}")
        return child


def require_supported(user: str, lacking: set[str]) -> None:
    """Refuse the keys that a solver `lacks`, if there are any."""
    if keys := ",".join(sorted(lacking)):
        raise InputError(f"{user} uses {keys}; if the solver understands that, add --supports {keys}")


@atexit.register
def stop_hosts() -> None:
    while _hosts:
        _hosts.popitem()[1].stop()
    end_survivors()
    _folders.close()
