"""A Gaussian mixture in standard normal space that covers a rare event."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from imprecise_mc.arrays import FloatArray

PLAIN_SHARE = 1 / 16  # Drawn from f_s itself, which bounds every weight.
WIDE_SHARE = 3 / 16  # Drawn with an inflated variance, to find regions that are still unknown.
WIDE = 1  # Its place among the components, after the plain one.
FITTED = slice(2, None)
# The wide component puts the known regions at this many of its standard deviations, so that one
# of its points in twenty falls into any other region that is as likely.
WIDE_DISTANCE = 1.6
LEAST_WIDTH = 2.0
OVERSHOOT = 2.5  # beyond the known regions. A region further out is a thousand times less likely.
# Scouts are nearly uniform out to a probability of 10⁻⁹ in each input, so that one in twenty
# passes any plane at five standard deviations.
SCOUT_WIDTH = 5.0
SCOUT_LIMIT = 6.0


def log_sum(terms: FloatArray) -> FloatArray:
    """log Σ exp over the first axis, several times faster than SciPy's general one."""
    largest = np.maximum(terms.max(axis=0), -1e300)
    with np.errstate(divide="ignore", invalid="ignore"):
        return largest + np.log(np.exp(terms - largest).sum(axis=0))


@dataclass(frozen=True)
class Tilt:
    """Components with `means` (k, d), `shares` (k,), and covariances whose symmetric square
    roots are `roots` (k, d, d).

    The first component is the standard normal itself. The second is a wider one, cut off where
    any coordinate passes `limit`, so that the model never sees needlessly extreme inputs.
    """

    means: FloatArray
    roots: FloatArray
    shares: FloatArray
    limit: float

    @property
    def width(self) -> float:
        """The standard deviation of the wide component, before it is cut off."""
        return float(self.roots[WIDE].max())

    @property
    def widened(self) -> NDArray[np.bool_]:
        """The coordinates on which it acts. That is all of them, unless it is `embedded`."""
        return np.diag(self.roots[WIDE]) > 1

    @property
    def _cut_tail(self) -> float:
        return float(ndtr(-self.limit / self.width))

    def embedded(self, places: list[int], dimension: int) -> "Tilt":
        """The same tilt at some places among more coordinates, which it leaves as they are."""
        means = np.zeros((len(self.means), dimension))
        means[:, places] = self.means
        roots = np.tile(np.eye(dimension), (len(means), 1, 1))
        roots[np.ix_(range(len(means)), places, places)] = self.roots
        return Tilt(means, roots, self.shares, self.limit)

    @functools.cached_property
    def _whitening(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        inverses = np.linalg.inv(self.roots).astype(float)
        return inverses, inverses @ self.means[:, :, None], np.linalg.slogdet(self.roots)[1]

    def log_ratios(self, z: FloatArray) -> FloatArray:
        """log(component density / standard normal density), as (k, n) for z (n, d)."""
        squares = np.einsum("ij,ij->i", z, z)
        rows = []
        for inverse, offset, log_volume in zip(*self._whitening, strict=True):
            if log_volume == 0 and np.array_equal(inverse, np.eye(len(inverse))):
                mean = offset[:, 0]  # A mere shift needs no product of matrices.
                rows.append(z @ mean - mean @ mean / 2)
                continue
            white = inverse @ z.T
            white -= offset
            rows.append((squares - np.einsum("ij,ij->j", white, white)) / 2 - log_volume)
        rows[WIDE] -= self.widened.sum() * np.log1p(-2 * self._cut_tail)
        rows[WIDE][np.abs(z[:, self.widened]).max(axis=1) > self.limit] = -np.inf
        return np.array(rows)

    def move(self, z: FloatArray, component: int) -> FloatArray:
        """Turn standard normal numbers (n, d) into a sample from one component.

        A reflection lays the first coordinate along the mean. The event then depends mostly on
        that coordinate, where Sobol points are most even.
        """
        if component == WIDE:
            cut = ndtri(self._cut_tail + (1 - 2 * self._cut_tail) * ndtr(z))
            z = np.where(self.widened, cut, z)
        mean = self.means[component]
        mirror = mean.copy()
        mirror[0] += np.copysign(np.linalg.norm(mean), mean[0])
        if mirror.any():
            z = z - np.outer(z @ mirror, 2 * mirror / (mirror @ mirror))
        return mean + z @ self.roots[component]


def wide_tilt(dimension: int, distance: float) -> Tilt:
    """A proposal that looks in every direction for an event at about this distance."""
    width = max(LEAST_WIDTH, distance / WIDE_DISTANCE)
    roots = np.multiply.outer([1.0, width], np.eye(dimension))
    shares = np.array([PLAIN_SHARE, 1 - PLAIN_SHARE])
    return Tilt(np.zeros((2, dimension)), roots, shares, limit=distance + OVERSHOOT)


def scouting_tilt(dimension: int, like: Tilt | None = None) -> Tilt:
    """A proposal that is all wide: as another tilt's wide component, or else as far as is safe."""
    width = SCOUT_WIDTH if like is None else like.width
    limit = SCOUT_LIMIT if like is None else like.limit
    roots = np.multiply.outer([1.0, width], np.eye(dimension))
    return Tilt(np.zeros((2, dimension)), roots, np.array([0.0, 1.0]), limit)


def mixture(
    means: FloatArray, roots: FloatArray, shares: FloatArray, *, importance: FloatArray
) -> Tilt:
    """Components behind the plain and the wide one, which looks as far as the important ones."""
    wide = wide_tilt(means.shape[1], importance @ np.linalg.norm(means, axis=1))
    return Tilt(
        means=np.vstack([wide.means, means]),
        roots=np.concatenate([wide.roots, roots]),
        shares=np.r_[PLAIN_SHARE, WIDE_SHARE, (1 - PLAIN_SHARE - WIDE_SHARE) * shares],
        limit=wide.limit,
    )
