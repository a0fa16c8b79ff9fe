"""One recorded result, and its test against a new one."""

import numpy as np
import pytest
from scipy import stats

import paperbuild as pb
from paperbuild.record import entries


@pytest.mark.parametrize("key", ["draws", "mean", "positive"])
def test_another_seed_raises_no_more_alarms_than_allowed(simulate, key):
    def p_value(seed):
        old, new = (entries.of_measure(simulate([seed, part])[key]) for part in (0, 1))
        return entries.p_value(old.entry, new, random=True)

    alarms = sum(p_value(seed) < 0.1 for seed in range(200))
    assert alarms > 0 and stats.binomtest(alarms, 200, 0.1, alternative="greater").pvalue > 0.001


@pytest.mark.parametrize(("x", "error"), [(1.39, 0.02), (-3.1e-6, 4e-7), (1230, 40), (2e9, 3e7)])
def test_a_value_printed_with_its_error_keeps_it(x, error):
    entry = entries.of_value(pb.with_error(x, error)).entry
    assert entry["value"] == x and error <= entry["error"] <= 1.5 * error


def test_data_are_identical_but_for_the_last_bits():
    array = np.random.default_rng(0).normal(size=(50, 3)) * [1e-200, 1, 1e200]
    old, noisy, moved = (
        entries.of_array(array * factor, by_repetition=False).entry
        for factor in (1, 1 + 4e-16, [1 + 1e-5, 1, 1])
    )
    assert entries.identical(old, noisy) and not entries.identical(old, moved)
