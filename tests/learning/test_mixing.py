import numpy as np
import pytest

from raybook.learning.averaging import Averager
from raybook.learning.mixing import Changes, Mixer, set_weights, take_changes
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
    table, whole, history = new_table(8), Mixer(8), []
    mixer = whole.slice(0, 1)
    for clock in range(40):
        gradient = [(cell, rng.normal()) for cell in rng.integers(8, size=3)]
        update(table, gradient, Rule(PERCEPTRON, 0.5, float(clock)))
        history.append(table.weights.copy())
        if clock % 5 == 4:
            set_weights(table, [mixer.mix([take_changes(table)], plain_mean=False)])
    whole.assemble([mixer.snapshot()])
    assert whole.average(40.0) == pytest.approx(np.mean(history, axis=0), abs=1e-5)


@pytest.mark.parametrize(("plain_mean", "expected"), [(False, [1.6, 1]), (True, [1, 0.25])])
def test_mixing_rules_and_that_all_workers_end_up_alike(plain_mean, expected):
    tables, mixer = [new_table(2) for _ in range(4)], Mixer(2).slice(0, 1)
    for worker, table in enumerate(tables):
        gradient = [(0, 1), (1, 1)] if worker == 0 else [(0, 1)]
        update(table, gradient, Rule(PASSIVE_AGGRESSIVE, 1.0, 0.0), violation=100.0)
    values = mixer.mix([take_changes(table) for table in tables], plain_mean)
    for table in tables:
        set_weights(table, [values])
        assert table.weights == pytest.approx(expected)


@pytest.mark.parametrize(("size", "cells"), [(8, [0, 3, 7]), (800, [7, 0, 3])])
def test_the_journal_is_emptied_whether_it_is_dense_or_sparse(size, cells):
    table = new_table(size)
    for _ in range(2):
        update(table, [(7, 8), (0, 1), (3, 4)], Rule(PASSIVE_AGGRESSIVE, 1.0, 0.0), violation=1e3)
        changes = take_changes(table)
        assert changes.cells.tolist() == cells
        assert changes.amounts[:, 0].tolist() == [cell + 1 for cell in cells]
    assert not table.entry_of.any()


def mixed_in_slices(whole, count, changes):
    slices = [whole.slice(number, count) for number in range(count)]
    by_slice = zip(*map(slices[0].divide, changes), strict=True)
    values = [own.mix(parts, False) for own, parts in zip(slices, by_slice, strict=True)]
    whole.assemble([own.snapshot() for own in slices])
    return slices[-1].join(values)


@pytest.mark.parametrize("count", [1, 2, 3, 16])
def test_slices_of_a_table_follow_the_plain_rule(count):
    rng, whole, table, expected = (
        np.random.default_rng(0),
        Mixer(50),
        new_table(50),
        np.zeros((50, 3)),
    )
    for _ in range(3):
        changes = [
            Changes(rng.permutation(50)[:size].astype("i4"), rng.random((size, 3), "f4"))
            for size in (20, 0, 35)
        ]
        sums, changers = np.zeros((50, 3)), np.zeros(50)
        for cells, amounts in changes:
            sums[cells] += amounts
            changers[cells] += 1
        sums[:, ::2] /= (1 + changers * (changers - 1) / (2 * len(changes)))[:, None]
        expected += sums
        set_weights(table, mixed_in_slices(whole, count, changes))
        assert whole.snapshot() == pytest.approx(expected.T, rel=1e-5)
        assert table.weights.tolist() == whole.snapshot()[0].tolist()


@pytest.mark.parametrize("count", [1, 2, 3, 16])
def test_slices_of_a_network_are_averaged_as_the_whole_is(count):
    rng = np.random.default_rng(0)
    weights = rng.random(11, "f4")
    whole, plain = Averager(weights, weights), Averager(weights, weights)
    for states in ([None], *([rng.random(30, "f4"), None, rng.random(30, "f4")] for _ in "ab")):
        assert mixed_in_slices(whole, count, states).tolist() == plain.mix(states, False).tolist()
        assert whole.snapshot().tolist() == plain.snapshot().tolist()
