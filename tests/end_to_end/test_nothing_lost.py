"""Whatever stops a report, its folder holds whole files of one run, and the command says what happened."""

import json

import pytest

from tests.end_to_end.conftest import CASES, after, with_room_for

RUN = "run --cases cases.toml --out out --jobs 1"
RESULTS = {"results.json", "results.csv", "junit.xml"}
PAGES = {"index.html", "report.md", "tables.tex"}


def files(folder):
    out = folder.path / "out"
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}


@pytest.fixture
def earlier(folder):
    """The files of a report with figures, after which the case is renamed."""
    folder.write("cases.toml", CASES.replace("small", "figure"))
    folder.run(RUN)
    folder.write("cases.toml", CASES.replace("small", "figure").replace("mine", "later"))
    assert "figures/round-off.png" in files(folder)
    return files(folder)


def test_a_users_settings_of_matplotlib_change_no_figure(folder, earlier):
    folder.write("cases.toml", CASES.replace("small", "figure"))
    folder.write("matplotlibrc", "text.usetex: True\naxes.facecolor: black\nsavefig.bbox: tight\n")
    folder.run(RUN, program=after(""))
    assert files(folder)["figures/round-off.png"] == earlier["figures/round-off.png"]
    folder.run("solve --length 2 --intervals 8 --plot run.png", program=after(""))


def test_a_failure_to_draw_leaves_the_results_and_the_pages(folder, earlier):
    broken = after("import matplotlib.figure; matplotlib.figure.Figure.savefig = lambda *_, **__: 1 / 0")
    message = folder.run(RUN, program=broken, status=1).stderr
    assert "cannot draw the figures" in message
    assert "The results are saved in out/results.json" in message
    assert {name: b"later" in data for name, data in files(folder).items()} == dict.fromkeys(RESULTS | PAGES, True) | {
        "tables.tex": False
    }
    done = folder.run("solve --length 2 --intervals 8 --plot run.png", program=broken, status=1)
    assert ("quenched" in done.stdout, "cannot draw run.png" in done.stderr) == (True, True)


def test_a_run_that_is_killed_while_it_draws_leaves_its_results_and_no_older_page(folder, earlier):
    killed = after("import os, matplotlib.figure; matplotlib.figure.Figure.savefig = lambda *_, **__: os._exit(9)")
    folder.run(RUN, program=killed, status=9)
    assert files(folder).keys() == RESULTS | {".report.lock"}
    assert json.loads(files(folder)["results.json"])["cases"][0]["id"] == "later"
    folder.run(RUN)
    assert files(folder).keys() == earlier.keys()


def test_a_full_disk_leaves_the_earlier_report(folder, earlier):
    assert "results.json: cannot write" in folder.run(RUN, program=with_room_for(2000), status=2).stderr
    assert files(folder) == earlier


def test_a_new_report_removes_the_figures_of_the_last_and_no_others(folder, earlier):
    folder.write("out/figures/mine.png", "")
    folder.write("out/convergence.csv", "h,error\n")
    folder.write("cases.toml", CASES)
    folder.run(RUN)
    assert files(folder).keys() == RESULTS | PAGES | {"figures/mine.png", "convergence.csv"}


def test_two_runs_into_one_folder_leave_the_report_of_one(folder):
    for name in ("one", "two"):
        folder.write(f"{name}.toml", CASES.replace("small", "figure").replace("mine", f"case-{name}"))
    both = [folder.start(RUN.replace("cases.toml", f"{name}.toml")) for name in ("one", "two")]
    assert [process.communicate() and process.returncode for process in both] == [0, 0]
    assert len({b"case-one" in files(folder)[name] for name in RESULTS | PAGES - {"tables.tex"}}) == 1


@pytest.mark.parametrize("by_link", [False, True])
@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        ("audit", "audit.tex", r"\begin{tabular}{cc} $a$ & $T$ \\ 2 & 0.7789 \\ \end{tabular}"),
        ("run --cases", "results.csv", "id,length,intervals\nmine,2,8\n"),
    ],
)
def test_an_output_that_is_the_input_is_refused(folder, command, name, text, by_link):
    (folder.path / "out").mkdir()
    folder.write(f"out/{name}", text)
    (folder.path / f"link-{name}").symlink_to(f"out/{name}")
    source = f"link-{name}" if by_link else f"out/../out/{name}"
    assert "is the input" in folder.run(f"{command} {source} --out out", status=2).stderr
    assert files(folder) == {name: text.encode()}


def test_a_run_may_replace_the_results_that_it_is_compared_with(folder, earlier):
    assert folder.results("run --cases cases.toml --compare out/results.json")["changes"]
