"""Scanning the pinned entries for a probability, with points that follow the region of failure.

Points that were tilted for one value of a fixed quantity say nothing about another value whose
failures lie elsewhere. So there are three moves:

1. *Walk* in small steps to both ends of an entry's interval, and fit the tilt anew whenever it has
   become poor. Until then the stops share their points, so that even a weak effect shows.
2. *Survey* all entries densely, along rays through the design points that the walks have met,
   and stop in each valley of that.
3. *Settle* which stop is best: look for modes that the walk has overlooked there, and visit the
   closest rivals again.
"""

import functools
from dataclasses import replace

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.normal_space.proposal import Proposal, draw_together
from imprecise_mc.bounds.pinning.rays import Valley, directions_of, survey_by_rays
from imprecise_mc.bounds.pinning.stops import Stop, blended_tilt, lowest
from imprecise_mc.bounds.pinning.survey import Terrain
from imprecise_mc.bounds.reweighting.descent import LEAST_SIZE
from imprecise_mc.bounds.reweighting.goals import Probability
from imprecise_mc.bounds.reweighting.standing import CAUTION

LEAST_STEPS = 2  # along one interval
LEAST_POINTS = 80  # for a stop, to fit a tilt to. A small budget takes fewer steps instead.
POINTS_PER_STEP = 10  # A large one gives each stop this many times as many points as it has steps.
POOR_SHARE = 0.6  # A tilt is poor once its effective size is below this share of the anchor's.
MOST_VISITS = 3  # to a stop on the way. Each brings the tilt about 1.3 standard deviations closer.
SCOUTING_VISITS = 2  # What it costs to look for the modes of a stop.
SURVEY_VISITS = 0.7  # At most this share of the spare visits goes to the valleys of the survey.
SAME_PLACE = 0.4  # of a step. A stop that is closer than this would know no other mode.
MOST_NEIGHBOURS = 2
NEAR_STEPS = 1.5  # So far from the best stop does the polish look.


def steps_and_points(budget: int, entries: int) -> tuple[int, int]:
    """The steps along each interval, and the points of each stop, that a budget allows."""
    each = budget // entries
    steps = max(min(each // LEAST_POINTS - 1, int(np.sqrt(each / POINTS_PER_STEP))), LEAST_STEPS)
    return steps, max(budget // (entries * (steps + 1) + 1), 1)


class Continuation:
    """Finds the `best` stop, from the anchor's position `start` and its `proposal`.

    A walk has so many `steps`.
    """

    def __init__(
        self,
        goal: Probability,
        terrain: Terrain,
        start: FloatArray,
        proposal: Proposal,
        steps: int,
        rng: np.random.Generator,
    ) -> None:
        self._goal = goal
        self._terrain = terrain
        self._space = terrain.space
        self._steps = steps
        self._rng = rng
        self._count = proposal.count
        self._drawn: dict[Proposal, FloatArray] = {}
        self._stops: list[Stop] = []
        self._valleys: list[tuple[Valley, Stop | None]] = []
        self.best = self._new_stop(start, proposal)
        self._poor_size = max(POOR_SHARE * self.best.size, LEAST_SIZE)
        self.proposal = proposal  # for points near the best stop
        self.spare_visits = 0  # beside one to each step of a walk

    def walk(self, entry: int) -> None:
        """Stop at each step along one entry, both ways from the best stop."""
        start = self.best.position
        here = start[entry]
        places = np.linspace(0, 1, self._steps + 1)
        for way in (places[places < here][::-1], places[places > here]):
            proposal = self.proposal
            for place in way:
                position = np.where(np.arange(len(start)) == entry, place, start)
                proposal = self._onward(self._reach(position, proposal), proposal)

    def survey(self, evaluations: int) -> None:
        """Look densely at all entries, and stop in each valley that some spare visits allow."""
        self.best = lowest([self.best, *self._stops])
        terrain = replace(self._terrain, member=self.best.member)
        directions = self._directions()
        valleys = survey_by_rays(self._goal, terrain, self.best, directions, evaluations, self._rng)
        kept = int((1 - SURVEY_VISITS) * self.spare_visits)
        self.spare_visits -= kept
        self._valleys = [(valley, self._stop_in(valley)) for valley in valleys]
        self.spare_visits += kept

    def _directions(self) -> FloatArray:
        return directions_of([self.best.tilt, *(proposal.tilt for proposal in self._drawn)])

    @property
    def moves(self) -> bool:
        """Whether the region of failure has turned up in directions that the anchor's lacks."""
        anchor = self._stops[0].visits[0]
        return len(self._directions()) > len(directions_of([anchor.tilt])) + 1

    def _stop_in(self, valley: Valley) -> Stop | None:
        """A stop with the points of the nearest one if they serve, and else with the valley's."""
        if self.spare_visits <= 0:
            return None
        self.spare_visits -= 1
        nearest = min(self._stops, key=lambda stop: stop.distance(valley.position))
        proposal = Proposal(valley.member, self._count, valley.tilt)
        alike = np.array_equal(valley.member, nearest.member)
        if alike and self._still_served(nearest, nearest.visits[0]):
            proposal = nearest.visits[0]
        return self._reach(valley.position, proposal, promising=True)

    def settle(self) -> None:
        """Spend the spare visits on the choice of the best stop, for as long as it is in doubt."""
        self.best = lowest([self.best, *self._stops])
        while self.spare_visits > 0 and self._settle_further():
            self.best = lowest(self._stops)
        if not self.best.judged:  # The visits have run out, so it must win by more than its noise.
            self.best = min(self._stops, key=lambda stop: stop.value + CAUTION * stop.error)
        if not self._still_served(self.best, self.proposal):
            self.proposal = self._around(self.best)

    def floor(self, caution: float) -> float:
        """How low the objective may be far from the best stop, within `caution` standard errors.

        A stop near the best one counts only if it proves the polish wrong.
        """
        limits = [
            stop.value + (CAUTION if self._near(stop) else -caution) * stop.error
            for stop in [self.best, *self._rivals()]
        ]
        unjudged = [valley for valley, stop in self._valleys if not (stop and stop.judged)]
        return float(min(limits + [valley.floor for valley in unjudged if not self._near(valley)]))

    def _near(self, other: Stop | Valley) -> bool:
        return self.best.distance(other.position) <= NEAR_STEPS / self._steps

    def _new_stop(self, position: FloatArray, proposal: Proposal) -> Stop:
        run = functools.partial(self._terrain.run, position)
        stop = Stop(self._goal, self._space, run, position, proposal, self._rng)
        self._visit(stop, proposal)
        self._stops.append(stop)
        return stop

    def _reach(self, position: FloatArray, proposal: Proposal, *, promising: bool = False) -> Stop:
        """A new stop. An event that has moved away from the points looks rare, so catch up."""
        stop = self._new_stop(position, proposal)
        while not stop.judged and (promising or stop.hope < self.best.value):
            if self.spare_visits <= 0 or len(stop.visits) == MOST_VISITS:
                break
            self.spare_visits -= 1
            self._visit(stop, self._fitted(stop))
        return stop

    def _visit(self, stop: Stop, proposal: Proposal) -> None:
        if proposal not in self._drawn:
            self._drawn[proposal] = draw_together(self._space, [proposal], self._rng)
        stop.visit(proposal, self._drawn[proposal])

    def _fitted(self, *stops: Stop) -> Proposal:
        return Proposal(stops[0].member, self._count, blended_tilt(stops))

    def _neighbours(self, stop: Stop) -> list[Stop]:
        """The nearest other stop on either side, in the entry in which each differs most."""
        nearest: dict[tuple[int, bool], Stop] = {}
        for other in sorted(self._stops, key=lambda other: other.distance(stop.position)):
            offset = other.position - stop.position
            entry = int(np.abs(offset).argmax())
            if abs(offset[entry]) > SAME_PLACE / self._steps:
                nearest.setdefault((entry, offset[entry] > 0), other)
        return list(nearest.values())[:MOST_NEIGHBOURS]

    def _around(self, stop: Stop) -> Proposal:
        return self._fitted(stop, *self._neighbours(stop))

    def _still_served(self, stop: Stop, proposal: Proposal) -> bool:
        """Whether the stop has had no other proposal, and shows no need for one."""
        only = stop.visits == (proposal,)
        return only and stop.member is proposal.s and stop.size >= self._poor_size

    def _onward(self, stop: Stop, proposal: Proposal) -> Proposal:
        """The proposal for a stop next to this one."""
        return proposal if self._still_served(stop, proposal) else self._fitted(stop)

    def _rivals(self) -> list[Stop]:
        """Of the stops that share all their points, only the lowest is in the running."""
        groups: dict[tuple[Proposal, ...], list[Stop]] = {}
        for stop in [self.best, *self._stops]:
            groups.setdefault(stop.visits, []).append(stop)
        return [lowest(group) for group in list(groups.values())[1:]]

    def _close_rival(self) -> Stop | None:
        """The most hopeful of the distant stops, if it may still beat the best one."""
        distant = [stop for stop in self._rivals() if not self._near(stop)]
        close = [stop for stop in distant if stop.hope < self.best.value + self.best.error]
        return min(close, key=lambda stop: stop.hope, default=None)

    def _settle_further(self) -> bool:
        """Spend one visit on the greatest doubt, if any is left."""
        best = self.best
        # A mode that the walk has overlooked makes a stop look good, so confirm it with its
        # neighbours' tilts, and then with scouts.
        unlike = any(other.visits != best.visits for other in self._neighbours(best))
        if not best.judged or (len(best.visits) == 1 and unlike):
            self._visit(best, self._around(best))
        elif unlike and not best.scouted and self.spare_visits > SCOUTING_VISITS:
            self.spare_visits -= SCOUTING_VISITS
            best.scout()
            self._visit(best, self._around(best))
        elif rival := self._close_rival():
            less_certain = max(best, rival, key=lambda stop: stop.error)
            self._visit(less_certain, self._around(less_certain))
        else:
            return False
        self.spare_visits -= 1
        return True
