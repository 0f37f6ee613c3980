import pytest

from tools.faults import FAULTS, catchers, seeded


def test_there_are_at_least_25_faults_and_each_still_fits_the_code():
    assert len(FAULTS) >= 25
    assert len({seeded(fault) for fault in FAULTS}) == len(FAULTS)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [fault for fault in FAULTS if "quick" in fault], ids=lambda fault: fault["id"])
def test_a_seeded_fault_turns_the_run_red(fault):
    status, caught = catchers(fault, [fault["quick"], "--jobs", "1"])
    assert status == 1
    assert "reference" in caught
