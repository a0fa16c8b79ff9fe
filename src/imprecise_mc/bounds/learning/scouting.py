"""Runs far out in the tails, which look for a mode that the emulator knows nothing of.

A mode in other units, or a rare loss, leaves no trace in the values around it. An audit would
hardly meet it, since it draws where the emulator expects the event. The same holds for a narrow
optimum of a fixed quantity, so some scouts are points of a bound's sample with that quantity moved.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.evaluation.evaluator import whole_batches
from imprecise_mc.bounds.learning.design import spread_members, widened_inputs
from imprecise_mc.bounds.learning.learner import FIRST_REACH, FIRST_WIDTH, Learner
from imprecise_mc.bounds.learning.runs import joined
from imprecise_mc.bounds.learning.verdict import MOST_MISFIT, Judge
from imprecise_mc.bounds.normal_space.proposal import sobol
from imprecise_mc.bounds.normal_space.tilt import OVERSHOOT, SCOUT_LIMIT, WIDE_DISTANCE
from imprecise_mc.bounds.result import BoundResult

FIRST_SCOUTS = 64  # Each later batch doubles the number, so an early find leaves most runs unspent.
MEMBERS = 64  # besides those that attain the bounds
MOVED_SHARE = 1 / 2  # of the scouts, if there is a fixed quantity
LOSS_DISTANCE = 5.0  # standard deviations, at which a rare loss is looked for
SURPRISING = 10.0  # times the error that is usual so far out
# A smaller error is a known mode's, placed a little wrongly. It is in units of a margin's typical
# size, or of the range of h among the runs.
MATERIAL_MARGIN, MATERIAL_LOSS = 0.1, 0.25
GRAZED_MARGIN, GRAZED_SHARE = 0.02, 0.1  # The same at a moved point, and of its own margin.


class Scouts:
    """They go as far out as the `bounds` that were found on the learner's emulator require.

    `leads` has the parameters at which a moved point gave a surprise.
    """

    def __init__(self, learner: Learner, bounds: list[Judge]) -> None:
        self._learner = learner
        self._bounds = bounds
        self.leads: Sequence[FloatArray] = ()

    def _places(self, count: int) -> FloatArray:
        """Values (count, ·) of the fixed quantities, of which any first few are evenly spread."""
        box, entries = self._learner.family.parameters, self._learner.split.fixed_entries
        if not count:
            return np.empty((0, len(entries)))
        positions = sobol(count, len(entries), self._learner.rng)
        return box.lower[entries] + positions * (box.upper - box.lower)[entries]

    def _moved(self, places: FloatArray) -> FloatArray:
        """Points that matter to the bounds, with the fixed quantities at some places."""
        learner = self._learner
        parts = [
            bound.auditor.important_points(size, learner.rng)
            for bound, size in self._shared(len(places))
        ]
        x = learner.rng.permutation(np.vstack(parts))
        x[:, learner.split.fixed_columns] = places
        return x

    def _in_tails(self, bound: BoundResult, count: int) -> FloatArray:
        """Half of them are drawn around the bound's member, and half around others."""
        learner = self._learner
        members = spread_members(learner.family.parameters, MEMBERS, learner.rng)
        t = members[np.arange(count) % MEMBERS]
        t[: (count + 1) // 2] = bound.parameter
        distance, reach = LOSS_DISTANCE, SCOUT_LIMIT
        if learner.event and 0 < bound.estimate < 1:
            distance = abs(float(ndtri(bound.estimate)))
            reach = max(distance + OVERSHOOT, FIRST_REACH)
        width = max(distance / WIDE_DISTANCE, FIRST_WIDTH)
        return widened_inputs(learner.split, t, width, reach, learner.rng)

    def _surprising(self, x: FloatArray, values: FloatArray, moved: int = 0) -> NDArray[np.bool_]:
        """Which of these runs are far from the prediction, in a way that matters.

        The first few are `moved` points, which are ordinary ones but for their fixed quantities.
        """
        emulator = self._learner.emulator
        residuals, sds = emulator.residuals(x, values)
        errors = np.abs(residuals)
        usual = np.maximum(np.median(np.where(np.isfinite(errors), errors / sds, 0), axis=0), 1)
        unexpected = errors > SURPRISING * usual * sds
        if not self._learner.event:
            known = emulator.forms[0].warp(emulator.values[np.isfinite(emulator.values)])
            material = errors > MATERIAL_LOSS * np.ptp(known)
            spread = min(bound.auditor.doubt.unit for bound in self._bounds)
            material[:moved] = np.abs(values - emulator(x))[:moved] > MOST_MISFIT * spread
            return np.asarray(np.any(unexpected & material & np.isfinite(errors), axis=1))

        fails = emulator.cut_sets.value(values) < 0
        wrong = fails != (emulator(x).min(axis=1) < 0)
        rare = np.isin(fails, [bound.emulated.estimate < 0.5 for bound in self._bounds])
        # An undefined point that counts as the common outcome cannot be a mode.
        counted = rare | np.isfinite(errors).all(axis=1)
        far_off = np.any(unexpected & (errors > MATERIAL_MARGIN), axis=1)
        surprising = wrong & counted & far_off
        # A moved point may only graze a narrow optimum, so it need not have the other sign.
        columns = zip(emulator.forms, values.T, strict=True)
        sizes = np.abs(np.column_stack([form.warp(column) for form, column in columns]))
        grazed = unexpected & np.isfinite(errors) & (errors > GRAZED_MARGIN + GRAZED_SHARE * sizes)
        surprising[:moved] |= grazed[:moved].any(axis=1)
        return np.asarray(surprising)

    def _parameters(self, x: FloatArray) -> FloatArray:
        """A bound's parameter (n, m), with the fixed quantities of each of some points."""
        split = self._learner.split
        t = np.tile(self._bounds[-1].emulated.parameter, (len(x), 1))
        t[:, split.fixed_entries] = x[:, split.fixed_columns]
        return t

    def _shared(self, count: int) -> list[tuple[Judge, int]]:
        """The bounds, each with its part of a number of scouts."""
        sizes = map(len, np.array_split(np.arange(count), len(self._bounds)))
        return [pair for pair in zip(self._bounds, sizes, strict=True) if pair[1]]

    def find_a_mode(self, most: int) -> bool:
        """Send at most so many, and stop at the first that shows a missed mode."""
        runs = self._learner.runs
        x, values = joined([runs.held_out, *runs.inherited(scouts=True)])
        if len(x) and self._surprising(x, values).any():
            return True
        sent = 0
        share = MOVED_SHARE if self._learner.split.fixed_columns.size else 0
        places = self._places(int(share * most))
        while count := min(whole_batches(max(sent, FIRST_SCOUTS), runs.model), most - sent):
            own = places[int(share * sent) : int(share * (sent + count))]
            moved = len(own)
            far = [self._in_tails(b.emulated, size) for b, size in self._shared(count - moved)]
            x = np.vstack([self._moved(own), *far] if moved else far)
            surprising = self._surprising(x, runs.far(x, "scout"), moved)
            if surprising.any():
                self.leads = list(self._parameters(x[:moved][surprising[:moved]]))
                return True
            sent += count
        return False
