"""Traps in which a quantity that is fixed but unknown moves the region of failure.

Such quantities are the last inputs, so they are also the last entries of t.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from imprecise_mc.arrays import FloatArray
from imprecise_mc.families.base import Family
from imprecise_mc.families.independent import Independent
from imprecise_mc.families.normal import Normal
from imprecise_mc.parameter_sets import Interval
from imprecise_mc.problems.case import Case
from imprecise_mc.problems.traps import MASS, STANDARD, Side, Z

GRID = 2001  # values of the fixed quantity, among which the exact bound is sought


def _on_grid(
    title: str,
    g: Callable[[FloatArray], FloatArray],
    inputs: Sequence[Family | Interval],
    exact: Callable[[FloatArray], float],
    side: Side,
) -> Case:
    """The case, for a bound that has every other entry of t at an end of its interval."""
    case = Case(title, g, Independent(inputs), side, exact, event=True)
    box = case.inputs.parameters
    ends = zip(box.lower[:-1], box.upper[:-1], strict=True)
    members = np.array(
        list(itertools.product(*ends, np.linspace(box.lower, box.upper, GRID)[:, -1]))
    )
    return replace(case, optimum=members[np.argmin([case.sign * exact(t) for t in members])])


def turning_loads(
    side: Side,
    angles: tuple[float, float] = (0, np.pi),
    sd: float = 0.8,
    capacity: float = 3.5,
    mean: float | tuple[float, float] = 0,
    idle: int = 0,
) -> Case:
    """Two loads on a plane whose angle is unknown. The second has this `mean` and `sd`."""

    def exact(t: FloatArray) -> float:
        centre = t[0] if isinstance(mean, tuple) else mean
        cos, sin = np.cos(t[-1]), np.sin(t[-1])
        return float(ndtr((centre * sin - capacity) / np.hypot(cos, sd * sin)))

    return _on_grid(
        "Unknown angle",
        lambda x: capacity - x[:, 0] * np.cos(x[:, -1]) - x[:, 1] * np.sin(x[:, -1]),
        [STANDARD, Normal(mean, sd), *[STANDARD] * idle, Interval(*angles)],
        exact,
        side,
    )


def travelling_load(
    side: Side, strengths: Sequence[float] = (2.2, 2.0, 2.4), reach: float = 0.8
) -> Case:
    """A load stands somewhere on a row of supports, and bears on those within about its `reach`.

    Each support has its own strength, so the mode that matters changes along the row.
    """
    places = np.arange(len(strengths))
    means = np.array(strengths)

    def shares(position: FloatArray) -> FloatArray:
        return np.exp(-(((position[:, None] - places) / reach) ** 2) / 2)

    def exact(t: FloatArray) -> float:
        chances = ndtr(((1 + 0.2 * Z[:, None]) * shares(t) - means) / 0.2)
        return float(MASS @ (1 - np.prod(1 - chances, axis=1)))

    return _on_grid(
        "Unknown position",
        lambda x: np.min(x[:, :-2] - x[:, [-2]] * shares(x[:, -1]), axis=1),
        [*(Normal(mean, 0.2) for mean in strengths), Normal(1, 0.2), Interval(0, places[-1])],
        exact,
        side,
    )


def notched_beam(side: Side, notch: float = 7.7, depth: float = 0.3, width: float = 0.35) -> Case:
    """A load stands somewhere on a span of 10. A narrow notch can be worse for it than midspan."""

    def capacity(place: FloatArray) -> FloatArray:
        return 45 * (1 - depth * np.exp(-(((place - notch) / width) ** 2)))

    def arm(place: FloatArray) -> FloatArray:
        return place * (10 - place) / 10

    def exact(t: FloatArray) -> float:
        deviation = np.hypot(0.08 * capacity(t), 1.5 * arm(t))
        return float(ndtr((10 * arm(t) - capacity(t)) / deviation)[0])

    return _on_grid(
        "Notched beam",
        lambda x: capacity(x[:, 2]) * x[:, 0] - arm(x[:, 2]) * x[:, 1],
        [Normal(1, 0.08), Normal(10, 1.5), Interval(1, 9)],
        exact,
        side,
    )


def resonance(
    side: Side,
    frequencies: tuple[float, float] = (0.8, 1.15),
    damping: float = 0.05,
    scatter: float = 0.04,
    overload: float = 1.5,
) -> Case:
    """A force shakes an oscillator whose own frequency is about 1, with a relative `scatter`.

    At resonance it fails under `overload` times the mean force.
    """

    def capacity(own: FloatArray, forcing: FloatArray) -> FloatArray:
        ratio = forcing / own
        return overload * np.hypot((1 - ratio**2) / (2 * damping), ratio)

    return _on_grid(
        "Near resonance",
        lambda x: 1 - x[:, 1] / capacity(x[:, 0], x[:, 2]),
        [Normal(1, scatter), Normal(1, 0.2), Interval(*frequencies)],
        lambda t: float(MASS @ ndtr((1 - capacity(1 + scatter * Z, t[-1])) / 0.2)),
        side,
    )


def two_angles(side: Side, sds: Sequence[float] = (1, 0.9, 0.8), capacity: float = 3.3) -> Case:
    """Three loads on a plane whose normal is unknown within half of all directions."""

    def normal(angles: FloatArray) -> FloatArray:
        turn, tip = angles.T
        return np.array([np.cos(turn) * np.cos(tip), np.sin(turn) * np.cos(tip), np.sin(tip)]).T

    return Case(
        "Two unknown angles",
        lambda x: capacity - np.sum(x[:, :3] * normal(x[:, 3:]), axis=1),
        Independent([*(Normal(0, sd) for sd in sds), Interval(-0.4, 2), Interval(-0.4, 2)]),
        side,
        lambda t: ndtr(-capacity / np.linalg.norm(normal(t) * sds)),
        event=True,
    )


def weak_spots(width: float = 0.1) -> Case:
    """A load stands somewhere on a plate, which has a broad weak spot and a worse, narrow one."""

    def capacity(place: FloatArray) -> FloatArray:
        broad = np.sum((place - [0.3, 0.35]) ** 2, axis=-1) / 0.2**2
        narrow = np.sum((place - [0.8, 0.78]) ** 2, axis=-1) / width**2
        return 5 - 0.8 * np.exp(-broad / 2) - 1.2 * np.exp(-narrow / 2)

    steps = np.linspace(0.75, 0.85, 201)
    places = np.array(list(itertools.product(steps, steps)))
    return Case(
        "Weak spots",
        lambda x: capacity(x[:, 2:]) + x[:, 0] - x[:, 1],
        Independent([Normal(0, 0.3), STANDARD, Interval(0, 1), Interval(0, 1)]),
        "upper",
        lambda t: ndtr(-capacity(t) / np.hypot(1, 0.3)),
        places[np.argmin(capacity(places))],
        event=True,
    )


def lever(side: Side) -> Case:
    """A force and its arm can each have either sign, so the worst of one depends on the other."""
    return _on_grid(
        "Lever",
        lambda x: 4 - x[:, 0] - x[:, 1] * x[:, 2],
        [STANDARD, Normal((-1.5, 1), 0.1), Interval(-1, 1.2)],
        lambda t: float(ndtr((t[0] * t[1] - 4) / np.hypot(1, 0.1 * t[1]))),
        side,
    )


MOVING: dict[str, Case] = {
    "angle_lower": turning_loads("lower"),
    "angle_upper": turning_loads("upper", (0.5, 5), mean=(-0.1, 0.2)),
    "position_lower": travelling_load("lower"),
    "position_upper": travelling_load("upper"),
    "notch": notched_beam("upper"),
    "weak_spots": weak_spots(),
    "lever": lever("lower"),
    "resonance_lower": resonance("lower"),
    "resonance_upper": resonance("upper"),
}
