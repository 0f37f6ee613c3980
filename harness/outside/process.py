"""A child process with a deadline, a cap on its output, and no survivors."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

import psutil

from cases.errors import SolverError, quoted
from harness.outside.keeper import MARK, Keeper, end_all

MOST_OUTPUT = 64_000_000
# On Windows a Python program would otherwise write to its pipes in a code page that has no σ.
_UNLESS_SET = {"PYTHONIOENCODING": "utf-8:backslashreplace"}
_UNLESS_SET |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_keepers: list[Keeper] = []


class TimedOut(SolverError):
    """The solver under test gave no answer in time."""


def children_cpu_time() -> float:
    """Return the CPU time of the programs that have ended. Windows does not keep it, so there it is the clock."""
    if sys.platform == "win32":
        return time.perf_counter()
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def end_survivors() -> None:
    """End what the solvers of this process have left running, such as a server that they shared."""
    while _keepers:
        _keepers.pop().finish()


class Child:
    """Started without a shell. Its process group ends with it, and if it fails, all else that it has started."""

    def __init__(self, arguments: Sequence[str]) -> None:
        if not _keepers:
            _keepers.append(Keeper())
        self._mark, self._talker = _keepers[0].new_mark(), threading.Thread()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  (closed by stop)
        try:
            self._process = subprocess.Popen(
                arguments,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=_UNLESS_SET | dict(os.environ) | {MARK: self._mark},
                start_new_session=True,
            )
        except OSError as error:
            self._errors.close()
            raise SolverError(f"cannot start {quoted(arguments[0])}: {error.strerror}") from None
        _keepers[0].watch(self._process.pid)

    def exchange(self, request: bytes, timeout: float, last: bool) -> bytes:
        """Send the request. Return one line of output, or if it is the `last`, all output up to a clean exit."""
        answers: list[tuple[bytes, int | None]] = []
        # In a thread, so that the deadline holds even if some process that cannot be ended keeps the pipes open.
        self._talker = threading.Thread(target=lambda: answers.append(self._talk(request, last)), daemon=True)
        try:
            self._talker.start()
            self._talker.join(min(timeout, threading.TIMEOUT_MAX))
            if not answers:
                raise TimedOut(f"the solver timed out: no answer within {timeout:g} s (see --timeout)")
            output, code = answers[0]
            if len(output) > MOST_OUTPUT:
                raise SolverError(f"the solver printed more than {MOST_OUTPUT // 10**6} MB")
            if code is not None and (code or not last):
                how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
                raise SolverError(f"the solver {how}{self._last_words()}")
            return output
        except BaseException:
            self._end_tree()
            self.stop()
            raise

    def stop(self) -> None:
        if self._errors.closed:
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL) if hasattr(os, "killpg") else self._process.kill()
        self._process.wait()
        if self._talker.is_alive():
            self._talker.join(0.5)
        # Closing a pipe would wait for a thread that still uses it.
        pipes = () if self._talker.is_alive() else (self._process.stdin, self._process.stdout)
        for stream in (*pipes, self._errors):
            with suppress(OSError):
                assert stream is not None
                stream.close()

    def _talk(self, request: bytes, last: bool) -> tuple[bytes, int | None]:
        """Return the output, and the exit status if the process has ended."""
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None and stdout is not None
        # A program may answer without reading, and then its exit status tells more than the broken pipe,
        # which Windows reports as an invalid argument.
        with suppress(OSError):
            stdin.write(request)
            stdin.close() if last else stdin.flush()
        output = stdout.read(MOST_OUTPUT + 1) if last else stdout.readline(MOST_OUTPUT + 1)
        ended = len(output) <= MOST_OUTPUT and (last or not output.endswith(b"\n"))
        return output, self._process.wait() if ended else None

    def _end_tree(self) -> None:
        roots = []
        with suppress(psutil.Error):
            roots = [psutil.Process(self._process.pid)] if self._process.returncode is None else []
        end_all(roots, self._mark)

    def _last_words(self) -> str:
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 300))
        words = " ".join(self._errors.read().decode(errors="replace").split())
        return f": {words}" if words else ""
