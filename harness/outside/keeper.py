"""Ending every process that a solver under test has started, however the harness itself ends.

A process counts as the solver's if it descends from it, or carries the mark that the solver was given in its
environment. The mark finds those whose parent has gone, such as a daemon.

This file is also run as a program, the keeper, which outlives a harness that is killed. It imports nothing of ours.
"""

import os
import secrets
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

import psutil

MARK = "QUENCH_VV_SOLVER"
# A process may start another while it is being ended.
_MOST_ROUNDS = 20


def end_all(roots: Sequence[psutil.Process], mark: str) -> None:
    """Kill these processes, those whose mark contains this one, and all their descendants."""
    seen: set[psutil.Process] = set()
    for _ in range(_MOST_ROUNDS):
        marked = [each for each in psutil.process_iter() if _bears(each, mark)]
        found = {each for root in (*roots, *marked) for each in _family(root)} - seen
        if not found:
            break
        seen |= found
        # A stopped process starts no other, and keeps its children where they can be found.
        for each in found:
            with suppress(psutil.Error):
                each.suspend()
    for each in seen:
        with suppress(psutil.Error):
            each.kill()


def _bears(process: psutil.Process, mark: str) -> bool:
    with suppress(psutil.Error, OSError):
        return mark in process.environ().get(MARK, "")
    return False


def _family(root: psutil.Process) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [root, *root.children(recursive=True)]
    return []


class Keeper:
    """A process that waits for the end of its standard input, which comes when ours closes it or dies."""

    def __init__(self) -> None:
        self._mark = secrets.token_hex(8)
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, self._mark],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def new_mark(self) -> str:
        """Return the mark of one solver. Under a harness that is itself being tested, it holds the outer one's too."""
        return f"{os.environ.get(MARK, '')}/{self._mark}-{secrets.token_hex(8)}"

    def watch(self, pid: int) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(b"%d\n" % pid)

    def finish(self) -> None:
        """Return when the last process of any solver has been ended."""
        # In words as well, since a fork of this process would hold the pipe open.
        self._process.communicate(b"\n")


def _keep(mark: str) -> None:
    roots: list[psutil.Process] = []
    while line := sys.stdin.readline().strip():
        with suppress(psutil.Error):
            roots = [each for each in (*roots, psutil.Process(int(line))) if each.is_running()]
    end_all(roots, mark)


if __name__ == "__main__":
    _keep(sys.argv[1])
