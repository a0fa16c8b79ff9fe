"""Each mechanism of the sampling method, with a problem that goes wrong without it.

Some act only now and then, so each test has a seed at which the mechanism matters. After a change
to the random numbers, try other seeds, and delete a mechanism for which none is found.
"""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import imprecise_mc as imc
from imprecise_mc.bounds.normal_space import cross_entropy, tilt
from imprecise_mc.bounds.pinning import (
    common_points,
    continuation,
    polish,
    rays,
    stages,
    stops,
    survey,
)
from imprecise_mc.bounds.rare_events import follow, scouts, tails, tracker
from imprecise_mc.bounds.reweighting import descent, events, goals, pool
from imprecise_mc.bounds.sampling import allowance, conclusion, moves, search, solve
from imprecise_mc.problems import moving_traps, traps
from imprecise_mc.problems.case import Case
from imprecise_mc.problems.input_kinds import KINDS
from imprecise_mc.problems.reliability import RELIABILITY
from imprecise_mc.problems.targets import TARGETS
from imprecise_mc.problems.traps import MASS, STANDARD, TRAPS, Z

WIDE = imc.Normal((-15, 20), 1)
NARROW = imc.Normal((-10, 10), 0.1)


def mean(side, truth, h, inputs):
    return Case("", h, imc.Independent(inputs), side, lambda t: truth, np.empty(0))


def chance(truth, g, inputs):
    return replace(mean("upper", truth, g, inputs), event=True)


def needle(x):
    """Wide points all but never hit the last margin's failures, and its units are large."""
    narrow = 3 - x[:, 1] + 0.5 * (x[:, 2:] ** 2).sum(1)
    return np.column_stack([np.linspace(6, 7, 99) - x[:, :1], 1e6 * narrow])


NEEDLE = MASS @ stats.chi2.cdf(2 * (Z - 3), 6)


def two_peaks(x):
    """The higher one lies between two steps of the scan."""
    broad = np.exp(-(((x[:, 1] - 0.25) / 0.15) ** 2))
    return 0.1 * x[:, 0] + broad + 1.2 * np.exp(-(((x[:, 1] - 0.77) / 0.035) ** 2))


def two_hills(x):
    """No step along one axis leads from the broad hill to the higher one."""
    broad = np.exp(-((x[:, 1:] - [0.3, 0.35]) ** 2).sum(1) / 0.1)
    return x[:, 0] + np.maximum(broad, TOP * np.exp(-((x[:, 1:] - 0.8) ** 2).sum(1) / 0.03))


TOP = 1.15
SQUARE = [STANDARD, imc.Interval(0, 1), imc.Interval(0, 1)]


def lower_of(pair):
    return Case("", pair.function, pair.inputs, "lower", pair.exact, event=pair.event)


# name: the case, its budget, and the widest interval that will do, over the truth
PROBLEMS = {
    "local optima": (RELIABILITY["ishigami_lower"], 3000, 0.5),
    "distant corner": (
        mean("upper", np.exp(3.2016), lambda x: np.exp(0.02 * x.sum(1)), [WIDE] * 8),
        3000,
        0.01,
    ),
    "far corner": (
        mean("lower", 10 * 0.82218, lambda x: np.sqrt(np.abs(x - 9)).sum(1), [WIDE] * 10),
        4000,
        0.05,
    ),
    "distant cusp": (
        mean(
            "lower",
            6 * 0.82218,
            lambda x: np.sqrt(np.abs(x - [3, -7, 5, 9, -2, 0])).sum(1),
            [WIDE] * 6,
        ),
        4000,
        0.02,
    ),
    "weak slopes": (
        mean(
            "lower",
            0.9,
            lambda x: 1 + np.sign(x[:, :3].prod(1)) + 0.05 * x[:, 3:].sum(1),
            [STANDARD] * 3 + [imc.Normal((-0.2, 0.2), 1)] * 10,
        ),
        2000,
        1,
    ),
    "thirty inputs": (TARGETS["distance"], 4000, 0.02),
    "loss at a corner": (
        mean(
            "upper",
            1e7 * ndtr(-4),
            lambda x: 10 * x[:, 0] + 1e7 * (x[:, 0] < -4),
            [imc.Normal((0, 10), 1)],
        ),
        2000,
        0.3,
    ),
    "loss inside": (
        mean(
            "upper",
            9.98 + 1e6 * ndtr(-4.5),
            lambda x: (
                10 - x[:, 0] ** 2 / 50 + x[:, 1] + 1e6 * (x[:, 1] > 4.5) * (x[:, 0] ** 2 < 64)
            ),
            [WIDE, STANDARD],
        ),
        3000,
        0.3,
    ),
    "far tail": (chance(ndtr(-18), lambda x: np.arctan(18 - x[:, 0]), [STANDARD] * 2), 6000, 0.8),
    "sixty inputs": (chance(ndtr(-4), lambda x: 4 - x[:, 0], [STANDARD] * 60), 2000, 0.3),
    "sum of squares": (traps.sum_of_squares(40, 0.6), 6000, 0.3),
    "one curved mode": (
        chance(
            MASS @ stats.chi2.sf(10 * (4 - Z), 5),
            lambda x: 4 - x[:, 0] - 0.1 * (x[:, 1:] ** 2).sum(1),
            [STANDARD] * 6,
        ),
        5000,
        0.5,
    ),
    "curved and flat": (traps.curved_and_flat(20, 0.06, 4), 12_000, 0.3),
    "a needle among 100 margins": (chance(NEEDLE, needle, [STANDARD] * 8), 3000, 0.6),
    "a needle and a plane": (
        chance(
            NEEDLE + ndtr(-4),
            lambda x: np.column_stack([4 - x[:, 0], np.arctan(needle(x)[:, -1] / 1e6)]),
            [STANDARD] * 8,
        ),
        3000,
        0.6,
    ),
    "two modes": (traps.oblique_modes(20, [5, 4.2]), 3000, 0.6),
    "small budget": (traps.tie_and_deck(20), 1200, 1),
    "signs only": (traps.oblique_modes(12, [5, 4.5, 4.2], "flag"), 8000, 0.2),
    "wide intervals": (TRAPS["wide_lower"], 3000, 0.6),
    "wide and weak": (
        replace(
            chance(ndtr(-4.1), lambda x: 4 - x @ [1, 0.004, 0.006], [STANDARD, *[NARROW] * 2]),
            side="lower",
        ),
        3000,
        1.5,
    ),
    "discrete load": (traps.rare_load(1e-5), 2000, 0.8),
    "Dirichlet share": (TRAPS["rare_share"], 2000, 0.8),
    "angle": (moving_traps.turning_loads("lower"), 7000, 0.4),
    "angle and mean": (
        moving_traps.turning_loads("lower", (0, 2 * np.pi), mean=(-0.1, 0.3)),
        8000,
        0.9,
    ),
    "position": (moving_traps.travelling_load("lower"), 12_000, 0.3),
    "nearly a tie": (moving_traps.turning_loads("lower", (1, 5.5), mean=0.02), 20_000, 0.3),
    "notch": (moving_traps.notched_beam("upper", width=0.1), 6000, 0.3),
    "supports": (moving_traps.travelling_load("upper", (2.1, 2.15, 2, 2.2), 0.6), 8000, 0.5),
    "lever": (moving_traps.lever("lower"), 6000, 0.4),
    "narrow peak": (mean("upper", 1.2, two_peaks, [STANDARD, imc.Interval(0, 1)]), 3000, 0.2),
    "weak spots": (moving_traps.weak_spots(), 8000, 0.3),
    "mean of two hills": (mean("upper", TOP, two_hills, SQUARE), 5000, 0.2),
    "ridge": (lower_of(KINDS["ridge"]), 3000, 0.1),
    "parabola": (lower_of(KINDS["parabola"]), 5000, 0.3),
    "weak intervals": (lower_of(KINDS["weak_intervals"]), 4000, 0.2),
}


def nothing(*arguments, **options):
    return None


def empty(*arguments, **options):
    return []


def nearest_lead(self, z, outlook):
    return int(np.argmin(np.linalg.norm(z, axis=1)))


def unreflected(self, z, component, move=tilt.Tilt.move):
    if component == tilt.WIDE:
        return move(self, z, component)
    return self.means[component] + z @ self.roots[component]


Search, Scouts, Tails = search.Search, scouts.Scouts, tails.Tails
Continuation = continuation.Continuation

# name: the problem, the seed, and what to set to switch the mechanism off
MECHANISMS = {
    "second start": ("local optima", 1, Search, "_descend_aside", nothing),
    "sampling at rivals": ("local optima", 0, search, "RIVALS_PER_ROUND", 0),
    "probes": ("distant corner", 2, moves, "probes", empty),
    "more rounds": ("far corner", 1, search, "MOST_ROUNDS", search.USUAL_ROUNDS),
    "gap nearby": ("weak slopes", 0, allowance, "_nearby_gap", lambda *_: allowance.Gap(0, 0, 0)),
    "scouts of a probability": ("small budget", 3, search, "SEEN_ENOUGH", -1),
    "scouts at corners": ("loss at a corner", 0, Scouts, "_corners", lambda s: s._pool.members[:1]),
    "scouts at the best": ("loss inside", 0, Scouts, "send_if_due", nothing),
    "following by signs": ("signs only", 2, follow.Follower, "_by_signs", nothing),
    "clouds": ("signs only", 2, follow, "CLOUD_STEPS", 0),
    "design points": ("two modes", 0, tails, "with_design_points", lambda tilt, *_: tilt),
    "unusual leads first": ("curved and flat", 0, tracker.Tracker, "_most_unusual", nearest_lead),
    "patience": ("curved and flat", 0, tracker, "MOST_IN_VAIN", tracker.LEAST_IN_VAIN),
    "sampled is no news": ("one curved mode", 0, tracker, "lacking", lambda *_: np.inf),
    "probes by modes": ("wide intervals", 0, Tails, "probes", empty),
    "witnesses": ("wide intervals", 0, tails, "WITNESSING", 0),
    "gain by modes": ("wide and weak", 1, Tails, "gain_beyond", nothing),
    "control variate": ("thirty inputs", 0, goals, "fit_control_variate", nothing),
    "smooth growth is ordinary": ("thirty inputs", 0, events, "SCOUT_RANGES", -1e3),
    "trust region": ("distant cusp", 0, descent, "STRICTEST_FRACTION", 0),
    "levels": ("far tail", 0, goals.Probability, "level", lambda *_: 0.0),
    "denoising": ("sixty inputs", 1, cross_entropy, "_denoised", lambda mean, _: mean),
    "common spread": ("sum of squares", 0, cross_entropy, "_spreads", nothing),
    "lifted steps": ("discrete load", 0, solve, "lift", lambda family: family),
    "lifted shares": ("Dirichlet share", 0, solve, "lift", lambda family: family),
    "tilts that follow": ("angle", 1, stops.Stop, "tilt", property(lambda s: s.visits[0].tilt)),
    "members that follow": ("angle and mean", 4, stops, "DESCENT_STEPS", 0),
    "catching up": ("position", 8, continuation, "MOST_VISITS", 1),
    "neighbours' tilts": ("position", 1, Continuation, "_around", Continuation._fitted),
    "scouts of a stop": ("position", 0, continuation, "SCOUTING_VISITS", 99),
    "survey": ("notch", 0, Continuation, "survey", nothing),
    "survey of a mean": ("narrow peak", 1, common_points, "SURVEY", 0),
    "revisiting rivals": ("nearly a tie", 1, Continuation, "_close_rival", nothing),
    "locating": ("parabola", 5, stages, "LOCATE", 0.003),
    "search of each margin": ("a needle and a plane", 1, tracker, "MARGINS_SHARE", 0),
    "scales of margins": ("a needle among 100 margins", 1, pool, "_spread", lambda _: 1.0),
    "survey of two entries": ("weak spots", 0, Continuation, "survey", nothing),
    "survey of two, for a mean": ("mean of two hills", 0, common_points, "SURVEY", 0),
    "members in the survey": ("lever", 0, survey, "MEMBERS_SHARE", 0),
    "zooms": ("notch", 0, survey, "ZOOM_SHARE", 0),
    "tilts along rays": ("supports", 1, rays._Rays, "tilt", nothing),
    "anchor": ("supports", 1, stages, "ANCHOR", 0),
    "wide component": ("two modes", 0, tilt, "WIDE_SHARE", 0),
    "reflection": ("two modes", 7, tilt.Tilt, "move", unreflected),
    "refinement": ("ridge", 0, polish, "_refine", nothing),
    "release from an end": ("ridge", 0, polish, "_released", lambda _, held: held & False),
    "ramp": ("weak intervals", 2, polish, "RAMP_SHARE", 0),
}


def succeeds(problem, seed):
    case, budget, widest = PROBLEMS[problem]
    result = case.solve(seed, budget)
    low, high = result.interval
    return result.reliable and low <= case.truth <= high and high - low < widest * abs(case.truth)


succeeds_as_it_is = functools.cache(succeeds)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", MECHANISMS)
def test_a_problem_needs_the_mechanism(name, monkeypatch):
    problem, seed, *switch = MECHANISMS[name]
    assert succeeds_as_it_is(problem, seed)
    monkeypatch.setattr(*switch)
    assert not succeeds(problem, seed)


def test_a_final_sample_with_few_effective_failures_is_flagged(monkeypatch):
    case, seed = TRAPS["parallel"], 1
    assert not case.solve(seed).reliable
    monkeypatch.setattr(conclusion, "LEAST_EVENT_SIZE", 0)
    result = case.solve(seed)
    assert result.reliable and result.interval[1] < case.truth
