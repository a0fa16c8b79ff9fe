"""The pieces of the method, each against independent truth."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logit, ndtr

import imprecise_mc as imc
from imprecise_mc.bounds.normal_space import NormalSpace
from imprecise_mc.bounds.normal_space.cross_entropy import fit_tilt
from imprecise_mc.bounds.normal_space.proposal import Proposal
from imprecise_mc.bounds.normal_space.tilt import wide_tilt
from imprecise_mc.bounds.pinning.polish import Criterion, polish
from imprecise_mc.bounds.reweighting.control_variate import fit_control_variate
from imprecise_mc.bounds.reweighting.descent import Surface
from imprecise_mc.bounds.reweighting.objectives import LogOdds, Mean
from imprecise_mc.bounds.reweighting.pool import Pool

PAIR = imc.Independent([imc.Normal(mean=(-9, 9), sd=(1, 2)), imc.LogNormal(mean=(1, 2), sd=0.5)])
S = np.array([0.0, 1.5, 1.2])


def pool_of(*proposals):
    pool, rng = Pool(NormalSpace(PAIR)), imc.stream(0)
    for proposal in proposals:
        points = proposal.draw(pool.space, PAIR.basic_sample(proposal.count, rng))
        pool.add([proposal], points, points[:, :1])
    return pool


def surface_of(pool, objective):
    return Surface(PAIR, pool.points, pool.log_intensity, objective)


def two_regions():
    rng = imc.stream(1)
    depth = stats.truncnorm.rvs(3, np.inf, size=900, random_state=rng)
    return np.column_stack([depth * np.repeat([1, -1], [700, 200]), rng.standard_normal(900)])


def test_a_tilt_finds_each_region():
    tilt = fit_tilt(two_regions(), np.zeros(900), size=20, reaching=False)
    np.testing.assert_allclose(sorted(tilt.means[2:].tolist()), [[-3.28, 0], [3.28, 0]], atol=0.3)
    assert tilt.shares.sum() == pytest.approx(1)


def test_pooled_weights_are_unbiased_across_members_and_tilts():
    tilt = fit_tilt(two_regions(), np.zeros(900), size=20, reaching=False)
    other = np.array([1.0, 1.0, 1.6])
    pool = pool_of(
        Proposal(S, 5000, tilt), Proposal(other, 3000, wide_tilt(2, 2)), Proposal(S, 999)
    )
    weights = np.exp(pool.log_weights(pool.enter(np.array([0.5, 1.2, 1.4]))))
    for values, truth in [(1, 1), (pool.points[:, 1], 1.4), (pool.values > 5, ndtr(-4.5 / 1.2))]:
        terms = weights * values
        error = terms.std() * np.sqrt(len(terms))
        assert abs(terms.sum() - truth) < 4 * error < 0.2 * truth


def test_the_wide_component_stays_within_its_limit():
    tilt = wide_tilt(2, distance=4)
    z = tilt.move(imc.stream(0).standard_normal((20_000, 2)), 1)
    assert 6 < np.abs(z).max() <= 6.5


@pytest.mark.parametrize("threshold", [-2.0, 0.1, 2.0])
def test_the_log_odds_and_their_gradient(threshold):
    pool = pool_of(Proposal(S, 20_000))
    surface, t = surface_of(pool, LogOdds(pool.values < threshold)), np.array([0.3, 1.4, 1.3])
    here, step = surface.assess(t[None]), 1e-6 * np.eye(3)
    assert abs(here.value[0] - logit(ndtr((threshold - 0.3) / 1.4))) < 4 * here.error[0] < 0.2
    rise = surface.assess(t + step).value - surface.assess(t - step).value
    np.testing.assert_allclose(surface.descend(t, steps=0).slope, rise / 2e-6, atol=1e-6)


def test_a_descent_stops_where_the_effective_size_runs_out():
    pool = pool_of(Proposal(S, 4000))
    surface = surface_of(pool, Mean(pool.points, pool.values))
    descent = surface.descend(S, steps=20)
    assert descent.blocked
    assert -3 < descent.t[0] < -1
    assert surface.assess(descent.t[None]).size[0] >= 0.2 * 4000 - 1e-6


def test_a_trial_that_its_points_cannot_judge_is_never_best(monkeypatch):
    """Every angle is as safe as any other, but the points were drawn for the failures at 0."""
    z = imc.stream(0).standard_normal((500, 2)) + np.array([3.5, 0])

    def g(position):
        return 3.5 - z @ [np.cos(np.pi * position[0]), np.sin(np.pi * position[0])]

    def chosen():
        criterion = Criterion.of_event(np.exp(-3.5 * z[:, 0]), 1, g([0]))
        options = {"pinned": 1, "most": 30, "confidence": 0.95, "rng": imc.stream(1)}
        return polish(g, criterion, np.zeros(1), valleys=np.empty((0, 1)), **options)[0][0]

    assert chosen() < 0.2
    monkeypatch.setattr(Criterion, "evidence", lambda *arguments: 1.0)
    assert chosen() > 0.5


def test_the_control_variate_knows_its_expectation_everywhere_and_declines_a_poor_fit():
    points = pool_of(Proposal(S, 500)).points
    (x, y), weights = points.T, np.full(500, 1 / 500)
    control, t = fit_control_variate(PAIR, points, x * y + y**2 - x, weights), np.array([8, 2, 1.9])
    assert control.expectation(t[None])[0] == pytest.approx(8 * 1.9 + 1.9**2 + 0.25 - 8)
    np.testing.assert_allclose(control.slope(t), [0.9, 0, 8 + 3.8], atol=1e-5)
    assert fit_control_variate(PAIR, points, np.sin(9 * x), weights) is None
