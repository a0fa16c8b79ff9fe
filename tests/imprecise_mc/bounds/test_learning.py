"""The surrogate method: its Gaussian process, its audit, and whole calls from few runs."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import ndtr

import imprecise_mc as imc
from imprecise_mc.bounds.evaluation.cut_sets import CutSets
from imprecise_mc.bounds.learning import process
from imprecise_mc.bounds.learning.emulator import Emulator
from imprecise_mc.problems.few_runs import TUNED, UNLEARNABLE
from imprecise_mc.problems.pair_study import run_once

X = imc.stream(0).standard_normal((60, 2))
TWO = imc.Independent([imc.Normal((0, 0.5), 1), imc.Normal(0, 1)])
FEW = {"budget": 150, "seed": 0, "progress": False}


def plane(x):
    return 4 - x[:, 0] - x[:, 1]


PLANE = ndtr(-3.5 / np.sqrt(2))


def near(bound, truth):
    """Within the interval at twice its width, which a correct run misses once in thousands."""
    low, high = 2 * np.array(bound.interval) - bound.estimate
    return bound.reliable and low <= truth <= high


@pytest.mark.parametrize("kernel", [process.gaussian, process.matern])
def test_the_gradient_is_that_of_the_cost(kernel):
    def at(logs):
        return process.Process(process.Settings(kernel, logs), X, np.sin(X[:, 0]) * X[:, 1])

    logs = np.r_[np.log([0.7, 2.0, 1.5, 0.5, 0.1, 1e-2]), 0.3, -0.9]
    by_differences = approx_fprime(logs, lambda logs: at(logs).cost, 1e-6)
    np.testing.assert_allclose(at(logs).cost_gradient(), by_differences, rtol=1e-3)


def test_a_fit_tells_noise_from_a_smooth_model():
    start = process.Settings.alike(process.gaussian, 2)
    noise = 0.1 * imc.stream(1).standard_normal(len(X))
    smooth, noisy = (process.fit(start, X, np.sin(X[:, 0]) + e) for e in (0, noise))
    assert smooth.mean(np.array([[0.5, 0]])) == pytest.approx(np.sin(0.5), abs=1e-3)
    assert np.sqrt(noisy.nugget * noisy.variance) == pytest.approx(0.1, rel=3 / np.sqrt(2 * len(X)))


def test_a_fit_that_took_detail_for_noise_changes_its_mind():
    mistaken = process.Settings(process.gaussian, np.r_[np.log([500, 2, 500, 1, 1, 0.05]), 0, 1])
    fitted = process.fit(mistaken, X, 0.3 * np.sin(3 * X[:, 0]) + X[:, 1] ** 2)
    assert fitted.mean(np.array([[0.5, 0]])) == pytest.approx(0.3 * np.sin(1.5), abs=0.01)


def test_a_fit_in_six_inputs_does_not_follow_the_noise():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((300, 6))
    smooth = np.sin(x[:, 0]) + x[:, 1:].sum(axis=1)
    noisy = smooth[:100] + 0.1 * rng.standard_normal(100)
    fitted = process.fit(process.Settings.alike(process.gaussian, 6), x[:100], noisy)
    assert np.std(fitted.mean(x[100:]) - smooth[100:]) < 0.1


# Each needs the part of the emulator that it is named after, and misses its limit without it.
NEEDS = {
    "trend": (lambda x: np.sum(x**2, axis=1), 12, 60, 1e-3),
    "ridge": (lambda x: np.tanh(x.sum(axis=1) / 3), 12, 100, 1e-2),
    "bowl": (lambda x: np.sqrt(np.sum(x**2, axis=1)), 12, 100, 6e-2),
    "logarithms": (lambda x: np.prod(x ** np.linspace(-1, 1, 12), axis=1), 12, 80, 2e-3),
    "asinh": (lambda x: np.sinh(3 * x[:, 0] + x[:, 1] ** 2), 2, 50, 4e-2),
    "matern": (lambda x: x.max(axis=1) + np.abs(x.sum(axis=1)), 2, 80, 4.5e-2),
}


@pytest.mark.parametrize("part", NEEDS)
def test_the_emulator_finds_the_structure_of_a_model(part):
    function, inputs, runs, limit = NEEDS[part]
    x = np.random.default_rng(0).standard_normal((runs + 300, inputs))
    x = np.exp(0.15 * x) if part == "logarithms" else x
    y = function(x)[:, None]
    emulator = Emulator(x[runs:], x[: runs // 2], y[: runs // 2], CutSets())
    emulator.learn(x[runs // 2 : runs], y[runs // 2 : runs], refit=True)
    error = np.median(np.abs(emulator(x[runs:]) - y[runs:]))
    assert error < limit * np.median(np.abs(y - np.median(y)))


@pytest.mark.opt_in
def test_both_bounds_of_four_branches_from_300_runs():
    error, low, high, reliable, evaluations, _ = run_once(TUNED["four_branch"], 300, seed=0).T
    assert reliable.all() and evaluations[0] <= 300
    assert np.all((2 * low - error <= 0) & (2 * high - error >= 0))
    assert np.all(high - low < 0.2)


@pytest.mark.parametrize("key", ["noise", "noise_mean"])
def test_a_model_that_cannot_be_learnt_is_flagged(key):
    pair = UNLEARNABLE[key]
    call = imc.upper_probability if pair.event else imc.upper_expectation
    result = call(pair.function, pair.inputs, **FEW)
    assert result.method == "surrogate" and "has not learnt" in result.reasons[0]


def test_the_audit_corrects_an_emulator_that_is_wrong_and_sure_of_itself(monkeypatch):
    learn = Emulator.learn
    monkeypatch.setattr(
        Emulator, "learn", lambda self, x, values, refit: learn(self, x, values + 0.1, refit=refit)
    )
    result = imc.upper_probability(plane, TWO, **{**FEW, "budget": 200})
    emulated = ndtr(-3.6 / np.sqrt(2))
    assert abs(result.estimate - PLANE) < abs(result.estimate - emulated)
    assert result.interval[0] <= PLANE <= result.interval[1]
    assert np.ptp(result.interval) < 0.45 * PLANE  # It is 0.58 if the audit trusts the emulator.


def wells(x, blur=0.0):
    """Two narrow wells in a wide family, or their mean under normal noise of variance `blur`."""
    squares = (np.sum((x - at) ** 2, axis=-1) for at in ([-3, -3], [3.5, 2]))
    shallow, deep = (1.5 / (1.5 + blur) * np.exp(-own / (3 + 2 * blur)) for own in squares)
    return 2 - shallow - 1.5 * deep


WIDE = imc.Independent([imc.Normal((-8, 8), 0.2)] * 2)
DEEPEST = wells(np.array([3.5, 2]), blur=0.04)


def test_a_deeper_well_is_found_after_the_first_has_been_learnt():
    result = imc.lower_expectation(wells, WIDE, budget=200, seed=1, progress=False)
    assert result.estimate == pytest.approx(DEEPEST, rel=0.02)


def test_doubt_about_the_other_members_widens_the_outer_end():
    result = imc.lower_expectation(wells, WIDE, budget=96, seed=5, progress=False)
    low, high = result.interval
    assert result.estimate - low > 5 * (high - result.estimate)


def test_margins_are_learnt_one_by_one_whatever_their_units():
    def margins(x):
        return np.column_stack([3.5 - x[:, 0], 1e6 * (3 - x[:, 1])])

    assert near(imc.upper_probability(margins, TWO, **FEW), 1 - ndtr(3) ** 2)


@pytest.mark.parametrize(("on_error", "holds"), [("failed", True), ("safe", False)])
def test_an_undefined_region_is_harmless_only_on_its_own_side(on_error, holds):
    def g(x):
        return np.where(plane(x) < -0.3, np.nan, plane(x))

    result = imc.upper_probability(g, TWO, on_error=on_error, **FEW)
    assert result.undefined_points > 0 and result.reliable == holds
    assert not holds or near(result, PLANE)


def test_a_checkpoint_resumes_and_teaches_a_run_with_a_raised_budget(tmp_path):
    seen = []

    def run(budget):
        def g(x):
            seen.extend(map(bytes, x))
            return plane(x)

        return imc.upper_probability(g, TWO, checkpoint=tmp_path / "c", **{**FEW, "budget": budget})

    small = run(60)
    assert "too small" in small.reasons[0]
    assert repr(run(60)) == repr(small) and len(seen) == 60
    raised = run(120)
    assert near(raised, PLANE) and len(seen) == raised.evaluations == 120
    assert near(run(1000), PLANE) and len(seen) == len(set(seen))
