from harness.testing import catalogue_tests

test_mine = catalogue_tests(cases="examples/cases.csv", solver="examples/ivp_solver.py:solve", own_scheme=True)
