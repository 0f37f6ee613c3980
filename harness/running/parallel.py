"""Running independent tasks in this process, on local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from numbers import Integral
from types import ModuleType
from typing import TypeVar

from cases import InputError
from harness.running.cluster import Cluster
from harness.support.environment import environment
from harness.support.progress import with_progress
from harness.support.threads import one_thread

Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class _Pool:
    """Our processes that wait for work, and the children that the caller had before."""

    idle: list[ProcessPoolExecutor] = field(default_factory=list)
    others: set[object] = field(default_factory=lambda: set(multiprocessing.active_children()))


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on `jobs` local processes (None: one a core), or on a Dask cluster."""

    jobs: int | None = None
    cluster: Cluster | None = None
    progress: bool = False
    _pool: _Pool | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.jobs is not None and not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise InputError(f"jobs is {self.jobs!r}; it must be a whole number from 1, or None for one a core")

    @classmethod
    def chosen(cls, jobs: int | None, scheduler: str | None, wait: float, progress: bool) -> "Workers":
        return cls(jobs, Cluster(scheduler, wait) if scheduler else None, progress)

    def environment(self) -> dict[str, str]:
        """Return the versions with which the tasks were computed."""
        return self.cluster.environment() if self.cluster else environment()

    @contextmanager
    def kept(self) -> Iterator["Workers"]:
        """Keep the local processes from one `map` to the next, for work that comes in many short rounds."""
        pool = _Pool()
        try:
            yield replace(self, _pool=pool)
        finally:
            for worker in pool.idle:
                worker.shutdown(cancel_futures=True)

    def map(
        self,
        function: Callable[[Task], Answer],
        tasks: Sequence[Task],
        lost: Callable[[Task, str], Answer],
        noun: str = "tasks",
    ) -> Iterator[tuple[Task, Answer]]:
        """Yield each task with its answer as it finishes. `lost` answers for one that killed its worker."""
        finished = self._map(function, tasks, lost)
        return with_progress(finished, len(tasks), noun) if self.progress else finished

    def _map(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], lost: Callable[[Task, str], Answer]
    ) -> Iterator[tuple[Task, Answer]]:
        if self.cluster and tasks:
            return self.cluster.map(function, tasks, lost)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        jobs = min(self.jobs or cores, len(tasks))
        if jobs <= 1:
            return ((task, _on_one_thread(function, task)) for task in tasks)
        return self._on_kept(function, tasks, lost, jobs)

    def _on_kept(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], lost: Callable[[Task, str], Answer], jobs: int
    ) -> Iterator[tuple[Task, Answer]]:
        with self.kept() if self._pool is None else nullcontext(self) as kept:
            assert kept._pool is not None
            yield from _on_processes(function, tasks, lost, jobs, kept._pool)


def _on_one_thread(function: Callable[[Task], Answer], task: Task) -> Answer:
    with one_thread():
        return function(task)


def _start_worker() -> None:
    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # As an exception, so that a solver under test that this worker started is ended too.
    signal.signal(signal.SIGTERM, lambda *_: _raise_exit())
    threading.Thread(target=end_with_parent, daemon=True).start()


def _raise_exit() -> None:
    raise SystemExit(1)


@contextmanager
def _script_hidden(function: Callable[..., object]) -> Iterator[None]:
    """Keep a new process from running the caller's script again, so that the script needs no guard for `__main__`."""
    script = sys.modules["__main__"]
    if function.__module__ != "__main__":
        sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _on_processes(
    function: Callable[[Task], Answer],
    tasks: Sequence[Task],
    lost: Callable[[Task, str], Answer],
    jobs: int,
    pool: _Pool,
) -> Iterator[tuple[Task, Answer]]:
    # One executor a worker: a pool that loses a process fails all its tasks, and cannot say which one did it.
    def new_worker() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)

    waiting, idle = deque(tasks), pool.idle
    idle += [new_worker() for _ in range(jobs - len(idle))]
    running: dict[Future[Answer], tuple[Task, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                task, worker = waiting.popleft(), idle.pop()
                with _script_hidden(function):
                    running[worker.submit(_on_one_thread, function, task)] = (task, worker)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, worker = running.pop(future)
                try:
                    answer = future.result()
                except (BrokenProcessPool, SystemExit):
                    worker.shutdown(wait=False)
                    answer, worker = lost(task, "its worker process died"), new_worker()
                idle.append(worker)
                yield task, answer
    finally:
        if running:
            ours = set(multiprocessing.active_children()) - pool.others
            for process in ours:
                process.terminate()
            for process in ours:
                process.join(0.5)
                process.kill()
        for _, worker in running.values():
            worker.shutdown(cancel_futures=True)
