"""Sampling densities that reach further than f_s (tfo2018, section 4).

A coverage method is any callable `(family, s, basic, choice) -> (points, log_density)`. `basic`
holds the family's basic random numbers V, and `choice` one more uniform number U for each point.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from imprecise_mc.arrays import FloatArray, check_share
from imprecise_mc.families.base import Family
from imprecise_mc.iteration.optimisers import grid_of, spread_over
from imprecise_mc.iteration.sample import BLOCK, UnsuitedError, as_parameters
from imprecise_mc.parameter_sets import Box

DEFAULT_MEMBERS = 16
PILOT_POINTS = 1000
USELESS_SHARE = 1e-3  # a thousand uniform points are then worth less than one from a member

_Result = TypeVar("_Result")


def _require_plain_points(family: Family, points: FloatArray, method: str) -> None:
    if not np.array_equal(family.values(points[:8]), points[:8], equal_nan=True):
        raise UnsuitedError(
            f"{method} places points in the coordinates of x, but {type(family).__name__} keeps "
            "them in others. Use FamilyMixture, or WiderFamily with a more dispersed family."
        )


def mix(
    family: Family, s: FloatArray, points: FloatArray, alpha: float, log_other: FloatArray
) -> FloatArray:
    """The log density of f_s mixed with a share `alpha` of another density."""
    own = family.log_density(points, s[None])[0]
    return np.logaddexp(math.log1p(-alpha) + own, math.log(alpha) + log_other)


@dataclass(frozen=True, eq=False)
class UniformMixture:
    """A coverage method: f_s, mixed with the uniform density on a box in x.

    It suits continuous families, but not a Dirichlet. The box may reach outside the family's
    support. Points there have weight zero, but h must be finite at them.

    Parameters
    ----------
    lower, upper : float or array_like, shape (d,)
        The ends of the box.
    alpha : float, optional
        The share of the points that is uniform, strictly between 0 and 1.

    Notes
    -----
    This is eq. 22 and 23 of Troffaes, Fetz and Oberguggenberger (2018).
    """

    lower: ArrayLike
    upper: ArrayLike
    alpha: float = 0.2

    def __post_init__(self) -> None:
        check_share("alpha", self.alpha)
        width = np.asarray(self.upper, dtype=float) - np.asarray(self.lower, dtype=float)
        if not np.all((width > 0) & np.isfinite(width)):
            raise ValueError(f"Give finite ends with lower < upper, not {self}.")

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        d = family.dimension
        _require_plain_points(family, family.transform(basic[:8], s), "UniformMixture")
        if not {np.shape(self.lower), np.shape(self.upper)} <= {(), (d,)}:
            raise ValueError(f"Give one number, or one for each of the {d} variables, in {self}.")
        lower, upper = np.full(d, self.lower, dtype=float), np.full(d, self.upper, dtype=float)
        return mix_with_box(family, s, basic, choice, (lower, upper), self.alpha)


def mix_with_box(
    family: Family,
    s: FloatArray,
    basic: FloatArray,
    choice: FloatArray,
    box: tuple[FloatArray, FloatArray],
    alpha: float,
) -> tuple[FloatArray, FloatArray]:
    """Points of f_s, of which a share `alpha` is uniform on the `box`, and their log density."""
    lower, upper = box
    _warn_if_useless(family, tuple(lower.tolist()), tuple(upper.tolist()))
    points, chosen = np.array(family.transform(basic, s)), choice < alpha
    # Given U < α, U/α is uniform and independent of V.
    uniform = np.column_stack([choice[chosen] / alpha, basic[chosen, : family.dimension - 1]])
    points[chosen] = lower + (upper - lower) * uniform
    inside = np.all((lower <= points) & (points <= upper), axis=-1) | chosen
    log_uniform = np.where(inside, -np.log(upper - lower).sum(), -np.inf)
    return points, mix(family, s, points, alpha, log_uniform)


def pilot_samples(family: Family) -> list[tuple[FloatArray, FloatArray]]:
    """Members from all over the set, each with points of its own. They depend on no seed."""
    basic = family.basic_sample(PILOT_POINTS, np.random.default_rng(0))
    members = spread_over(family.parameters, DEFAULT_MEMBERS)
    return [(t, family.transform(basic, t)) for t in members]


def once_per_family(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Like `functools.cache` for a function of a family and more. A family need have no hash."""
    kept: dict[tuple[object, ...], tuple[Family, _Result]] = {}

    def remembering(family: Family, *arguments: object) -> _Result:
        key = (id(family), *arguments)
        if key not in kept:
            kept[key] = family, function(family, *arguments)  # so that no other takes its id
        return kept[key][1]

    return remembering


@once_per_family
def _warn_if_useless(family: Family, lower: tuple[float, ...], upper: tuple[float, ...]) -> None:
    """Warn, once, if uniform points in the box have next to no effective size for any member."""
    log_volume = np.log(np.subtract(upper, lower)).sum()
    for t, points in pilot_samples(family):
        inside = points[np.all((lower <= points) & (points <= upper), axis=-1)]
        if len(inside):
            # The effective share of uniform points is (∫ f)² / (volume · ∫ f²), over the box.
            log_mean_density = _log_mean(family.log_density(inside, t[None])[0])
            log_share = math.log(len(inside) / len(points)) - log_volume - log_mean_density
            if log_share > math.log(USELESS_SHARE):
                return
    warnings.warn(
        f"The uniform mixture adds next to nothing for {family}: its box, from {lower} to "
        f"{upper}, lies almost wholly where no member has mass. Move or narrow the box or, "
        "with many variables, use FamilyMixture.",
        stacklevel=1,
    )


@dataclass(frozen=True, eq=False)
class FamilyMixture:
    """A coverage method for any family: f_s, mixed with the average of several members.

    Parameters
    ----------
    members : array_like, shape (k, m), optional
        Their parameters. The default is a grid of about 16 that includes the corners of the set.
    alpha : float, optional
        The share of the points that comes from them, strictly between 0 and 1.

    Notes
    -----
    This is eq. 28 and 29 of Troffaes, Fetz and Oberguggenberger (2018).
    """

    members: ArrayLike | None = None
    alpha: float = 0.2

    def __post_init__(self) -> None:
        check_share("alpha", self.alpha)

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        members = self._members(family)
        component = (choice * (len(members) / self.alpha)).astype(int)
        points = np.array(family.transform(basic, s))
        chosen = np.flatnonzero(component < len(members))
        for index in np.unique(component[chosen]):
            rows = chosen[component[chosen] == index]
            points[rows] = family.transform(basic[rows], members[index])
        size = max(BLOCK // len(members), 1)
        parts = (points[first : first + size] for first in range(0, len(points), size))
        log_average = np.concatenate([_log_mean(family.log_density(x, members)) for x in parts])
        return points, mix(family, s, points, self.alpha, log_average)

    def _members(self, family: Family) -> FloatArray:
        if self.members is not None:
            return as_parameters(family, self.members)
        m = family.parameters.dimension
        if m > 12 and isinstance(family.parameters, Box):
            raise ValueError(
                f"A box in {m} dimensions has too many corners to mix over. Pass members, such as "
                "family.parameters.random(rng, 32)."
            )
        return grid_of(family.parameters, max(round(DEFAULT_MEMBERS ** (1 / max(m, 1))), 2))


def _log_mean(logs: FloatArray) -> FloatArray:
    largest = np.maximum(logs.max(axis=0), -1e300)
    with np.errstate(divide="ignore"):
        return largest + np.log(np.exp(logs - largest).mean(axis=0))


@dataclass(frozen=True)
class VarianceInflation:
    """A coverage method: f_s, stretched about its middle.

    It suits continuous families, but not a Dirichlet. The stretch may take points outside the
    family's support. They have weight zero, but h must be finite at them.

    Parameters
    ----------
    factor : float, optional
        By how much the variance of each variable grows, at least 1.

    Notes
    -----
    This is the method of Example 2 of Troffaes, Fetz and Oberguggenberger (2018). The middle is the
    midpoint of the quartiles, which for a normal variable is the mean.
    """

    factor: float = 5.0

    def __post_init__(self) -> None:
        if not 1 <= self.factor < math.inf:
            raise ValueError(f"factor must be finite and at least 1, not {self.factor!r}.")

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        quartiles = np.repeat([[0.25], [0.75]], family.basic_dimension, axis=1)
        middle, narrow = family.transform(quartiles, s).mean(axis=0), family.transform(basic, s)
        _require_plain_points(family, narrow, "VarianceInflation")
        log_jacobian = 0.5 * family.dimension * math.log(self.factor)
        points = middle + math.sqrt(self.factor) * (narrow - middle)
        return points, family.log_density(narrow, s[None])[0] - log_jacobian


@dataclass(frozen=True)
class WiderFamily:
    """A coverage method: member s of another family, such as a Dirichlet of lower strength.

    This is variance inflation for a family whose points cannot be stretched.

    Parameters
    ----------
    family : Family
        A more dispersed family with the same variables, parameters and basic random numbers.
    """

    family: Family

    def __call__(
        self, family: Family, s: FloatArray, basic: FloatArray, choice: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        if _sizes(self.family) == _sizes(family):
            points = self.family.transform(basic, s)
            if np.array_equal(self.family.values(points[:8]), family.values(points[:8])):
                return points, self.family.log_density(points, s[None])[0]
        raise ValueError(
            f"{self.family} cannot stand in for {family}. Give a family with the same "
            "variables, parameters and basic random numbers."
        )


def _sizes(family: Family) -> tuple[int, int, int]:
    return family.dimension, family.basic_dimension, family.parameters.dimension
