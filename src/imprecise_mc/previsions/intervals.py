"""Confidence intervals for a lower or upper prevision (Troffaes 2018, §2.5 and §2.6)."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from imprecise_mc.arrays import (
    FloatArray,
    Integrand,
    Seed,
    check_count,
    check_share,
    digits_apart,
)
from imprecise_mc.families.base import Family
from imprecise_mc.iteration.fixed_point import Bound, bound_sign
from imprecise_mc.previsions.replicates import Optima, Replicates

UNEVEN_BELOW = 0.5  # the effective share of a sample under which a printed interval warns
UNCHECKED = (
    "Nothing has checked the other corners, and one of them may hold the optimum. "
    "`checked_interval` does."
)


def check_level(confidence: float, bias: float = 0.0) -> None:
    check_share("confidence", confidence)
    if not (isinstance(bias, Real) and 0 <= float(bias) < np.inf):
        raise ValueError(f"bias must be a finite number of at least 0, not {bias!r}.")


@dataclass(frozen=True, eq=False)
class ConfidenceInterval:
    """An interval for a prevision. ``value in interval`` says whether it holds a value.

    Attributes
    ----------
    low, high : float
        The ends as computed, which may cross.
    confidence : float
        The nominal level.
    """

    low: float
    high: float
    confidence: float

    @property
    def empty(self) -> bool:
        """Whether the ends cross, so that the interval holds no value."""
        return self.low > self.high

    @property
    def width(self) -> float:
        """The distance between the ends, or 0 if they cross."""
        return max(self.high - self.low, 0.0)

    def __contains__(self, value: float) -> bool:
        return bool(self.low <= value <= self.high)

    def __str__(self) -> str:
        name = f"{100 * self.confidence:g}% interval"
        digits = digits_apart(self.low, self.high)
        low, high = f"{self.low:.{digits}g}", f"{self.high:.{digits}g}"
        if self.empty:
            return f"{name}: empty, as its lower end {low} exceeds {high}"
        return f"{name}: [{low}, {high}]"


@dataclass(frozen=True, eq=False)
class SampledInterval(ConfidenceInterval):
    """An interval from samples at one parameter, which see the set only near that parameter.

    `reason` says why it is not `reliable`, and is empty if it is.
    """

    reason: str = field(default=UNCHECKED, kw_only=True)

    @property
    def reliable(self) -> bool:
        return not self.reason

    def __str__(self) -> str:
        return super().__str__() + ("" if self.reliable else f"\nNot reliable. {self.reason}")


@dataclass(frozen=True, eq=False)
class PrevisionInterval(SampledInterval):
    """A `ConfidenceInterval` from N replicated samples, with the estimates behind its ends.

    Attributes
    ----------
    low, high, confidence : float
        The ends, and the nominal level.
    reliable : bool
        Whether the search found no cause for doubt. Only `checked_interval` can make it true.
    reason : str
        Why it is not reliable, or empty.
    lower_estimates, upper_estimates : ndarray, shape (N,)
        The estimates from which each end was made (Theorem 1).
    optima : Optima
        The optimum of each sample.
    effective_share : float
        The mean effective size at those optima, as a share of n.
    evaluations : int
        At how many points h was evaluated.
    sampling : ndarray, shape (m,)
        The parameter that the samples were drawn at. For `checked_interval`, it is the optimum that
        was found.
    """

    lower_estimates: FloatArray
    upper_estimates: FloatArray
    optima: Optima
    effective_share: float
    evaluations: int
    sampling: FloatArray | None = None


def envelope_interval(
    lower_estimates: ArrayLike,
    upper_estimates: ArrayLike,
    *,
    confidence: float = 0.95,
    bias: float = 0.0,
) -> ConfidenceInterval:
    """The interval of Theorem 12, from independent copies of a lower and of an upper estimator.

    Parameters
    ----------
    lower_estimates, upper_estimates : array_like, shape (N,)
        Two or more copies of each, such as those of `two_level_estimates`.
    confidence : float, optional
        The nominal level.
    bias : float, optional
        A bound on the bias of the estimator of θ(t). Each end moves out by it (Theorem 13).

    Returns
    -------
    ConfidenceInterval
    """
    check_level(confidence, bias)

    def end(name: str, estimates: ArrayLike, side: int) -> float:
        y = np.asarray(estimates, dtype=float)
        if y.ndim != 1 or len(y) < 2 or not np.isfinite(y).all():
            raise ValueError(f"{name} must list two or more finite numbers, not {estimates!r:.80}.")
        critical = -stdtrit(len(y) - 1, (1 - confidence) / 2)
        return float(y.mean() + side * (critical * y.std(ddof=1) / np.sqrt(len(y)) + bias))

    low = end("lower_estimates", lower_estimates, -1)
    return ConfidenceInterval(low, end("upper_estimates", upper_estimates, 1), confidence)


def confidence_interval(
    h: Integrand,
    family: Family,
    *,
    n: int,
    replicates: int,
    sampling: ArrayLike | None = None,
    bound: Bound = "lower",
    form: Literal["faster", "exact"] = "faster",
    confidence: float = 0.95,
    bias: float = 0.0,
    extra_starts: int | None = None,
    seed: Seed = None,
) -> PrevisionInterval:
    """The published interval for a prevision, from pairs of samples at one parameter.

    The samples cannot see a better optimum far from that parameter, so the result is never
    reliable. `checked_interval` looks further.

    Parameters
    ----------
    h : callable
        Maps points (n, d) to n finite numbers.
    family : Family
        The distributions f_t. Their support must not move with t.
    n : int
        The number of points in a sample.
    replicates : int
        N, the number of pairs of samples. All 2 N n points are held in memory at once.
    sampling : array_like, shape (m,), optional
        The parameter to sample at, such as the end of `settle`. The default is the centre.
    bound : {"lower", "upper"}, optional
        Whether the least or the greatest expectation is wanted.
    form : {"faster", "exact"}, optional
        The exact form optimises both samples of a pair, and is never empty (Theorem 12).
    confidence : float, optional
        The nominal level.
    bias : float, optional
        A bound on the estimator's bias. Each end moves out by it (Theorem 13).
    extra_starts : int, optional
        As for `Replicates.optimise`.
    seed : int, SeedSequence or Generator, optional
        The source of the random numbers. By default they are new in every call.

    Returns
    -------
    PrevisionInterval

    Notes
    -----
    For a pair χ, χ′, one end comes from the optimal estimate θ̂(χ, τ(χ)). The other comes from
    θ̂(χ, τ(χ′)) in the exact form, and from θ̂(χ′, τ(χ)) in the faster one.

    Examples
    --------
    >>> import imprecise_mc as imc
    >>> from imprecise_mc import previsions
    >>> family = imc.Normal(mean=(1, 2), sd=1)
    >>> interval = previsions.confidence_interval(
    ...     lambda x: x[:, 0], family, n=200, replicates=10, sampling=1, seed=0
    ... )
    >>> 1 in interval, interval.reliable
    (True, False)
    """
    check_level(confidence, bias)
    bound_sign(bound)
    count = check_count("replicates", replicates, minimum=2)
    if form not in ("faster", "exact"):
        raise ValueError(f"form must be 'faster' or 'exact', not {form!r}.")
    check_count("extra_starts", extra_starts or 0, minimum=0)
    rng = np.random.default_rng(seed)
    first, second = (
        Replicates.draw(h, family, n=n, replicates=count, sampling=sampling, seed=rng)
        for _ in range(2)
    )
    optima = first.optimise(bound, extra_starts=extra_starts)
    if form == "faster":
        crossed = second.estimate(optima.parameters)
    else:
        crossed = first.estimate(second.optimise(bound, extra_starts=extra_starts).parameters)
    return paired_interval(first, optima, crossed, bound, form, confidence, bias)


def paired_interval(
    first: Replicates,
    optima: Optima,
    crossed: FloatArray,
    bound: Bound,
    form: Literal["faster", "exact"],
    confidence: float,
    bias: float = 0.0,
) -> PrevisionInterval:
    """The interval from the `optima` of the `first` samples and the `crossed` estimates (N,)."""
    sign, optimal = bound_sign(bound), optima.estimates
    if form == "exact":
        # Eq. 8 then holds even if the search missed a minimum, so the interval is never empty.
        optimal = sign * np.minimum(sign * optimal, sign * crossed)
    lower, upper = (optimal, crossed) if bound == "lower" else (crossed, optimal)
    ends = envelope_interval(lower, upper, confidence=confidence, bias=bias)
    share = float(optima.effective_sizes.mean() / first.values.shape[1])
    uneven = (
        f"Do not trust its level: the effective size is {share:.0%} of n, so the estimates are "
        "biased. Use `checked_interval`, which samples near the optimum."
    )
    return PrevisionInterval(
        ends.low,
        ends.high,
        confidence,
        lower,
        upper,
        optima,
        effective_share=share,
        evaluations=2 * first.values.size,
        sampling=first.sampling,
        reason=uneven if share < UNEVEN_BELOW else UNCHECKED,
    )
