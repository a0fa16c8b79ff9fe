"""The default method: evidence, and not the budget or the number of inputs, decides what runs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

import imprecise_mc as imc
from imprecise_mc.bounds.choice import _combined
from imprecise_mc.bounds.learning import scouting, surrogate
from imprecise_mc.bounds.learning.verdict import Judge, Verdict
from imprecise_mc.bounds.reweighting.goals import Expectation
from imprecise_mc.problems.larger_models import LARGER
from imprecise_mc.problems.moving_traps import lever, turning_loads
from imprecise_mc.problems.pair_study import run_once

TWO = imc.Independent([imc.Normal((0, 0.2), 1), imc.Normal(0, 1)])
OPTIONS = {"seed": 0, "progress": False}


def near(bound, truth):
    return bound.reliable and abs(bound.estimate - truth) < np.ptp(bound.interval)


def hidden_mode(x):
    """The likelier mode lies beyond all first runs, and leaves no trace until it fails."""
    return np.minimum(5.8 - x[:, 0], 1e6 * (5.1 - x[:, 1]))


def test_a_learnt_model_gains_from_a_larger_budget():
    small, large = (
        imc.upper_probability(lambda x: 4 - x.sum(axis=1), TWO, budget=budget, **OPTIONS)
        for budget in (100, 20_000)
    )
    assert near(small, ndtr(-3.8 / np.sqrt(2))) and near(large, ndtr(-3.8 / np.sqrt(2)))
    assert large.method == "surrogate" and np.ptp(large.interval) < np.ptp(small.interval)


def test_scouts_flag_a_hidden_mode_and_the_budget_that_they_name_finds_it():
    small = imc.upper_probability(hidden_mode, TWO, budget=200, **OPTIONS)
    assert "may lack a mode" in small.reasons[-1] and "1,680" in small.reasons[-1]
    large = imc.upper_probability(hidden_mode, TWO, budget=1680, **OPTIONS)
    assert large.method == "sampling"
    assert ndtr(-5.6) < large.interval[0] < ndtr(-5.1) + ndtr(-5.6) < large.interval[1]


def test_scouts_flag_a_rare_loss(monkeypatch):
    def bound():
        return imc.upper_expectation(
            lambda x: x[:, 0] + 1e9 * (x[:, 1] > 5.1), TWO, budget=300, **OPTIONS
        )

    assert "may lack a mode" in bound().reasons[-1]
    monkeypatch.setattr(scouting.Scouts, "find_a_mode", lambda self, most: False)
    assert bound().reliable


def spike(x):
    """No first run comes near the spike in the fixed quantity."""
    return np.sin(3 * x[:, 1]) + 1.6 * np.exp(-(((x[:, 1] - 0.9) / 0.01) ** 2)) + x[:, 0]


PLACED = imc.Independent([imc.Normal(0, 1), imc.Interval(0, 1)])
SPIKE = 1.6 + np.sin(2.7)


def test_scouts_move_a_fixed_quantity_and_sampling_follows_their_lead(monkeypatch):
    def found():
        return near(
            imc.upper_expectation(spike, PLACED, budget=2000, seed=1, progress=False), SPIKE
        )

    assert found()
    with monkeypatch.context() as patch:
        patch.setattr(scouting.Scouts, "_parameters", lambda self, x: [])
        assert not found()
    monkeypatch.setattr(scouting, "MOVED_SHARE", 0)
    assert not found()


def test_a_region_that_moves_is_flagged_below_the_budget_that_can_follow_it():
    assert "moves the region" in turning_loads("upper", (0, 6)).solve(0, 3000).reasons[-1]
    assert lever("upper").solve(0, 3000).reliable


def test_a_second_search_of_the_emulator_gives_precision(monkeypatch):
    def width():
        _, low, high, *_ = run_once(LARGER["parallel"], 150, seed=0)[1]
        return high - low

    with_second = width()
    monkeypatch.setattr(surrogate, "RETRY_FACTOR", 1)
    assert with_second < 0.8 * width()


@pytest.mark.parametrize(("far_rarer", "method"), [(1e-3, "surrogate"), (0, "sampling")])
def test_a_far_rarer_bound_goes_to_sampling_alone(far_rarer, method, monkeypatch):
    audit = Judge.audit

    def lower_is_not_learnt(self, runs):
        verdict = audit(self, runs)
        upper = verdict.result.quantity.startswith("upper")
        return replace(verdict, learnt=upper, trusted=upper)

    monkeypatch.setattr(Judge, "audit", lower_is_not_learnt)
    monkeypatch.setattr(surrogate, "FAR_RARER", far_rarer)
    inputs = imc.Independent([imc.Normal((-2, 1), 1)])
    both = imc.probability_bounds(lambda x: 4 - x[:, 0], inputs, budget=3000, **OPTIONS)
    assert (both.lower.method, both.upper.method) == ("sampling", method)
    assert near(both.lower, ndtr(-6)) and near(both.upper, ndtr(-3))


def test_a_model_that_gives_only_signs_goes_to_sampling():
    result = imc.upper_probability(lambda x: np.sign(5.2 - x[:, 0]), TWO, budget=3000, **OPTIONS)
    assert result.method == "sampling" and near(result, ndtr(-5))


def test_a_tiny_budget_is_told_the_least_that_the_surrogate_needs():
    assert "at least 96" in imc.upper_probability(hidden_mode, TWO, budget=20, **OPTIONS).reasons[0]


def test_h_need_not_be_defined_in_the_far_tails():
    def h(x):
        return np.where(x[:, 1] > -4, x[:, 0] + 1, np.nan)

    result = imc.upper_expectation(h, TWO, budget=150, **OPTIONS)
    assert result.undefined_points > 0 and near(result, 1.2)


def test_a_rough_mean_is_not_flagged_if_its_roughness_cannot_matter():
    def h(x):
        return 100 + x[:, 0] + 0.5 * np.sin(1e4 * x[:, 1])

    assert near(imc.upper_expectation(h, TWO, budget=120, **OPTIONS), 100.2)


def test_batches_fill_the_workers():
    sizes = []
    imc.upper_probability(
        lambda x: sizes.append(len(x)) or 3 - x[:, 0] - np.sin(x[:, 1]),
        TWO,
        budget=320,
        batch_size=32,
        **OPTIONS,
    )
    assert sum(sizes) > 0.85 * 32 * sum(-(-size // 32) for size in sizes)


@pytest.mark.parametrize(
    ("estimate", "error", "reasons", "expected"),
    [
        (1.1, 0.01, (), (1.1, "surrogate", True)),  # It agrees, and is narrower.
        (0.5, 0.01, (), (1.0, "sampling", True)),  # Sampling has found more.
        (2.0, 0.01, (), (2.0, "surrogate", False)),  # Sampling has found less.
        (2.0, 0.01, ("flagged",), (1.0, "sampling", True)),
        (1.1, 0.2, ("flagged",), (1.05, "sampling", True)),  # As precise, but not vouched for.
    ],
)
def test_after_a_hand_over_the_surrogate_counts_where_it_agrees(estimate, error, reasons, expected):
    sampled = imc.BoundResult(
        quantity="upper expectation",
        estimate=1.0,
        interval=(0.8, 1.2),
        confidence=0.95,
        parameter=np.zeros(1),
        parameter_names=("mean",),
        evaluations=1000,
        reasons=(),
        history=np.empty((0, 2)),
    )
    interval = (estimate - error, estimate + error)
    learnt = replace(
        sampled, estimate=estimate, interval=interval, reasons=reasons, method="surrogate"
    )
    verdict = Verdict(learnt, error, 0.0, learnt=True, trusted=True)
    result = _combined(Expectation(sign=-1), verdict, sampled)
    assert (round(result.estimate, 6), result.method, result.reliable) == expected


@pytest.mark.opt_in
def test_sampling_takes_over_if_it_can_place_the_member_better():
    inputs = imc.Independent([imc.Normal((-1, 1), 0.5), imc.Normal(0, 1), imc.Normal(0, 1)])

    def h(x):
        return 20 + np.abs(x[:, 0] - 0.3) + np.abs(x[:, 1] + x[:, 2])

    result = imc.lower_expectation(h, inputs, budget=4000, **OPTIONS)
    assert result.method == "sampling" and near(result, 20 + (0.5 + 2**0.5) * (2 / np.pi) ** 0.5)


@pytest.mark.opt_in
@pytest.mark.parametrize(
    ("key", "budget"), [("borehole", 1400), ("product", 500), ("parallel", 300)]
)
def test_larger_models_from_few_runs(key, budget):
    error, low, high, reliable, *_ = run_once(LARGER[key], budget, seed=0).T
    assert reliable.all() and np.all(np.abs(error) < high - low) and np.all(high - low < 0.2)
