"""The 8-bit layers against plain numpy."""

import numpy as np
import pytest

from raybook.corpus.arrays import offsets_of
from raybook.errors import JobError
from raybook.learning.averaging import Averager
from raybook.neural.layers.dense import (
    apply_dense,
    apply_quantised,
    apply_with_residual,
    best_columns,
    new_layer,
    quantise_weights,
)
from raybook.neural.layers.quantisation import quantise_rows, quantise_with_residual
from raybook.neural.layers.recurrent import add_states, new_lstm, schedules


def normal(rng, *shape):
    return rng.normal(size=shape).astype(np.float32)


def random_layer(rng, outputs, inputs):
    """A layer, and a function that computes the same in floats."""
    whole, scales = quantise_weights(normal(rng, outputs, inputs) / np.float32(inputs**0.5))
    biases = normal(rng, outputs)
    return new_layer(whole, scales, biases), lambda x: x @ (whole * scales[:, None]).T + biases


def test_products_are_exact_at_every_edge():
    rng = np.random.default_rng(0)
    for count, outputs, inputs in [
        (0, 3, 4),
        (3, 0, 4),
        (1, 1, 4),
        (4, 64, 8),
        (7, 65, 36),
        (9, 200, 320),
    ]:
        weights = rng.choice([-127, -126, 0, 1, 127], (outputs, inputs)).astype(np.int8)
        values = rng.choice([-127, -1, 0, 126, 127], (count, inputs))
        values[:, :2] = 127, -127  # so that the scale is 1
        layer = new_layer(weights, np.ones(outputs, np.float32), np.zeros(outputs, np.float32))
        products = apply_dense(layer, rows := quantise_rows(values.astype(np.float32)))
        assert np.array_equal(products, values @ weights.T.astype(int))
        assert np.array_equal(apply_dense(layer, rows, rectified=True), np.maximum(products, 0))


@pytest.mark.parametrize("size", [0, 1e-30, 1e-3, 1, 1e6])
@pytest.mark.parametrize("shift", [-9, 0, 2, 9])
def test_quantisation_is_off_by_half_a_step_at_most(size, shift):
    inputs = (normal(np.random.default_rng(0), 20, 36) + shift) * np.float32(size)
    values, zeros, scales = quantise_rows(inputs)
    errors = (values - zeros[:, None]) * scales[:, None] - inputs
    assert (abs(errors) <= 0.501 * scales[:, None]).all()
    assert np.allclose(
        scales, (inputs.max(axis=1, initial=0) - inputs.min(axis=1, initial=0)) / 254, atol=1e-30
    )


def test_normalised_rows_have_a_mean_square_of_one():
    values, zeros, scales = quantise_rows(
        7 * normal(np.random.default_rng(0), 5, 64), normalised=True
    )
    assert np.allclose((((values - zeros[:, None]) * scales[:, None]) ** 2).mean(axis=1), 1, 1e-3)


def test_a_second_pass_keeps_small_inputs_beside_a_large_one():
    rng = np.random.default_rng(0)
    (layer, plain), inputs = random_layer(rng, 70, 64), normal(rng, 9, 64)
    inputs[:, 5] = 100
    expected = plain(inputs / np.sqrt((inputs**2).mean(axis=1, keepdims=True)))
    fine = abs(apply_with_residual(layer, *quantise_with_residual(inputs)) - expected).mean()
    assert (
        fine < abs(apply_dense(layer, quantise_rows(inputs, normalised=True)) - expected).mean() / 5
    )


@pytest.mark.parametrize("rectified", [False, True])
def test_quantising_block_by_block_changes_nothing(rectified):
    rng = np.random.default_rng(0)
    for count, outputs in [(0, 8), (1, 4), (48, 64), (101, 70)]:
        layer, rows = random_layer(rng, outputs, 20)[0], quantise_rows(normal(rng, count, 20))
        expected = quantise_rows(apply_dense(layer, rows, rectified))
        assert all(map(np.array_equal, apply_quantised(layer, rows, rectified), expected))


def test_the_best_column_is_the_first_of_the_largest():
    rng = np.random.default_rng(0)
    for width in (3, 18, 19, 56, 256):
        for values in ([-np.inf, -7, -1e-9], [-1, -0.0, 0], [-3, 1e-9, 2, 2.5]):
            scores = rng.choice(values, (50, width)).astype("f4")
            assert np.array_equal(best_columns(scores, first=2), scores[:, 2:].argmax(axis=1))


def plain_lstm(from_input, from_state, inputs, units):
    cell = state = np.zeros(units)
    for word in inputs:
        gates = from_input(word) + from_state(state)
        admit, keep, _, show = np.split(1 / (1 + np.exp(-gates)), 4)
        cell = keep * cell + admit * np.tanh(np.split(gates, 4)[2])
        state = show * np.tanh(cell)
        yield state


@pytest.mark.parametrize("backward", [False, True])
def test_the_lstm_follows_its_plain_twin(backward):
    rng, units, way = np.random.default_rng(0), 20, -1 if backward else 1
    layers, plain = zip(*(random_layer(rng, 4 * units, size) for size in (12, units)), strict=True)
    offsets = offsets_of(np.array([3, 0, 17, 1, 9, 9, 0, 40, 2, 0, 5, 5, 11]))
    inputs, outputs = normal(rng, offsets[-1], 12), np.ones((offsets[-1], 4 + units), np.float32)
    add_states(new_lstm(*layers), quantise_rows(inputs), schedules(offsets)[backward], outputs, 4)
    expected = [
        state
        for sentence in np.split(inputs, offsets[1:-1])
        for state in list(plain_lstm(*plain, sentence[::way], units))[::way]
    ]
    assert (outputs[:, :4] == 1).all()
    assert abs(outputs[:, 4:] - 1 - expected).max() < 0.02


def test_states_are_averaged_over_the_workers_that_learned():
    averager = Averager(np.zeros(2, np.float32), np.zeros(2, np.float32))
    states = [np.array([1, 2, 3], np.float32), None, np.array([3, 6, 5], np.float32)]
    assert averager.mix(states, False).tolist() == [2, 4, 4]
    assert averager.mix([None], False).tolist() == [2, 4, 4]
    restored = Averager.restored(averager.snapshot(), weights=2)
    for mixing in (averager, restored):
        mixing.mix([np.array([23, 4, 0], np.float32)], False)
        assert mixing.average(0).tolist() == pytest.approx([22, 4])


def test_weights_that_overflowed_are_not_kept():
    averager = Averager(np.zeros(2, np.float32), np.zeros(2, np.float32))
    with pytest.raises(JobError, match="diverged"):
        averager.mix([np.ones(2, np.float32), np.array([1, np.nan], np.float32)], False)
