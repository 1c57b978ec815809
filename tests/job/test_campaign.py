"""A sample of the fault campaign. `make campaign` runs the whole of it."""

import pytest

from tests.job.simulation.campaign import first_failure
from tests.job.simulation.history import History
from tests.job.simulation.old_faults import OLD_FAULTS


def test_no_history_breaks_a_rule():
    failure = first_failure(range(60))
    assert not failure, f"Seed {failure[0]}: {failure[2]}"


def test_a_seed_fixes_its_history():
    histories = [History(3), History(3)]
    for history in histories:
        history.run()
    assert histories[0].log == histories[1].log


@pytest.mark.parametrize("fault", OLD_FAULTS, ids=lambda fault: fault.__name__)
def test_an_old_fault_is_found(fault):
    with fault():
        _, _, violation = first_failure(range(1000))
    assert "Traceback" not in violation
