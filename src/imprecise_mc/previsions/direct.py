"""The direct interval, for an optimum that does not move (Troffaes 2018, §3.5)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from imprecise_mc.arrays import (
    Integrand,
    Seed,
    check_count,
    check_share,
    evaluate,
)
from imprecise_mc.families.base import Family
from imprecise_mc.iteration.fixed_point import Bound, bound_sign
from imprecise_mc.parameter_sets import axis_scales
from imprecise_mc.previsions.intervals import (
    UNCHECKED,
    SampledInterval,
    check_level,
    envelope_interval,
)
from imprecise_mc.previsions.replicates import Replicates, draw_points


@dataclass(frozen=True, eq=False)
class DirectInterval(SampledInterval):
    """The result of `direct_interval`: a `ConfidenceInterval` for the expectation at one t.

    Attributes
    ----------
    low, high, confidence : float
        The ends, and the nominal level.
    reliable : bool
        Always false, since the checks can show only a local optimum.
    reason : str
        Why it is not reliable.
    estimate : float
        The sample mean.
    effective_share : float
        The mean effective size at the optima of the checking samples, as a share of n.
    drift : float
        The furthest that an entry of one of those optima is from t, as a share of its range.
    even_weights, steady_optimum : bool
        Whether `effective_share` and `drift` passed their checks.
    evaluations : int
        At how many points h was evaluated.
    """

    estimate: float
    effective_share: float
    drift: float
    even_weights: bool
    steady_optimum: bool
    evaluations: int

    @property
    def stable(self) -> bool:
        """Whether both checks passed. Then t is a local optimum, and may be the global one."""
        return self.even_weights and self.steady_optimum


def direct_interval(
    h: Integrand,
    family: Family,
    t: ArrayLike,
    *,
    size: int,
    n: int,
    checks: int = 4,
    bound: Bound = "lower",
    min_share: float = 0.99,
    max_drift: float = 0.05,
    confidence: float = 0.95,
    seed: Seed = None,
) -> DirectInterval:
    """Student's interval for the expectation at one t, with the stability checks of §3.5.

    If the optimum does not move from sample to sample, this is an interval for the prevision.

    Parameters
    ----------
    h : callable
        Maps points (n, d) to n finite numbers.
    family : Family
        The distributions f_t. Their support must not move with t.
    t : array_like, shape (m,)
        The supposed optimum.
    size : int
        The number of points of f_t that make the interval.
    n : int
        The number of points in each checking sample.
    checks : int, optional
        How many such samples are drawn at t, and optimised.
    bound : {"lower", "upper"}, optional
        Whether the least or the greatest expectation is wanted.
    min_share : float, optional
        The weights are even if the mean effective size at those optima is this share of n or more.
    max_drift : float, optional
        The optimum is steady if none of its entries moves by more than this share of its range.
    confidence : float, optional
        The nominal level.
    seed : int, SeedSequence or Generator, optional
        The source of the random numbers. By default they are new in every call.

    Returns
    -------
    DirectInterval
    """
    check_level(confidence)
    check_share("min_share", min_share, or_one=True)
    check_share("max_drift", max_drift, or_one=True)
    bound_sign(bound)
    size, n = check_count("size", size, minimum=2), check_count("n", n, minimum=2)
    checks, t = check_count("checks", checks), family.parameters.check(t)
    rng = np.random.default_rng(seed)
    values = evaluate(h, family.values(draw_points(family, size, t, rng)))
    ends = envelope_interval(values, values, confidence=confidence)

    trial = Replicates.draw(h, family, n=n, replicates=checks, sampling=t, seed=rng)
    optima = trial.optimise(bound)
    drift = float(np.max(np.abs(optima.parameters - t) / axis_scales(family.parameters)))
    share = float(optima.effective_sizes.mean() / n)
    even, steady = share >= min_share - 1e-12, drift <= max_drift
    unstable = (
        f"It holds for this t only, which is not stable: the effective size is {share:.1%} of n, "
        f"and the optimum moves by {drift:.1%} of its range. Use `checked_interval`."
    )
    return DirectInterval(
        ends.low,
        ends.high,
        confidence,
        estimate=float(values.mean()),
        effective_share=share,
        drift=drift,
        even_weights=even,
        steady_optimum=steady,
        evaluations=size + checks * n,
        reason=UNCHECKED if even and steady else unstable,
    )
