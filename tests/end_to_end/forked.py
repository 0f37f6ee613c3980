"""Running a module in a process that is forked from one which has imported the libraries, but none of our code.

Importing them took half the time of these tests. `Folder.start`, a given `program`, and the tests of the manual and of
the package start a new interpreter instead, and use every core.
"""

import atexit
import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_LIBRARIES = (
    "click flint gmpy2 jinja2 mpmath msgspec pandas threadpoolctl matplotlib.figure matplotlib.backends.backend_agg "
    "scipy.fft scipy.interpolate scipy.linalg scipy.optimize scipy.sparse.linalg scipy.special pytest"
)


def run_forked(module, arguments, folder, environment, timeout):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LIBRARIES.split())
    with tempfile.TemporaryDirectory() as place:
        streams = [Path(place) / name for name in ("out", "err")]
        process = context.Process(
            target=_command, args=(module, list(map(str, arguments)), folder, environment, streams)
        )
        process.start()
        process.join(timeout)
        process.kill()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, *(each.read_text("utf-8") for each in streams))


def _command(module, arguments, folder, environment, streams):
    from threadpoolctl import threadpool_limits

    gc.freeze()
    threadpool_limits(1)
    root = str(Path(__file__).parents[2])
    for number, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    # The tests already fill the cores, so more processes would only import everything again.
    os.sched_getaffinity = lambda _: {0}
    sys.argv[1:], sys.path[:] = arguments, [str(folder), *(each for each in sys.path if each != root)]
    try:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    finally:
        atexit._run_exitfuncs()
