"""No process of a solver under test outlives its timeout, or the command."""

import signal
import sys
from contextlib import suppress

import psutil
import pytest

from cases.errors import SolverError
from harness.outside.process import Child, end_survivors
from tests.end_to_end.conftest import CASES, wait_until

# Its workers leave its process group, its family and its environment in turn. It then stalls, or declines.
LAUNCHER = """#!{python}
import os, subprocess, sys, time

def solve(problem=None, scheme=None):
    stall = ["sleep", "1000"]
    pids = [os.getpid(), subprocess.Popen(stall, process_group=0).pid] if {stalls} else []
    if {stalls}:
        pids.append(subprocess.Popen(stall, start_new_session=True, env={{"PATH": os.environ["PATH"]}}).pid)
    daemon = "sleep 1000 >/dev/null 2>&1 </dev/null & echo $!"
    pids.append(int(subprocess.check_output(daemon, shell=True, start_new_session=True)))
    with open("pids", "a") as file:
        print(*pids, file=file)
    time.sleep(1000 * {stalls})
    return {{"status": "unsupported"}}

if __name__ == "__main__":
    solve()
    print('{{"status": "unsupported"}}')
"""
SOLVERS = pytest.mark.parametrize("solver", ["--solver-command ./launcher.py", "--solver launcher.py:solve"])


def started(folder):
    return [int(word) for word in folder.read("pids").split()]


def alive(folder):
    found = []
    for pid in started(folder):
        with suppress(psutil.NoSuchProcess):
            found += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    return found


def launcher(folder, stalls=True):
    folder.write("pids", "")
    folder.write("launcher.py", LAUNCHER.format(python=sys.executable, stalls=stalls))
    (folder.path / "launcher.py").chmod(0o755)


@SOLVERS
def test_a_timeout_ends_every_worker(folder, solver):
    launcher(folder)
    assert "timed out" in folder.run(f"run --cases cases.toml {solver} --timeout 2", status=1).stdout
    assert len(started(folder)) >= 4
    assert "--timeout 2 mine" in folder.read("reports/latest/results.json")
    wait_until(lambda: not alive(folder), 10)


def test_a_timeout_does_not_wait_for_the_end_of_the_command(folder, monkeypatch):
    launcher(folder)
    monkeypatch.chdir(folder.path)
    child = Child(["./launcher.py"])
    wait_until(lambda: started(folder))
    with pytest.raises(SolverError, match="timed out"):
        child.exchange(b"", 0.01, last=True)
    wait_until(lambda: not alive(folder), 10)
    end_survivors()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL], ids=lambda each: each.name)
def test_a_signal_to_the_command_ends_every_worker(folder, number, jobs):
    launcher(folder)
    folder.write("cases.toml", CASES + CASES.replace("mine", "other"))
    process = folder.start(f"run --cases cases.toml --solver launcher.py:solve --jobs {jobs}")
    wait_until(lambda: len(started(folder)) == 4 * jobs)
    process.send_signal(number)
    message = process.communicate()[1]
    if number != signal.SIGKILL:
        assert (process.returncode, "interrupted" in message, "Traceback" in message) == (128 + number, True, False)
    wait_until(lambda: not alive(folder), 10)


@SOLVERS
def test_a_daemon_of_a_solver_that_answered_ends_with_the_command(folder, solver):
    launcher(folder, stalls=False)
    assert "nothing could be checked" in folder.run(f"run --cases cases.toml {solver}", status=1).stdout
    assert started(folder)
    wait_until(lambda: not alive(folder), 10)
