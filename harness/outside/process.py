"""A child process with a deadline, a cap on its output, and no survivors."""

import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress

from cases.errors import SolverError, quoted

MOST_OUTPUT = 64_000_000


class Child:
    """Started without a shell, in a process group of its own so that its children end with it."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  (closed by stop)
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        try:
            self._process = subprocess.Popen(
                arguments,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=threads | dict(os.environ),
                start_new_session=True,
            )
        except OSError as error:
            self._errors.close()
            raise SolverError(f"cannot start {quoted(arguments[0])}: {error.strerror}") from None

    def exchange(self, request: bytes, timeout: float, last: bool) -> bytes:
        """Send the request. Return one line of output, or if it is the `last`, all output up to a clean exit."""
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            self._kill()

        timer = threading.Timer(timeout, expire)
        timer.start()
        try:
            output = self._talk(request, last)
            if len(output) > MOST_OUTPUT:
                raise SolverError(f"the solver printed more than {MOST_OUTPUT // 10**6} MB")
            ended = last or not output.endswith(b"\n")
            code = self._process.wait() if ended else 0
            if expired.is_set():
                raise SolverError(f"the solver timed out: no answer within {timeout:g} s (see --timeout)")
            if code or (ended and not last):
                how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
                raise SolverError(f"the solver {how}{self._last_words()}")
            return output
        except BaseException:
            self.stop()
            raise
        finally:
            timer.cancel()

    def stop(self) -> None:
        self._kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout, self._errors):
            with suppress(OSError):
                assert stream is not None
                stream.close()

    def _talk(self, request: bytes, last: bool) -> bytes:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None and stdout is not None
        # A program may answer without reading, and then its exit status tells more than the broken pipe.
        with suppress(BrokenPipeError):
            stdin.write(request)
            stdin.close() if last else stdin.flush()
        return stdout.read(MOST_OUTPUT + 1) if last else stdout.readline(MOST_OUTPUT + 1)

    def _kill(self) -> None:
        if self._errors.closed:
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL) if hasattr(os, "killpg") else self._process.kill()

    def _last_words(self) -> str:
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 300))
        words = " ".join(self._errors.read().decode(errors="replace").split())
        return f": {words}" if words else ""
