"""The survey of a probability, by a few runs along rays through the known design points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.normal_space.tilt import FITTED, SCOUT_LIMIT, Tilt, mixture
from imprecise_mc.bounds.pinning.stops import Stop
from imprecise_mc.bounds.pinning.survey import MOST_VALLEYS, Terrain
from imprecise_mc.bounds.reweighting.goals import Probability

MOST_DIRECTIONS = 10
SAME_DIRECTION = 0.85  # the cosine between two design points of one mode
LEAST_SHARE = 0.1  # of a tilt's points. A component with less is no mode of its own.
FARTHEST = 3.0  # times the radius. A ray that does not lead to the event counts as this long.
NEARLY_SHORTEST = 0.7  # standard deviations. A ray that is longer by more gets no points.
ASKEW = 0.6  # A mode that no ray aims at may be this much nearer than the shortest ray is long.
HOPELESS = 1.0  # in log odds. A valley that is worse than the best stop by more gets no stop.


@dataclass(frozen=True)
class Valley:
    """A `position` and a `member` that deserve a stop, and a `tilt` for that.

    Until a stop has judged it, the objective there may be as low as `floor`.
    """

    position: FloatArray
    member: FloatArray
    tilt: Tilt | None = None
    floor: float = np.inf


def directions_of(tilts: Sequence[Tilt | None]) -> FloatArray:
    """Unit vectors (j, d) towards the modes of some tilts, the earlier ones first."""
    found: list[FloatArray] = []
    for tilt in filter(None, tilts):
        for mean in tilt.means[FITTED][tilt.shares[FITTED] > LEAST_SHARE]:
            direction = mean / np.linalg.norm(mean)
            if all(direction @ other < SAME_DIRECTION for other in found):
                found.append(direction)
    return np.array(found[:MOST_DIRECTIONS])


@dataclass(frozen=True)
class _Rays:
    """From the centre to a `radius` in some `directions`, in normal coordinates.

    The rays seek failure if `side` is 1, and safety if it is −1.
    """

    terrain: Terrain
    directions: FloatArray
    radius: float
    side: int

    @property
    def runs(self) -> int:
        """What one position costs."""
        return len(self.directions) + 1

    def lengths(self, positions: FloatArray, members: FloatArray) -> FloatArray:
        """How far (n, j) each ray goes before a margin is 0, by the secant through its ends."""
        space = self.terrain.space
        z = np.zeros((self.runs, space.family.basic_dimension))
        z[1:, space.columns] = self.radius * self.directions
        margins = self.terrain.margins(z, positions, members)
        if self.side < 0:
            margins = -margins.min(axis=2, keepdims=True)
        centre, ends = margins[:, :1], margins[:, 1:]
        with np.errstate(divide="ignore", invalid="ignore"):
            fall = np.where(centre > 0, np.maximum(centre - ends, 0), np.abs(centre - ends))
            shares = np.nan_to_num(centre / fall, nan=FARTHEST)
        return self.radius * np.clip(shares, -FARTHEST, FARTHEST).min(axis=2)

    def tilt(self, lengths: FloatArray) -> Tilt:
        """A proposal at the ends of the shortest of the rays (j,) at one position."""
        short = lengths < lengths.min() + NEARLY_SHORTEST
        means = np.maximum(lengths[short, None], 0) * self.directions[short]
        roots = np.tile(np.eye(means.shape[1]), (len(means), 1, 1))
        shares = np.full(len(means), 1 / len(means))
        return mixture(means, roots, shares, importance=shares)


def survey_by_rays(
    goal: Probability,
    terrain: Terrain,
    best: Stop,
    directions: FloatArray,
    evaluations: int,
    rng: np.random.Generator,
) -> list[Valley]:
    """The valleys that may beat the `best` stop, by rays in some `directions`."""
    if not len(directions):  # Failure is not rare, so ordinary points show where it is likelier.
        return list(map(Valley, *terrain.survey_by_mean(-goal.sign, evaluations, rng)))

    chance = goal.report(best.value)
    side = 1 if chance < 0.5 else -1  # The tilts lead to the rarer outcome.
    radius = float(np.clip(abs(ndtri(chance)), 1, SCOUT_LIMIT))
    rays = _Rays(terrain, directions, radius, side)
    rarer = goal.sign * side  # 1 if the bound wants that outcome rarer, and else −1

    def score(positions: FloatArray, members: FloatArray) -> FloatArray:
        return -rarer * rays.lengths(positions, members).min(axis=1)

    positions, members = terrain.survey(score, evaluations // rays.runs - MOST_VALLEYS - 1, rng)
    if not len(positions):
        return []
    at_best, *at_valleys = rays.lengths(
        np.vstack([best.position, positions]), np.vstack([best.member, members])
    )
    valleys = []
    for position, member, lengths in zip(positions, members, at_valleys, strict=True):
        # The outcome is no further than the shortest ray, which limits how rare it can be.
        hoped_distance = lengths.min() * (1 if rarer > 0 else ASKEW)
        hope = best.value + rarer * (log_ndtr(-hoped_distance) - log_ndtr(-at_best.min()))
        if hope < best.value + HOPELESS:
            # A stop that misses the outcome finds it rare, and so hopeful only if that is wanted.
            floor = hope if rarer < 0 else np.inf
            valleys.append(Valley(position, member, rays.tilt(lengths), floor))
    return valleys
