"""The stand-in for the model: a Gaussian process for each margin."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.evaluation.cut_sets import CutSets, typical_sizes
from imprecise_mc.bounds.learning.margin import Form, Margin, coordinate_choices


@dataclass(frozen=True)
class Prediction:
    """At each of n points, the `margin` whose sign is likeliest to decide whether the system fails.

    `mean` and `sd` are on that margin's warped scale; `value` and `stretch` lead back from it.
    """

    margin: NDArray[np.intp]
    mean: FloatArray
    sd: FloatArray
    value: FloatArray
    stretch: FloatArray


class Emulator:
    """Learns from runs `x` (n, d) with `values` (n, k). `reference` holds ordinary inputs."""

    def __init__(
        self, reference: FloatArray, x: FloatArray, values: FloatArray, cut_sets: CutSets
    ) -> None:
        # A rare value of a discrete input may occur among the runs alone.
        choices = coordinate_choices(np.vstack([reference, x]))
        self._scales = typical_sizes(values)
        self._margins = [Margin(choices, scale) for scale in self._scales]
        self.cut_sets = cut_sets
        self.x, self.values = x[:0], values[:0]
        self.learn(x, values, refit=True)

    @property
    def forms(self) -> list[Form]:
        return [margin.form for margin in self._margins]

    @property
    def exact(self) -> bool:
        """Whether the trends alone give every run, but for rounding."""
        return all(form.exact for form in self.forms) and bool(np.isfinite(self.values).all())

    @property
    def kernel_terms(self) -> int:
        """How many a prediction at one point takes, which is what it costs."""
        return len(self.x) * len(self._margins)

    def learn(self, x: FloatArray, values: FloatArray, *, refit: bool) -> None:
        """Take in more runs. With `refit`, choose each margin's form again."""
        self.x, self.values = np.vstack([self.x, x]), np.vstack([self.values, values])
        for margin, column in zip(self._margins, self.values.T, strict=True):
            margin.learn(self.x, column, refit=refit)

    def _at(self, x: FloatArray) -> list[tuple[Form, FloatArray]]:
        """Each form, with the points in its coordinates."""
        standard = {own: own(x) for own in {form.coordinates for form in self.forms}}
        return [(form, standard[form.coordinates]) for form in self.forms]

    def __call__(self, x: FloatArray, shift: float = 0.0) -> FloatArray:
        """The predicted margin of each cut set (n, s), moved by `shift` standard deviations."""
        columns = []
        for form, standard in self._at(x):
            if shift and not form.exact:
                mean, sd = form.process.mean_and_sd(standard)
                columns.append(form.warp.undo(mean + shift * sd))
            else:
                columns.append(form.warp.undo(form.process.mean(standard)))
        return self.cut_sets.by_set(np.column_stack(columns), self._scales)

    def predict(self, x: FloatArray) -> Prediction:
        rows = []
        for form, standard in self._at(x):
            mean, sd = form.process.mean_and_sd(standard)
            value = form.warp.undo(mean)
            rows.append((mean, sd, value, form.warp.stretch(value)))
        table = np.array(rows)  # (margin, field, point)
        deciding = self.cut_sets.deciding((table[:, 0] / table[:, 1]).T)
        return Prediction(deciding, *table[deciding, :, np.arange(len(x))].T)

    def residuals(self, x: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """How far (n, k) new runs lie from the predictions, and the standard deviations claimed.

        Both are on the warped scales.
        """
        residuals, sds = [], []
        for (form, standard), column in zip(self._at(x), values.T, strict=True):
            mean, sd = form.process.mean_and_sd(standard)
            residuals.append(form.warp(column) - mean)
            sds.append(sd)
        return np.column_stack(residuals), np.column_stack(sds)
