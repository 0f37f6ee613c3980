"""One test for each case and check. The arguments are the options of `quench-vv run`."""

from pathlib import Path

from harness.testing import catalogue_tests

HERE = Path(__file__).parent

test_solver = catalogue_tests(
    cases=HERE / "cases.csv",
    solver=f"{HERE / 'solver.py'}:solve",
    own_scheme=True,
    supports="profile,weight,load",
    order=2,
    time_order=2,
)
