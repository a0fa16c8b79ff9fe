"""Draw from a proposal or a defensive mixture, and weight the draws."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from imprecise_mc.arrays import FloatArray, Integrand, Seed, check_count, check_share, evaluate


class Distribution(Protocol):
    """The protocol of a normalised density that can be sampled. SciPy's frozen ones follow it.

    A discrete distribution has ``logpmf`` in place of `logpdf`. For several variables give one
    joint distribution, such as `DiagonalNormal`: ``scipy.stats.norm([0, 0], 1)`` is not one.
    """

    def rvs(self, *, size: int, random_state: np.random.Generator) -> Any:
        """Draw points.

        Parameters
        ----------
        size : int
        random_state : numpy.random.Generator

        Returns
        -------
        ndarray, shape (size, d) or (size,)
        """

    def logpdf(self, x: FloatArray) -> Any:
        """The log density.

        Parameters
        ----------
        x : ndarray, shape (n, d)

        Returns
        -------
        ndarray, shape (n,) or (n, 1)
        """


@dataclass(frozen=True, eq=False)
class WeightedSample:
    """The values of h and the importance weights at n independent draws, in the order drawn.

    It keeps a read-only copy of each, under the same name.

    Parameters
    ----------
    values : array_like, shape (n,)
        h at each draw.
    weights : array_like, shape (n,)
        W = p/q at each draw. These are ratios of normalised densities, not logarithms.
    """

    values: FloatArray
    weights: FloatArray

    def __post_init__(self) -> None:
        values, weights = np.array(self.values, dtype=float), np.array(self.weights, dtype=float)
        if values.ndim != 1 or values.shape != weights.shape or len(values) < 2:
            raise ValueError(
                "values and weights must be one-dimensional, equally long and hold at least two "
                f"draws, not of shapes {values.shape} and {weights.shape}."
            )
        if not np.all(np.isfinite(values)):
            raise ValueError("A value is NaN or infinite. Make h finite wherever points can fall.")
        if not np.all(np.isfinite(weights) & (weights >= 0)):
            raise ValueError(
                "A weight is negative, NaN or infinite. Pass ratios of normalised densities, not "
                "their logarithms."
            )
        if not weights.any():
            raise ValueError(
                "All importance weights are zero: the sample lies where the nominal density "
                "vanishes or underflows. Use a proposal that covers it."
            )
        for name, array in (("values", values), ("weights", weights)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)


def draw(
    h: Integrand, nominal: Distribution, proposal: Distribution, n: int, *, seed: Seed = None
) -> WeightedSample:
    """Draw from the proposal, evaluate h, and weight the draws (eq. 2.5).

    Parameters
    ----------
    h : callable
        Maps points (n, d) to n finite numbers.
    nominal, proposal : Distribution
        p, under which the expectation is wanted, and q, which is sampled.
    n : int
        The number of points.
    seed : int, SeedSequence or Generator, optional
        The source of the random numbers. By default they are new in every call.

    Returns
    -------
    WeightedSample

    Examples
    --------
    >>> from scipy import stats
    >>> from imprecise_mc import wbis
    >>> sample = wbis.draw(lambda x: x[:, 0] > 2, stats.norm(0), stats.norm(2), 1000, seed=0)
    >>> result = wbis.plain(sample)
    >>> print(abs(result.estimate - stats.norm.sf(2)) < 4 * result.standard_error)
    True
    """
    x = _points(proposal, check_count("n", n, 2), np.random.default_rng(seed), "proposal")
    log_p, log_q = _log_densities(nominal, proposal, x)
    return WeightedSample(evaluate(h, x), _ratio(log_p, log_q))


def draw_defensive(
    h: Integrand,
    nominal: Distribution,
    proposal: Distribution,
    n: int,
    *,
    alpha: float = 0.1,
    seed: Seed = None,
) -> WeightedSample:
    """Like `draw`, from the mixture αp + (1 − α)q, whose weights are at most 1/α (Section 3).

    Parameters
    ----------
    h : callable
        Maps points (n, d) to n finite numbers.
    nominal, proposal : Distribution
        p and q.
    n : int
        The number of points.
    alpha : float, optional
        The share of p in the mixture, strictly between 0 and 1.
    seed : int, SeedSequence or Generator, optional
        The source of the random numbers. By default they are new in every call.

    Returns
    -------
    WeightedSample
    """
    n = check_count("n", n, 2)
    check_share("alpha", alpha)
    rng = np.random.default_rng(seed)
    guarded = int(rng.binomial(n, alpha))
    sources = [(nominal, guarded, "nominal"), (proposal, n - guarded, "proposal")]
    parts = [_points(source, size, rng, name) for source, size, name in sources if size]
    if parts[0].shape[1] != parts[-1].shape[1]:
        raise ValueError(
            f"nominal has {parts[0].shape[1]} variables and proposal has {parts[-1].shape[1]}. "
            "They must describe the same variables."
        )
    x = np.concatenate(parts).take(rng.permutation(n), axis=0)
    log_p, log_q = _log_densities(nominal, proposal, x)
    log_mixture = np.logaddexp(np.log(alpha) + log_p, np.log1p(-alpha) + log_q)
    return WeightedSample(evaluate(h, x), _ratio(log_p, log_mixture))


def _call(
    distribution: Distribution, method: str, name: str, *x: Any, **options: Any
) -> FloatArray:
    if not hasattr(distribution, method):
        raise TypeError(
            f"{name} has no method {method}. Pass one distribution with rvs and logpdf or logpmf, "
            "such as scipy.stats.norm(0, 1)."
        )
    frozen = [*getattr(distribution, "args", ()), *getattr(distribution, "kwds", {}).values()]
    if hasattr(distribution, "dist") and any(np.size(parameter) > 1 for parameter in frozen):
        raise ValueError(
            f"{name} has arrays as parameters, which to SciPy are several distributions of one "
            "variable. Pass one joint distribution, such as wbis.DiagonalNormal(mean, sd) or "
            "scipy.stats.multivariate_normal(mean, cov)."
        )
    return np.asarray(getattr(distribution, method)(*x, **options), dtype=float)


def _points(source: Distribution, n: int, rng: np.random.Generator, name: str) -> FloatArray:
    x = _call(source, "rvs", name, size=n, random_state=rng)
    # SciPy drops the first axis of a single draw.
    if n > 1 and (x.ndim not in (1, 2) or len(x) != n):
        raise ValueError(f"{name}.rvs(size={n}) returned shape {x.shape}, not ({n}, d) or ({n},).")
    return x.reshape(n, -1)


def _log_densities(
    nominal: Distribution, proposal: Distribution, x: FloatArray
) -> tuple[FloatArray, FloatArray]:
    log_p, log_q = _log_density(nominal, x, "nominal"), _log_density(proposal, x, "proposal")
    if _is_discrete(nominal) != _is_discrete(proposal):
        raise TypeError(
            "Only one of nominal and proposal is discrete. A probability over a density is no "
            "weight: give both a logpmf, or both a logpdf."
        )
    return log_p, log_q


def _is_discrete(distribution: Distribution) -> bool:
    return hasattr(distribution, "logpmf") and not hasattr(distribution, "logpdf")


def _log_density(distribution: Distribution, x: FloatArray, name: str) -> FloatArray:
    method = "logpmf" if _is_discrete(distribution) else "logpdf"
    result = _call(distribution, method, name, x)
    if result.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(
            f"{name}.{method} returned shape {result.shape} for points of shape {x.shape}. It must "
            "return one joint log density per row; do both distributions have the same variables?"
        )
    if not np.all(result < np.inf):
        raise ValueError(
            f"{name}.{method} is NaN or +inf at a sampled point. It must be defined there."
        )
    return result.ravel()


def _ratio(log_p: FloatArray, log_q: FloatArray) -> FloatArray:
    if np.any(np.isneginf(log_q)):
        raise ValueError(
            "The sampling density is zero at a point drawn from it. Check that rvs and logpdf "
            "describe the same distribution."
        )
    with np.errstate(over="ignore"):
        return np.exp(log_p - log_q)
