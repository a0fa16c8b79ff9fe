"""Both bounds by sampling, for each kind of input and each way of writing a model."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import imprecise_mc as imc
from imprecise_mc.bounds import reasons
from imprecise_mc.bounds.pinning import common_points
from imprecise_mc.problems.input_kinds import KINDS
from imprecise_mc.problems.pair_study import run_once

QUICK = {"seed": 0, "progress": False, "method": "sampling"}


def near(bound, truth):
    """Within the interval at twice its width, which a correct run misses once in thousands."""
    low, high = 2 * np.array(bound.interval) - bound.estimate
    return bound.reliable and low <= truth <= high


# The other problems add little to these, and run with `-m opt_in`.
CHECKED = ["weibull_gumbel", "truncated_moving", "correlated"]
EVERY_KIND = [
    key if key in CHECKED else pytest.param(key, marks=pytest.mark.opt_in) for key in KINDS
]


@pytest.mark.parametrize("key", EVERY_KIND)
def test_each_kind_of_input_agrees_with_its_exact_bounds(key):
    error, low, high, reliable, evaluations, _ = run_once(KINDS[key], 20_000, seed=0).T
    assert reliable.all() and evaluations[0] <= 20_000
    assert np.all((2 * low - error <= 0) & (2 * high - error >= 0))
    assert np.all(high - low < 0.4)


def resonance(x):
    """A peak at c = 0.8, far narrower than the blur, beside a broad hill at c = 0.2."""
    c = x[:, 1]
    return x[:, 0] + np.exp(-(((c - 0.2) / 0.3) ** 2)) + 1.5 * np.exp(-(((c - 0.8) / 0.03) ** 2))


def test_the_polish_finds_a_peak_that_the_blur_hides(monkeypatch):
    inputs = imc.Independent([imc.Normal(0, 0.1), imc.Interval(0, 1)])
    truth = resonance(np.column_stack([np.zeros(10_001), np.linspace(0, 1, 10_001)])).max()
    assert near(imc.upper_expectation(resonance, inputs, budget=5000, **QUICK), truth)
    monkeypatch.setattr(
        common_points, "polish", lambda run, criterion, start, **options: (start, 0.0)
    )
    assert not near(imc.upper_expectation(resonance, inputs, budget=5000, **QUICK), truth)


def test_a_polish_that_goes_astray_is_flagged(monkeypatch):
    inputs = imc.Independent([imc.Normal(0, 1), imc.Interval(0, 1)])
    monkeypatch.setattr(
        common_points, "polish", lambda run, criterion, start, **_: (1 - start, 0.0)
    )
    result = imc.lower_expectation(lambda x: x.sum(axis=1), inputs, budget=3000, **QUICK)
    assert result.reasons == (reasons.BETTER_BLURRED,)


def test_a_moving_support_inside_a_copula():
    # The mean of a product of normal scores u and v is their correlation.
    inputs = imc.Correlated([imc.Uniform(0, (1, 2)), imc.Normal(0, 1)], correlation=(-0.2, 0.5))
    both = imc.expectation_bounds(lambda x: x[:, 0] * x[:, 1], inputs, budget=8000, **QUICK)
    slope = 2 / (2 * np.sqrt(np.pi))  # E[2 Φ(u) u]
    assert near(both.lower, -0.2 * slope) and near(both.upper, 0.5 * slope)


class Sliding(imc.Family):
    dimension = 1
    parameters = imc.Interval(0, 1)
    reweightable = False

    def transform(self, basic, t):
        return basic + t

    def log_density(self, points, t):
        raise AssertionError("A family that cannot be reweighted needs no density.")


def test_a_users_family_may_have_a_moving_support():
    result = imc.lower_expectation(lambda x: (x[:, 0] - 0.8) ** 2, Sliding(), budget=3000, **QUICK)
    assert near(result, 1 / 12)


def test_with_no_random_input_the_bounds_are_the_extremes():
    inputs = imc.Independent({"a": imc.Interval(-1, 2), "b": imc.Interval(0, 1), "k": 3})
    both = imc.expectation_bounds(
        lambda a, b, k: k + (a - b / 3) ** 2 + (b - 0.4) ** 2, inputs, budget=400, **QUICK
    )
    assert both.reliable
    assert (both.lower.estimate, both.upper.estimate) == pytest.approx((3, 7.16))
    with pytest.raises(ValueError, match="No input is random"):
        imc.probability_bounds(lambda a, b, k: a, inputs)


NAMED = imc.Independent({"r": imc.Normal((3, 4), 1), "s": stats.norm(), "k": 0.5})
LISTED = imc.Independent([imc.Normal((3, 4), 1), stats.norm(), 0.5])


def by_name(k, s, r):
    return r - s - k


def of_one_point(r, s, k):
    assert {type(r), type(s), type(k)} == {float}
    return r - s - k


def test_every_way_to_write_a_model_gives_the_same_bounds():
    options = {"budget": 1500, **QUICK}
    first = imc.probability_bounds(lambda x: x[:, 0] - x[:, 1] - x[:, 2], LISTED, **options)
    with ProcessPoolExecutor(1) as executor:
        others = [
            imc.probability_bounds(
                lambda x: x[0] - x[1] - x[2], LISTED, vectorized=False, **options
            ),
            imc.probability_bounds(by_name, NAMED, **options),
            imc.probability_bounds(of_one_point, NAMED, vectorized=False, **options),
            imc.probability_bounds(of_one_point, NAMED, executor=executor, **options),
        ]
    assert near(first.lower, ndtr(-3.5 / np.sqrt(2))) and near(first.upper, ndtr(-2.5 / np.sqrt(2)))
    for other in others:
        assert (other.lower.interval, other.upper.interval) == (
            first.lower.interval,
            first.upper.interval,
        )
    assert "mean of r = 3" in str(others[1]) and "sampling method" in str(first)


def test_a_model_that_lacks_a_name_is_refused_before_any_run():
    with pytest.raises(TypeError, match="keyword arguments r, s, k"):
        imc.upper_probability(lambda x: x[:, 0], NAMED, on_error="failed")


def test_the_second_bound_starts_from_the_points_of_the_first():
    batches = []

    def h(x):
        batches.append(x[:, 0].copy())
        return x[:, 0]

    both = imc.expectation_bounds(h, imc.Normal((-10, 10), 1), budget=4000, **QUICK)
    assert near(both.lower, -10) and near(both.upper, 10)
    # Only an exploration is this large and covers the whole interval.
    assert sum(len(x) >= len(batches[0]) and x.min() < -9 < 9 < x.max() for x in batches) == 1


@pytest.mark.parametrize("budget", [60, 97])
def test_a_small_budget_is_kept_and_flagged(budget):
    pair, rows = KINDS["parabola"], []
    both = imc.probability_bounds(
        lambda x: rows.append(len(x)) or pair.function(x), pair.inputs, budget=budget, **QUICK
    )
    assert sum(rows) == both.evaluations <= budget
    for bound in (both.lower, both.upper):
        assert f"{budget:,} is too small" in bound.reasons[0] and "4,200" in bound.reasons[0]


def test_one_member_is_solved_once():
    both = imc.expectation_bounds(lambda x: x[:, 0], imc.Gumbel(2, 1), budget=1000, **QUICK)
    assert both.lower.interval == both.upper.interval and near(both.lower, 2)
    assert both.lower.quantity == "lower expectation"


@pytest.mark.parametrize("key", ["gamma", pytest.param("parabola", marks=pytest.mark.opt_in)])
def test_both_bounds_resume_and_take_a_raised_budget(key, tmp_path):
    pair, seen = KINDS[key], []

    def run(budget):
        def g(x):
            seen.extend(map(bytes, x))
            return pair.function(x)

        return imc.probability_bounds(
            g, pair.inputs, budget=budget, checkpoint=tmp_path / "c", **QUICK
        )

    first = run(1500)
    assert repr(run(1500)) == repr(first) and len(seen) == first.evaluations
    larger = 16_000 if key == "parabola" else 9000  # Its region moves, which takes 7,000 a bound.
    raised = run(larger)
    assert len(seen) <= raised.evaluations <= larger
    assert near(raised.lower, pair.truths[0]) and near(raised.upper, pair.truths[1])


@pytest.mark.parametrize("call", [imc.upper_probability, imc.probability_bounds])
def test_the_budget_that_a_resumed_polish_asks_for_is_enough(call, tmp_path):
    pair = KINDS["parabola"]

    def run(budget):
        result = call(pair.function, pair.inputs, budget=budget, checkpoint=tmp_path / "c", **QUICK)
        return getattr(result, "upper", result)

    run(100)
    reason = run(300).reasons[0]
    assert reason.startswith("a budget of 300 left")
    assert run(int(reason.split()[-1].replace(",", ""))).reliable


def test_the_plot_shows_both_intervals():
    from matplotlib.figure import Figure

    both = imc.probability_bounds(by_name, NAMED, budget=1500, **QUICK)
    ax = both.plot(Figure().subplots())
    drawn = [bars.lines[2][0].get_segments()[0][:, 1] for bars in ax.containers]
    np.testing.assert_allclose(drawn, [both.upper.interval, both.lower.interval])
