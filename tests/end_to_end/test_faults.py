import inspect
import pkgutil
import tomllib

import pytest

import harness
from tools import judging, unseen
from tools.faults import FAULTS, catchers, seeded
from tools.seeding import edited


def test_there_are_at_least_70_different_faults():
    assert len({seeded(fault) for fault in FAULTS}) == len(FAULTS) >= 70


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault["id"])
def test_a_patch_takes_the_arguments_of_what_it_replaces(fault):
    true = pkgutil.resolve_name(fault["target"])
    module = pkgutil.resolve_name(fault["target"].partition(":")[0])
    patch = eval(f"({fault['patch']})", vars(module) | {"true": true})
    assert patch != true
    assert inspect.isfunction(patch) == inspect.isfunction(true)
    if inspect.isfunction(true):
        inspect.signature(patch).bind(*inspect.signature(true).parameters)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [fault for fault in FAULTS if "quick" in fault], ids=lambda fault: fault["id"])
def test_a_seeded_fault_turns_the_run_red(fault):
    status, caught = catchers(fault, [fault["quick"], "--jobs", "1"])
    assert status == 1
    assert "reference" in caught


def test_there_are_at_least_30_mistakes_in_four_right_solvers_and_each_still_fits_the_code():
    assert len({judging.seeded(mistake) for mistake in judging.MISTAKES}) == len(judging.MISTAKES) >= 30
    assert len({mistake["solver"] for mistake in judging.MISTAKES}) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("mistake", [each for each in judging.MISTAKES if "quick" in each], ids=lambda each: each["id"])
def test_a_seeded_mistake_in_another_solver_fails_and_is_named(mistake):
    (trial,) = judging.trials(mistake, [mistake["quick"]])
    assert (trial.caught, trial.named) == (True, "named" in mistake)


@pytest.mark.slow
@pytest.mark.parametrize("name", judging.KINDS)
def test_a_right_solver_of_each_kind_passes(name):
    solver = f"{judging.FOLDER / name}.py:solve"
    results = harness.run("smooth", cases=judging.CASES, solver=solver, own_scheme=True, jobs=1)
    assert (results.green, results.summary["verified"]) == (True, 1)


def test_every_unseen_mistake_can_be_seeded_and_has_a_label():
    labels = tomllib.loads((unseen.FOLDER / "true_leads.toml").read_text(encoding="utf-8"))
    assert sorted(labels) == sorted(each["id"] for each in unseen.MISTAKES)
    for each in unseen.MISTAKES:
        right = each["folder"] / f"{each['solver']}.py"
        assert edited(right, each) != right.read_text(encoding="utf-8")


@pytest.mark.slow
def test_an_unseen_mistake_in_a_ball_fails_with_a_true_lead():
    found = unseen.wrong_solver(next(each for each in unseen.MISTAKES if each["id"] == "ball-flux-as-heat-flow"))
    assert (found.failed, found.passed <= unseen.ACCURACY < found.size) == (2, True)
    assert all("taken for d v_x" in lead for lead in found.leads)
