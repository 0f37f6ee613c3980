import csv
import signal

import pytest

from tests.end_to_end.conftest import wait_until, with_room_for

SLOW = (
    "sweep --length 2 --intervals 30 --theta 1.5 --tau 2e-4 --vary sigma=1.7,1.8,1.9,2 --vary b=0,0.1,0.2,0.3,0.4,0.5"
)


def rows(folder, name="s.csv"):
    return list(csv.DictReader(folder.read(name).splitlines())) if (folder.path / name).exists() else []


def test_a_row_a_point_in_order_and_a_failed_point_is_a_row(folder):
    folder.run("sweep --length 2 --b 0.5 --vary sigma=1.8,2.5 --vary L=100,400 --out s.csv", status=1)
    found = rows(folder)
    assert [(row["sigma"], row["intervals"], row["status"]) for row in found] == [
        ("1.8", "100", "quenched"),
        ("1.8", "400", "quenched"),
        ("2.5", "100", "error"),
        ("2.5", "400", "error"),
    ]
    assert [float(row["quenching_time"]) for row in found[:2]] == pytest.approx([0.60971529, 0.60027096], rel=1e-6)
    assert "must lie in" in found[2]["message"]


def test_without_a_length_it_is_the_critical_length_and_more_values_extend_the_file(folder):
    folder.run("sweep --vary b=0 --out s.csv")
    assert folder.json("sweep --vary b=0.0,0.4 --out s.csv")["computed"] == 1
    assert [float(row["critical_length"]) for row in rows(folder)] == pytest.approx([1.5303, 1.4149], abs=1.5e-4)
    assert "computed with theta" in folder.run("sweep --theta 2 --vary b=0 --out s.csv", status=2).stderr


def test_a_converged_sweep_has_bars_resumes_and_does_not_mix_with_a_schemes(folder):
    command = "sweep --sigma 1.55 --out s.csv --vary b=0.4"
    folder.run(command, "--converged")
    assert folder.json(f"{command} --converged")["computed"] == 0
    (row,) = rows(folder)
    assert float(row["critical_length"]) == pytest.approx(0.836955, abs=3e-6)
    assert float(row["v_at_left_end"]) == pytest.approx(0.448, abs=5e-4)
    assert 0 < float(row["uncertainty"]) < 1e-8
    assert "holds the equation's values" in folder.run(command, status=2).stderr
    assert "belongs to the scheme" in folder.run("sweep --converged --vary L=10,20 --out t.csv", status=2).stderr


def test_a_converged_sweep_fails_for_a_point_that_is_not_converged(folder):
    folder.run("sweep --converged --sigma 1.8 --vary forcing=1/x^2 --out s.csv", status=1)
    assert [(row["status"], row["critical_length"]) for row in rows(folder)] == [("not-converged", "")]


def test_a_killed_sweep_resumes_without_redoing_or_losing_points(folder):
    process = folder.start(f"{SLOW} --out s.csv")
    wait_until(lambda: len(rows(folder)) >= 3)
    process.kill()
    process.communicate()
    finished = rows(folder)
    assert len(finished) < 24
    folder.write("s.csv", folder.read("s.csv") + "2,0.5,quenched,0.4")
    assert folder.json(f"{SLOW} --out s.csv")["computed"] == 24 - len(finished)
    assert all(row in rows(folder) for row in finished)
    assert [row["status"] for row in rows(folder)] == ["quenched"] * 24


def test_two_sweeps_into_one_file_keep_the_rows_of_both(folder):
    (folder.path / "link.csv").symlink_to("s.csv")
    first = folder.start(f"{SLOW} --out s.csv --jobs 1")
    wait_until(lambda: rows(folder))
    first.send_signal(signal.SIGSTOP)
    second = folder.start(f"{SLOW.partition(' --vary')[0]} --vary sigma=1.6,2 --vary b=0 --out link.csv --jobs 1")
    try:
        assert "waiting for another command that writes" in second.stderr.readline()
    finally:
        first.send_signal(signal.SIGCONT)
    assert "1 computed, 1 already there" in second.communicate()[0]
    assert (first.communicate()[0].startswith("24 points"), len(rows(folder))) == (True, 25)
    assert {path.name for path in folder.path.iterdir()} == {"cases.toml", "link.csv", "s.csv"}


def test_a_full_disk_ends_a_sweep_with_a_message_and_whole_rows(folder):
    command = "sweep --intervals 8 --vary b=0,0.1,0.2,0.3,0.4,0.5 --out s.csv --jobs 1"
    done = folder.run(command, status=2, program=with_room_for(400))
    assert "s.csv: cannot write" in done.stderr
    assert (folder.read("s.csv").endswith(",1\n"), 0 < (kept := len(rows(folder))) < 6) == (True, True)
    assert folder.json(command)["computed"] == 6 - kept
