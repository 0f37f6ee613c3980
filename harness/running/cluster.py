"""Running tasks on a Dask cluster, which may lose workers, have none, run other code, or go away."""

import logging
import pickle
import queue
import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from cases.errors import InputError, SolverError
from cases.limits import DEFAULT_WAIT
from harness.support.environment import environment, identity
from harness.support.threads import one_thread
from harness.support.words import counted

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_CONNECT_SECONDS = 10
# A scheduler that is silent for this long counts as gone.
_REPLY_SECONDS = 30
_POLL_SECONDS = 1


class Unfinished(SolverError):
    """The cluster did not answer every task. The answers that it gave are good."""


class Cluster:
    """The scheduler at `address`. It may be without workers for `wait` seconds."""

    def __init__(self, address: str, wait: float = DEFAULT_WAIT) -> None:
        if not (isinstance(wait, int | float) and wait >= 0):
            raise InputError(f"wait is {wait!r}; it must be a number of seconds from 0")
        self._address, self._wait = address, wait
        self._environments: dict[str, dict[str, str]] = {}
        self._alone_since: float | None = None

    def environment(self) -> dict[str, str]:
        """Return the versions of the workers that have answered. Where they differ, all are listed."""
        seen, own = self._environments.values(), environment()
        return {name: "; ".join(sorted({each[name] for each in seen})) for name in own} | {
            "computed_by": counted(len(seen), "Dask worker"),
            "client": ", ".join(f"{name} {value}" for name, value in own.items()),
        }

    def map(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], lost: Callable[[Task, str], Answer]
    ) -> Iterator[tuple[Task, Answer]]:
        with self._connected() as client:
            remote, ticket = _remote(), (identity(), secrets.token_hex(8))
            try:
                self._watch(client)
                for worker, (theirs, _) in self._ask(client, remote, *ticket, None).items():
                    self._require_same(worker, theirs)
                # As bytes, so that neither the scheduler nor a worker of another version has to understand them.
                works = [pickle.dumps((function, task)) for task in tasks]
                futures = {client.submit(remote, *ticket, w, pure=False): t for w, t in zip(works, tasks, strict=True)}
                yield from self._collect(client, futures, lost)
                self._ask(client, remote, ticket[0], "", None)
            except Unfinished as error:
                raise Unfinished(f"--scheduler {self._address}: {error}") from None

    def _collect(
        self, client: Any, futures: dict[Any, Task], lost: Callable[[Task, str], Answer]
    ) -> Iterator[tuple[Task, Answer]]:
        """The scheduler itself moves the tasks of a worker that ends to the others."""
        from distributed import KilledWorker

        ready, cancelled = queue.SimpleQueue[Any](), 0
        for future in futures:
            future.add_done_callback(ready.put)
        while futures:
            try:
                future = ready.get(timeout=_POLL_SECONDS)
                theirs, reply = future.result(timeout=_CONNECT_SECONDS)
            except queue.Empty:
                self._watch(client)
            except CancelledError:
                cancelled += 1
                del futures[future]
            except Exception as error:
                if isinstance(error, OSError) and future.status != "error":
                    # The answer did not get here, by no fault of the task: its worker or the scheduler is busy or gone.
                    self._watch(client)
                    future.add_done_callback(ready.put)
                    continue
                killed = isinstance(error, KilledWorker)
                task, cause = futures.pop(future), f"{type(error).__name__}: {error}"
                yield task, lost(task, "it killed every worker that took it" if killed else cause)
            else:
                self._require_same(reply[0], theirs)
                worker, self._environments[worker], answer = reply
                self._alone_since = None
                yield futures.pop(future), pickle.loads(answer)
        if cancelled:
            self._workers(client)
            raise Unfinished(f"the scheduler cancelled {counted(cancelled, 'task')}")

    def _watch(self, client: Any) -> None:
        if self._workers(client):
            self._alone_since = None
        elif self._alone_since is None:
            self._alone_since = time.monotonic()
            print(f"The scheduler has no workers; waiting up to {self._wait:g} s for one.", file=sys.stderr, flush=True)
        elif time.monotonic() - self._alone_since > self._wait:
            raise Unfinished(f"the scheduler had no workers for {self._wait:g} s; start one, or give a longer --wait")

    def _workers(self, client: Any) -> int:
        try:
            if client.status == "running":
                return len(client.sync(client.scheduler.ncores, callback_timeout=_REPLY_SECONDS))
        except (OSError, RuntimeError, AttributeError, CancelledError):
            pass
        raise Unfinished("the connection to the scheduler was lost")

    def _ask(self, client: Any, *call: Any) -> dict[str, Any]:
        """Return the replies of all workers. One that is busy or ends meanwhile is examined with its next task."""
        with suppress(OSError, RuntimeError, AttributeError, CancelledError):
            return client.run(*call, on_error="ignore", callback_timeout=_CONNECT_SECONDS)
        return {}

    def _require_same(self, worker: str, theirs: str) -> None:
        if theirs != identity():
            raise Unfinished(
                f"the worker {worker} has another version of quench-vv: {theirs}, against {identity()} here; "
                "install the same one there and restart the worker"
            )

    @contextmanager
    def _connected(self) -> Iterator[Any]:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask; install quench-vv with the extra "dask"') from None
        # Dask logs a traceback for what our own messages say in a line.
        logger = logging.getLogger("distributed")
        loggers = {each: each.level for each in (logger, logger.getChild("client"))}
        for each in loggers:
            each.setLevel(logging.CRITICAL + 1)
        try:
            try:
                client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"--scheduler {self._address}: cannot connect: {error}") from None
            try:
                yield client
            finally:
                with suppress(OSError):
                    client.close(timeout=2)
        finally:
            for each, level in loggers.items():
                each.setLevel(level)


def _remote() -> Callable[[str, str, bytes | None], tuple[str, Any]]:
    """A nested function travels as its code, so it also runs on a worker with an older quench-vv or none."""

    def remote(wanted: str, run: str, work: bytes | None) -> tuple[str, Any]:
        from importlib import import_module, metadata

        from distributed import get_worker

        try:
            theirs = import_module("harness.support.environment").identity()
        except (ImportError, AttributeError):
            found = (f"an earlier {each.version}" for each in metadata.distributions(name="quench-vv"))
            theirs = next(found, "none")
        worker = get_worker().address if work else ""
        if theirs != wanted:
            return theirs, (worker,)
        return theirs, (worker, *import_module("harness.running.cluster").serve(run, work))

    return remote


# Arb's precision and the number of BLAS threads belong to the process, so its threads take turns.
_turn = threading.Lock()
_serving: dict[str, dict[str, str]] = {}


def serve(run: str, work: bytes | None) -> tuple[Any, ...]:
    """On a worker, do one task of a run. Another run must load a solver under test afresh, as it may be edited."""
    if not _turn.acquire(blocking=work is not None):
        return ()
    try:
        if run not in _serving:
            if solvers := sys.modules.get("harness.outside.solver"):
                solvers.stop_hosts()
            _serving.clear()
        if work is None:
            return ()
        if run not in _serving:
            _serving[run] = environment()
        function, task = pickle.loads(work)
        with one_thread():
            return _serving[run], pickle.dumps(function(task))
    finally:
        _turn.release()
