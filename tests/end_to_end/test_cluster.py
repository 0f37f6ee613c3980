"""`--scheduler`, against a real scheduler and real workers, all on loopback."""

import json
import os
import shutil
import signal
import subprocess

import pytest

from harness.running.cluster import Cluster
from tests.end_to_end.conftest import BIN, ROOT, wait_until
from tests.end_to_end.test_sweep import SLOW, rows

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUICK = "sweep --length 2 --intervals 10 --vary b=0,0.5 --out s.csv"


class Dask:
    def __init__(self, path):
        self.path, self.processes = path, []

    def start_scheduler(self):
        file = self.path / f"scheduler-{len(self.processes)}.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_worker(self, threads=1, packages=None):
        """`packages` is a folder in which the worker looks first."""
        more = ["--no-nanny", "--nthreads", str(threads), "--local-directory", self.path]
        return self._start("worker", self.address, *more, environment={"PYTHONPATH": str(packages)} if packages else {})

    def _start(self, *words, environment=()):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command, environment = [BIN / "dask", *words, *LOCAL], os.environ | dict(environment)
        self.processes.append(subprocess.Popen(command, cwd=self.path, env=environment, **quiet))
        return self.processes[-1]

    def client(self):
        from distributed import Client

        return Client(self.address)

    def wait_for_workers(self, count):
        with self.client() as client:
            client.wait_for_workers(count, timeout=90)


@pytest.fixture
def dask(tmp_path_factory):
    made = Dask(tmp_path_factory.mktemp("cluster"))
    try:
        made.start_scheduler()
        yield made
    finally:
        for process in made.processes:
            process.kill()
            process.wait()


def ending(process, status):
    _, errors = process.communicate(timeout=200)
    assert process.returncode == status, errors
    assert "Traceback" not in errors, errors
    return errors


def cancel_everything(dask):
    def cancel(dask_scheduler):
        for name, client in list(dask_scheduler.clients.items()):
            if keys := [task.key for task in client.wants_what]:
                dask_scheduler.handlers.get("cancel", dask_scheduler.stream_handlers["cancel-keys"])(
                    keys=keys, client=name, force=True, reason="test", msg="test"
                )

    with dask.client() as client:
        client.run_on_scheduler(cancel)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(folder, dask):
    worker, _ = dask.start_worker(), dask.start_worker(threads=2)
    dask.wait_for_workers(2)
    process = folder.start(f"{SLOW} --out cluster.csv --scheduler {dask.address}")
    wait_until(lambda: len(rows(folder, "cluster.csv")) >= 3)
    worker.kill()
    assert len(rows(folder, "cluster.csv")) < 24
    ending(process, 0)
    folder.run(f"{SLOW} --out local.csv")
    assert folder.read("cluster.csv") == folder.read("local.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mishap", "message"),
    [
        (cancel_everything, "the scheduler cancelled"),
        (lambda dask: dask.scheduler.kill(), "the connection to the scheduler was lost"),
        (lambda dask: dask.scheduler.terminate(), "the connection to the scheduler was lost"),
        (lambda dask: dask.scheduler.send_signal(signal.SIGSTOP), "the connection to the scheduler was lost"),
        (lambda dask: dask.processes[1].kill(), "the scheduler had no workers for 2 s"),
    ],
    ids=["cancelled", "killed", "closed", "frozen", "deserted"],
)
def test_after_a_mishap_a_sweep_keeps_its_points_and_resumes(folder, dask, mishap, message):
    dask.start_worker()
    dask.wait_for_workers(1)
    process = folder.start(f"{SLOW} --out s.csv --scheduler {dask.address} --wait 2")
    wait_until(lambda: len(rows(folder)) >= 2)
    mishap(dask)
    errors, kept = ending(process, 1), rows(folder)
    assert message in errors
    assert f"{len(kept)} of 24 points are in s.csv, and the same command resumes" in errors
    assert 2 <= len(kept) < 24
    assert {row["status"] for row in kept} == {"quenched"}
    dask.start_scheduler()
    dask.start_worker()
    assert folder.json(f"{SLOW} --out s.csv --scheduler {dask.address}")["computed"] == 24 - len(kept)
    assert all(row in rows(folder) for row in kept)


@pytest.mark.slow
def test_a_run_that_loses_its_scheduler_reports_what_was_done_and_fails(folder, dask):
    folder.write("mine.py", STALLING.format(mark=str(folder.path / "stalled")))
    folder.write("cases.toml", "".join(CASE.format(name=name, length=length) for name, length in (("a", 2), ("b", 3))))
    dask.start_worker()
    process = folder.start(f"run --cases cases.toml --solver mine.py:solve --out out --scheduler {dask.address}")
    wait_until((folder.path / "stalled").exists)
    dask.scheduler.kill()
    ending(process, 1)
    checks = json.loads(folder.read("out/results.json"))["checks"]
    assert {row["status"] for row in checks if row["case"] == "a"} >= {"pass"}
    assert ["not run" in row["message"] for row in checks if row["case"] == "b"] == [True]


def test_an_answer_that_is_lost_on_its_way_is_fetched_again_and_is_no_error_of_its_task(dask, monkeypatch):
    from distributed import Future

    true, mishaps = Future.result, [ConnectionResetError("Stream is closed"), TimeoutError()]

    def result(future, timeout):
        if mishaps and future.status == "finished":
            raise mishaps.pop()
        return true(future, timeout)

    monkeypatch.setattr(Future, "result", result)
    dask.start_worker()
    dask.wait_for_workers(1)
    answers = dict(Cluster(dask.address).map(os.listdir, [str(ROOT), "no-such-folder"], lambda _, cause: cause))
    assert "README.md" in answers[str(ROOT)]
    assert answers["no-such-folder"].startswith("FileNotFoundError")
    assert not mishaps


def test_without_workers_the_command_says_so_and_gives_up(folder, dask):
    errors = folder.run(f"{QUICK} --scheduler {dask.address} --wait 0.5", status=1).stderr
    assert "no workers; waiting up to 0.5 s" in errors
    assert "give a longer --wait" in errors


@pytest.mark.slow
@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("kind", ["edited", "earlier"])
def test_a_worker_with_other_code_is_refused(folder, dask, kind, late):
    for package in ("cases", "reference", "harness"):
        shutil.copytree(ROOT / package, dask.path / "other" / package)
    with (dask.path / "other/harness/support/environment.py").open("a") as file:
        file.write("del identity\n" if kind == "earlier" else "# Any change.\n")
    if not late:
        dask.start_worker(packages=dask.path / "other")
        dask.wait_for_workers(1)
    process = folder.start(f"{QUICK} --scheduler {dask.address}")
    if late:
        assert "no workers" in process.stderr.readline()
        dask.start_worker(packages=dask.path / "other")
    assert "has another version of quench-vv" in ending(process, 1)
    assert not rows(folder)


CASE = """
[[case]]
id = "{name}"
problem = {{ sigma = 1.8, length = {length}, b = 0.5 }}
scheme = {{ intervals = 10, tau = 0.01 }}
"""
HELPER = """
import dataclasses
import harness

def answer(problem, scheme, factor):
    found = harness.solve(problem, scheme)
    return dataclasses.replace(found, quenching_time=found.quenching_time and factor * found.quenching_time)
"""
SOLVER = "from helper import answer\n\ndef solve(problem, scheme):\n    return answer(problem, scheme, {factor})\n"
STALLING = """
import pathlib, time
import harness

def solve(problem, scheme):
    if float(problem.length) == 3:
        time.sleep(2)
        pathlib.Path({mark!r}).touch()
        time.sleep(10)
    return harness.solve(problem, scheme)
"""


@pytest.mark.slow
def test_a_solver_travels_to_a_late_worker_whose_versions_are_recorded(folder, dask):
    other = dask.path / "other" / "mpmath-9.9.dist-info"
    other.mkdir(parents=True)
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: mpmath\nVersion: 9.9\n")
    for factor, status in ((1, 0), (1.5, 1)):
        folder.write("helper.py", HELPER)
        folder.write("mine.py", SOLVER.format(factor=factor))
        process = folder.start(f"run --cases cases.toml --solver mine.py:solve --out out --scheduler {dask.address}")
        if factor == 1:
            assert "no workers" in process.stderr.readline()
            for name in ("mine.py", "helper.py"):
                (folder.path / name).unlink()
            dask.start_worker(packages=other.parent)
        ending(process, status)
        results = json.loads(folder.read("out/results.json"))
        assert ("fail" in {row["status"] for row in results["checks"]}) == bool(status)
        assert (results["environment"]["mpmath"], results["environment"]["computed_by"]) == ("9.9", "1 Dask worker")
        assert "mpmath 9.9" not in results["environment"]["client"]
