"""What Windows does differently, simulated. None of this has been run there."""

import csv
import errno
import re
import shlex
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases.errors import SolverError
from harness.outside.process import Child, end_survivors
from harness.support.repeat import joined
from harness.support.spelling import in_ascii
from tests.end_to_end.conftest import CASES, ENVIRONMENT, ROOT, after

TALKATIVE = """
import harness
def solve(problem, scheme):
    print("σ =", problem.sigma)
    return harness.solve(problem, scheme)
"""


def words_under_cmd(line):
    """Return what a C program receives from cmd.exe, which must find nothing to act on."""
    outside = re.sub(r'"[^"]*"', "", line)
    assert not re.search(r"[&|<>()^%]", outside.replace("^%", ""))
    assert line.count("%") == outside.count("^%")
    words, quoted = [""], False
    for slashes, piece in re.findall(r'(\\*)("+|\^%|.|\Z)', line):
        if piece.startswith('"'):
            words[-1] += slashes[::2] if len(slashes) % 2 == 0 else slashes[1::2] + '"'
            piece = piece[len(slashes) % 2 :]
            while piece:
                doubled = quoted and piece.startswith('""')
                words[-1] += '"' * doubled
                quoted, piece = quoted if doubled else not quoted, piece[1 + doubled :]
        elif piece == " " and not quoted:
            words.append("")
        else:
            words[-1] += slashes + piece.replace("^%", "%")
    return words


@given(st.lists(st.text("ax2 *^()&|<>'\"\\%$!σ", min_size=1), min_size=1, max_size=3))
def test_a_command_gives_its_words_back_in_the_shell_that_it_was_written_for(words):
    assert words_under_cmd(joined(words, windows=True)) == words
    assert shlex.split(joined(words, windows=False)) == words


def test_a_reports_commands_work_in_cmd_as_in_a_posix_shell(folder):
    folder.write("cases.toml", CASES.replace("b = 0.5", 'c = "x^2*(1 - x)"').replace("mine", "my case"))
    (case,) = folder.results("run --cases cases.toml")["cases"]
    for command, word in ((case["command"], "my case"), (case["solve_command"], "x^2*(1 - x)")):
        assert word in words_under_cmd(command)
        assert words_under_cmd(command) == shlex.split(command)


def test_an_expression_is_not_expanded_as_a_pattern_of_files(folder):
    folder.write("2.docx", "")
    on_windows = "import click.core, os, types; click.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'})"
    line = "solve --length 2 --intervals 8 --c 2*x"
    assert folder.run(line, program=after(on_windows)).stdout == folder.run(line).stdout


def test_a_solver_may_print_greek_under_a_code_page_without_it(folder, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "PYTHONIOENCODING", "cp1252")
    folder.write("talkative.py", TALKATIVE)
    assert "Passed" in folder.run("run --cases cases.toml --solver talkative.py:solve").stdout


def test_a_program_may_print_greek_in_a_locale_without_it(monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    child = Child([sys.executable, "-c", "print(chr(963))"])
    assert child.exchange(b"", 60, last=True).decode() == "σ\n"
    child.stop()
    end_survivors()


def test_a_closed_pipe_that_raises_einval_gives_the_solvers_exit_status(monkeypatch):
    class Closed:
        def write(self, _=b""):
            raise OSError(errno.EINVAL, "Invalid argument")

        close = flush = write

    child = Child([sys.executable, "-c", "raise SystemExit(3)"])
    child._process.stdin.close()
    child._process.stdin = Closed()
    with pytest.raises(SolverError, match="exited with status 3"):
        child.exchange(b"{}", 60, last=True)
    end_survivors()


def test_csv_files_read_the_same_in_excels_code_page(folder):
    folder.run("run --cases cases.toml --out own --solver harness:solve --own-scheme")
    folder.run("run --cases cases.toml --out out")
    folder.run("sweep --vary sigma=3,2 --length 2 --intervals 8 --out out/sweep.csv", status=1)
    for name in ("out/results.csv", "out/sweep.csv", "own/results.csv", "own/convergence.csv"):
        assert (folder.path / name).read_text("cp1252") == folder.read(name)
    assert "<= 1" in {row["expected"] for row in csv.DictReader(folder.read("out/results.csv").splitlines())}


def test_every_symbol_of_a_message_has_a_spelling():
    packages = ("checks", "solver", "outside", "continuum", "measure", "store", "paper/studies")
    source = "".join(path.read_text("utf-8") for name in packages for path in (ROOT / "harness" / name).rglob("*.py"))
    assert {each for each in in_ascii(source) if not each.isascii()} <= set("ü")
    assert in_ascii("‖P⁻¹Q‖ ≤ d₊ vⁿ, says Müller") == "||P^(-1)Q|| <= d_+ v^n, says Müller"
