"""Fit a normal proposal to a rare event by the cross-entropy method."""

from dataclasses import dataclass

import numpy as np

from imprecise_mc.arrays import FloatArray, Integrand, Seed, check_count, check_share, evaluate
from imprecise_mc.weights import normalise

_BLOCK = 2**18  # numbers drawn at once


@dataclass(frozen=True, eq=False)
class DiagonalNormal:
    """A `Distribution` of d independent normal variables.

    Parameters
    ----------
    mean, sd : array_like, shape (d,)
        The means and standard deviations. They broadcast against each other.
    """

    mean: FloatArray
    sd: FloatArray

    def __post_init__(self) -> None:
        mean, sd = np.array(np.broadcast_arrays(np.atleast_1d(self.mean), self.sd), dtype=float)
        if mean.ndim != 1 or not mean.size:
            raise ValueError(f"mean and sd must be numbers or vectors, not of shape {mean.shape}.")
        if not np.all(np.isfinite(mean) & np.isfinite(sd) & (sd > 0)):
            raise ValueError("Every mean must be finite, and every sd positive and finite.")
        object.__setattr__(self, "mean", mean)
        object.__setattr__(self, "sd", sd)

    def rvs(self, *, size: int, random_state: Seed = None) -> FloatArray:
        """Draw points.

        Parameters
        ----------
        size : int
        random_state : int, SeedSequence or Generator, optional

        Returns
        -------
        ndarray, shape (size, d)
        """
        z = np.random.default_rng(random_state).standard_normal((size, len(self.mean)))
        z *= self.sd
        z += self.mean
        return z

    def logpdf(self, x: FloatArray) -> FloatArray:
        """The joint log density.

        Parameters
        ----------
        x : ndarray, shape (n, d)

        Returns
        -------
        ndarray, shape (n,)
        """
        if x.shape[-1] != len(self.mean):
            raise ValueError(
                f"The points have {x.shape[-1]} variables and the distribution {len(self.mean)}."
            )
        z = x - self.mean
        z /= self.sd
        constant = np.log(self.sd).sum() + len(self.sd) * np.log(2 * np.pi) / 2
        return -np.einsum("...j,...j->...", z, z) / 2 - constant


def cross_entropy(
    score: Integrand,
    level: float,
    nominal: DiagonalNormal,
    *,
    n: int = 10_000,
    elite: float = 0.1,
    smoothing: float = 1.0,
    adapt: int | None = None,
    max_steps: int = 30,
    seed: Seed = None,
) -> DiagonalNormal:
    """Fit a normal proposal to the rare event ``score(x) > level``, by the cross-entropy method.

    Each step matches the weighted mean and variance of the points with the best scores, until those
    all lie in the event. The last step fits all the points in the event.

    Parameters
    ----------
    score : callable
        Maps points (n, d) to n finite numbers.
    level : float
        The score that the event exceeds.
    nominal : DiagonalNormal
        The distribution of x.
    n : int, optional
        The number of points in a step.
    elite : float, optional
        The fraction of them to which a step is fitted.
    smoothing : float, optional
        The fraction of the way to its fit that a step moves.
    adapt : int, optional
        Fit only this many leading variables, and leave the others nominal. The default is all.
    max_steps : int, optional
        The most steps.
    seed : int, SeedSequence or Generator, optional
        The source of the random numbers. By default they are new in every call.

    Returns
    -------
    DiagonalNormal

    Raises
    ------
    RuntimeError
        If the level is not reached, or the fit collapses. It says how far the score came.

    Examples
    --------
    >>> from imprecise_mc import wbis
    >>> nominal = wbis.DiagonalNormal(mean=[0, 0], sd=1)
    >>> proposal = wbis.cross_entropy(lambda x: x.sum(axis=1), 6, nominal, seed=0)
    >>> proposal.mean.round()
    array([3., 3.])
    """
    if not isinstance(nominal, DiagonalNormal):
        raise TypeError(f"nominal must be a DiagonalNormal, not {type(nominal).__name__}.")
    n, dimension = check_count("n", n, 2), len(nominal.mean)
    fitted = dimension if adapt is None else check_count("adapt", adapt)
    if fitted > dimension:
        raise ValueError(f"adapt is {fitted}, but nominal has only {dimension} variables.")
    if not np.isfinite(level):
        raise ValueError(f"level must be a finite number, not {level!r}.")
    if not (0 < elite < 1 and elite * n >= 2):
        raise ValueError(f"elite must be below 1 and keep at least 2 of {n} points, not {elite!r}.")
    check_share("smoothing", smoothing, or_one=True)
    rng, proposal = np.random.default_rng(seed), nominal
    for _ in range(check_count("max_steps", max_steps)):
        x, scores = _best(score, level, proposal, n, int(elite * n), rng)
        weights = normalise(nominal.logpdf(x) - proposal.logpdf(x))
        mean = weights @ x
        x -= mean
        sd = np.sqrt(weights @ np.square(x, out=x))
        if not np.all(sd > 0):
            break
        step = np.where(np.arange(dimension) < fitted, smoothing, 0.0)
        proposal = DiagonalNormal(
            (1 - step) * proposal.mean + step * mean, (1 - step) * proposal.sd + step * sd
        )
        if scores.min() > level:
            return proposal
    raise RuntimeError(
        f"The cross-entropy method stalled at a score of {scores.min():.6g}, short of {level:.6g}. "
        "Check that the event can happen, then raise n or max_steps, or lower smoothing or adapt."
    )


def _best(
    score: Integrand,
    level: float,
    proposal: DiagonalNormal,
    n: int,
    least: int,
    rng: np.random.Generator,
) -> tuple[FloatArray, FloatArray]:
    """Of `n` draws, those in the event or else the `least` best, and their scores."""
    rows = max(_BLOCK // len(proposal.mean), 1)
    points, scores = [], np.empty(n)
    for start in range(0, n, rows):
        points.append(proposal.rvs(size=min(rows, n - start), random_state=rng))
        scores[start : start + rows] = evaluate(score, points[-1], "score")
    keep = np.zeros(n, dtype=bool)
    keep[np.argsort(-scores, kind="stable")[: max(least, int(np.sum(scores > level)))]] = True
    chosen = [x[keep[i * rows : (i + 1) * rows]] for i, x in enumerate(points)]
    return np.concatenate(chosen), scores[keep]
