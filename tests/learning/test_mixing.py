import numpy as np
import pytest

from raybook.learning.mixing import Mixer, set_weights, take_changes
from raybook.learning.table import (
    PASSIVE_AGGRESSIVE,
    PERCEPTRON,
    Rule,
    accumulate,
    apply_update,
    new_table,
)


def update(table, gradient, rule, violation=0.0):
    """Runs the routines as plain Python, since only kernels may call the compiled ones."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(accumulate.py_func.__globals__, "entry_for", ENTRY_FOR)
        for cell, amount in gradient:
            accumulate.py_func(table, cell, amount)
    apply_update.py_func(table, rule, violation)


ENTRY_FOR = accumulate.py_func.__globals__["entry_for"].py_func


def test_perceptron_steps_shrink_with_a_weights_history():
    table = new_table(4)
    for _ in range(2):
        update(table, [(1, 1), (2, 1), (2, -1)], Rule(PERCEPTRON, 0.5, 0.0))
    assert table.weights == pytest.approx([0, 0.5 / 2**0.5 + 0.5 / 3**0.5, 0, 0])


@pytest.mark.parametrize(("limit", "step"), [(10.0, 0.6), (0.1, 0.1)])
def test_passive_aggressive_steps_mend_the_violation_within_a_limit(limit, step):
    table = new_table(2)
    update(
        table,
        [(0, 1), (0, -1), (0, 2), (1, -1)],
        Rule(PASSIVE_AGGRESSIVE, limit, 0.0),
        violation=3.0,
    )
    assert table.weights == pytest.approx([2 * step, -step])


def test_the_average_is_the_mean_of_the_weights_over_time():
    rng = np.random.default_rng(0)
    table, mixer, history = new_table(8), Mixer(8), []
    for clock in range(40):
        gradient = [(cell, rng.normal()) for cell in rng.integers(8, size=3)]
        update(table, gradient, Rule(PERCEPTRON, 0.5, float(clock)))
        history.append(table.weights.copy())
        if clock % 5 == 4:
            set_weights(table, mixer.mix([take_changes(table)], plain_mean=False))
    assert mixer.average(40.0) == pytest.approx(np.mean(history, axis=0), abs=1e-5)


@pytest.mark.parametrize(("plain_mean", "expected"), [(False, [1.6, 1]), (True, [1, 0.25])])
def test_mixing_rules_and_that_all_workers_end_up_alike(plain_mean, expected):
    tables, mixer = [new_table(2) for _ in range(4)], Mixer(2)
    for worker, table in enumerate(tables):
        gradient = [(0, 1), (1, 1)] if worker == 0 else [(0, 1)]
        update(table, gradient, Rule(PASSIVE_AGGRESSIVE, 1.0, 0.0), violation=100.0)
    values = mixer.mix([take_changes(table) for table in tables], plain_mean)
    for table in tables:
        set_weights(table, values)
        assert table.weights == pytest.approx(expected)
