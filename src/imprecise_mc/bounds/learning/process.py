"""Gaussian process regression, with the structure that carries it to a few dozen inputs.

Its covariance is the sum of a kernel, a linear and a quadratic trend in each input, and noise. The
kernel has a length scale for each input, and one more along a *ridge*: a direction that is fitted,
for models that are a curved function of a sum. In a *bowl*, that sum holds the squares too.

It is written here because the bounds must need NumPy and SciPy alone, and refit many times a
call: benchmarks/gaussian_process.py compares it with scikit-learn's. The formulas are those of
Rasmussen and Williams (2006, sections 2.2, 5.1 and 5.4), with the mean and amplitude profiled out.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from imprecise_mc.arrays import FloatArray

# From squared distances r², the correlation k and, if asked for, its slope −2 dk/d(r²).
Kernel: TypeAlias = Callable[[FloatArray, bool], tuple[FloatArray, FloatArray]]

LENGTHS = (0.03, 1000.0)  # in standard deviations of an input
USUAL_LENGTH, LENGTH_SPREAD = 4.0, 2.0  # A weak lognormal prior, which steadies the first fits.
NUGGETS = (1e-11, 1.0)  # The share of variance that is noise. The least keeps K positive definite.
FIRST_NUGGET, NOISY_NUGGET = 1e-6, 1e-2
SUSPECT_NUGGET, SHORT_LENGTH = 1e-5, 1.0  # More noise than this may be detail on this scale.
TRENDS, FIRST_TRENDS = (1e-6, 1e4), (1.0, 1e-2)  # Their variances, over that of the kernel.
LEAST_VARIANCE = 1e-24  # For values of about 1 that are all the same.
SQUARE_SCALE = 0.25  # With it, a square varies among the runs about as much as an input.
MOST_STEPS = 25
CHUNK = 512  # Rows of a prediction at a time, so that they stay in the processor's cache.


def gaussian(squares: FloatArray, slope: bool) -> tuple[FloatArray, FloatArray]:
    """For smooth models, which it learns to many digits."""
    correlation = np.exp(-0.5 * squares)
    return correlation, correlation


def matern(squares: FloatArray, slope: bool) -> tuple[FloatArray, FloatArray]:
    """Matérn's kernel of order 5/2, for rougher models, such as those with kinks."""
    distance = np.sqrt(5 * squares)
    decay = np.exp(-distance)
    distance += 1
    correlation = (distance + 5 / 3 * squares) * decay
    return correlation, 5 / 3 * distance * decay if slope else correlation


def squared_distances(a: FloatArray, b: FloatArray) -> FloatArray:
    squares = a @ (-2 * b.T)
    squares += np.einsum("ij,ij->i", a, a)[:, None]
    squares += np.einsum("ij,ij->i", b, b)
    return np.maximum(squares, 0, out=squares)


def with_squares(x: FloatArray) -> FloatArray:
    """The terms (n, 2 d) of a bowl."""
    return np.hstack([x, SQUARE_SCALE * x**2])


def _usual_length(dimension: int) -> float:
    """Distances grow as the root of the number of inputs."""
    return USUAL_LENGTH * max(np.sqrt(dimension) / 2, 1)


@dataclass(frozen=True)
class Settings:
    """A kernel and the `numbers` that a fit chooses.

    Those are the logarithms of the length scales of the inputs and of the ridge, of the two trends
    and of the nugget, and then the ridge's direction: (d,), or (2 d,) in a `bowl`.
    """

    kernel: Kernel
    numbers: FloatArray
    bowl: bool = False

    @classmethod
    def alike(
        cls,
        kernel: Kernel,
        dimension: int,
        length: float | None = None,
        nugget: float = FIRST_NUGGET,
        ridge: FloatArray | None = None,
    ) -> "Settings":
        """With the same length scale for every input."""
        lengths = [length or _usual_length(dimension)] * dimension + [2 * USUAL_LENGTH]
        direction = np.ones(dimension) if ridge is None else ridge
        direction = direction / np.linalg.norm(direction)
        bowl = len(direction) > dimension
        return cls(kernel, np.r_[np.log([*lengths, *FIRST_TRENDS, nugget]), direction], bowl)

    @property
    def dimension(self) -> int:
        return (len(self.numbers) - 4) // (3 if self.bowl else 2)

    @property
    def ridge(self) -> FloatArray:
        return self.numbers[self.dimension + 4 :]

    @property
    def limits(self) -> FloatArray:
        """The least and the greatest value of each number."""
        logs = np.log([*[LENGTHS] * (self.dimension + 1), TRENDS, TRENDS, NUGGETS])
        return np.vstack([logs, [(-np.inf, np.inf)] * len(self.ridge)])


class Process:
    """The process with these settings, given the values y (n,) at x (n, d)."""

    def __init__(self, settings: Settings, x: FloatArray, y: FloatArray) -> None:
        from scipy.linalg import lapack  # Here, to keep the import of the library quick.

        d = x.shape[1]
        self.settings = settings
        self._lengths = np.exp(settings.numbers[: d + 1])
        self._trend_scales = np.sqrt(np.exp(settings.numbers[d + 1 : d + 3]) / d)
        self.nugget = float(np.exp(settings.numbers[d + 3]))
        self._direction = settings.ridge / np.linalg.norm(settings.ridge)
        self._x, self._scaled, self._trends = x, self._scale(x), self._trend_terms(x)

        squares = squared_distances(self._scaled, self._scaled)
        correlation, self._slope = settings.kernel(squares, True)
        covariance = correlation + self._trends @ self._trends.T
        while True:
            root, failed = lapack.dpotrf(covariance + self.nugget * np.eye(len(x)), lower=True)
            if not failed:
                break
            self.nugget *= 10  # Rounding made nearly equal points look contradictory.
        self._whiten = lapack.dtrtri(root, lower=True)[0]
        middle = np.median(y)  # Taken off first, so that a constant is predicted to the last bit.
        ones, values = self._whiten.sum(axis=1), self._whiten @ (y - middle)
        offset = ones @ values / (ones @ ones)
        self._level = middle + offset
        residuals = values - offset * ones
        self.variance = max(residuals @ residuals / len(x), LEAST_VARIANCE)
        self._coefficients = residuals @ self._whiten
        self._oddness = np.log(self._lengths / _usual_length(d)) / LENGTH_SPREAD
        # The negative log posterior of the settings, but for a constant.
        self.cost = float(
            len(x) / 2 * np.log(self.variance)
            + np.log(np.diag(root)).sum()
            + self._oddness @ self._oddness / 2
            + settings.bowl * d / 2 * np.log(len(x))  # Schwarz's price for its further numbers
        )

    def _ridge_terms(self, x: FloatArray) -> FloatArray:
        return with_squares(x) if self.settings.bowl else x

    def _scale(self, x: FloatArray) -> FloatArray:
        """The inputs and the position along the ridge (n, d + 1), in their length scales."""
        return np.column_stack([x, self._ridge_terms(x) @ self._direction]) / self._lengths

    def _trend_terms(self, x: FloatArray) -> FloatArray:
        """The terms (n, 2 d) of the trends, scaled so that their coefficients have variance 1."""
        linear, quadratic = self._trend_scales
        return np.hstack([linear * x, quadratic * x**2])

    def cost_gradient(self) -> FloatArray:
        """The gradient of `cost` in the settings' numbers."""
        by_entry = self._whiten.T @ self._whiten
        by_entry -= np.outer(self._coefficients, self._coefficients / self.variance)
        by_nugget = self.nugget * np.trace(by_entry) / 2
        by_term = np.sum(self._trends * (by_entry @ self._trends), axis=0) / 2
        by_trend = by_term.reshape(2, -1).sum(axis=1)

        # Σ_b by_entry (s_a − s_b) for each scaled column s, without forming the differences.
        by_entry *= self._slope
        pulls = by_entry.sum(axis=1)[:, None] * self._scaled - by_entry @ self._scaled
        by_length = np.sum(self._scaled * pulls, axis=0) + self._oddness / LENGTH_SPREAD
        by_direction = -pulls[:, -1] @ self._ridge_terms(self._x) / self._lengths[-1]
        across = by_direction - (by_direction @ self._direction) * self._direction
        return np.r_[by_length, by_trend, by_nugget, across / np.linalg.norm(self.settings.ridge)]

    def _correlations(self, x: FloatArray, scaled: FloatArray) -> FloatArray:
        return self.settings.kernel(squared_distances(self._scale(x), scaled), False)[0]

    def _with_runs(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The prior covariance of each point with each run, and the points' trend terms."""
        trends = self._trend_terms(x)
        return self._correlations(x, self._scaled) + trends @ self._trends.T, trends

    def mean(self, x: FloatArray) -> FloatArray:
        """The prediction (n,) at x (n, d)."""
        chunks = np.split(x, range(CHUNK, len(x), CHUNK))
        parts = [self._correlations(chunk, self._scaled) @ self._coefficients for chunk in chunks]
        trend = self._trend_terms(x) @ (self._coefficients @ self._trends)
        return self._level + trend + np.concatenate(parts)

    def mean_and_sd(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The prediction (n,), and the standard deviation of a run's difference from it."""
        means, unexplained = [], []
        for chunk in np.split(x, range(CHUNK, len(x), CHUNK)):
            covariances, trends = self._with_runs(chunk)
            white = covariances @ self._whiten.T
            prior = 1 + np.einsum("ij,ij->i", trends, trends)
            means.append(covariances @ self._coefficients)
            unexplained.append(prior - np.einsum("ij,ij->i", white, white))
        left = np.maximum(np.concatenate(unexplained), 0) + self.nugget
        return self._level + np.concatenate(means), np.sqrt(self.variance) * np.sqrt(left)

    def covariance(self, x: FloatArray) -> FloatArray:
        """The covariance (n, n) of the errors at x, noise included, in units of `variance`."""
        covariances, trends = self._with_runs(x)
        white = covariances @ self._whiten.T
        covariance = self._correlations(x, self._scale(x)) + trends @ trends.T - white @ white.T
        np.fill_diagonal(covariance, np.maximum(np.diag(covariance), 0) + self.nugget)
        return covariance


def descend(start: Settings, x: FloatArray, y: FloatArray) -> Process:
    """The process whose settings are most probable near `start`."""
    from scipy.optimize import minimize  # Here, to keep the import of the library quick.

    def cost(numbers: FloatArray) -> tuple[float, FloatArray]:
        process = Process(replace(start, numbers=numbers), x, y)
        return process.cost / len(x), process.cost_gradient() / len(x)

    options = {"maxfun": MOST_STEPS, "ftol": 1e-4, "gtol": 2e-3, "maxls": 6}
    best = minimize(
        cost, start.numbers, jac=True, method="L-BFGS-B", bounds=start.limits, options=options
    )
    return Process(replace(start, numbers=best.x), x, y)


def steepest(x: FloatArray, y: FloatArray) -> FloatArray:
    """The slope of the best plane, as a first guess at the ridge."""
    slope = np.linalg.lstsq(x - x.mean(axis=0), y - y.mean())[0]
    return slope if slope.any() else np.ones(len(slope))


def fit(start: Settings, x: FloatArray, y: FloatArray) -> Process:
    """The process whose settings are most probable, searched from `start`.

    Noise and fine detail are rival explanations with no downhill path between them, so whichever
    `start` stands for, the other is tried too.
    """
    alike = functools.partial(Settings.alike, start.kernel, x.shape[1], ridge=steepest(x, y))
    starts = start, alike(nugget=NOISY_NUGGET)
    found = descend(min(starts, key=lambda settings: Process(settings, x, y).cost), x, y)
    if found.nugget < SUSPECT_NUGGET:
        return found
    detailed = descend(alike(length=SHORT_LENGTH), x, y)
    return min(found, detailed, key=lambda process: process.cost)
