"""One column of the model's values, learnt on the scales that suit it best."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from imprecise_mc.arrays import FloatArray
from imprecise_mc.bounds.learning.process import (
    Process,
    Settings,
    descend,
    fit,
    gaussian,
    matern,
    steepest,
    with_squares,
)

FARTHEST = 1e30  # standard deviations. A heavy tail goes further, and the trends would overflow.
LARGEST_WARPED = 50.0
HOPELESS = 0.5  # A form that costs this much more for each run, before a fit, gets none.
LONG_LENGTH = 300.0  # leaves all the curvature to the ridge.
EXACT = 1e-12  # With less variance than this, the trend is the model and no fit can improve it.


class Coordinates:
    """Standardises the inputs that vary in a `reference` sample (n, d), and drops the others.

    Those that are `logged` (d,) are taken by their logarithms.
    """

    def __init__(self, reference: FloatArray, logged: NDArray[np.bool_]) -> None:
        self._varying = np.ptp(reference, axis=0) > 0
        self._logged = logged[self._varying]
        positive = reference[:, self._varying & logged]
        # A normal input can pass 0 after all. Below this floor, a tangent continues the logarithm.
        self._floor = positive.min(axis=0) * (positive.min(axis=0) / np.median(positive, axis=0))
        x = self._unscaled(reference)
        self._shift, self._scale = x.mean(axis=0), x.std(axis=0)

    def _unscaled(self, x: FloatArray) -> FloatArray:
        x = x[:, self._varying]
        ratios = x[:, self._logged] / self._floor
        x[:, self._logged] = np.log(np.maximum(ratios, 1)) + np.minimum(ratios, 1)
        return x

    def __call__(self, x: FloatArray) -> FloatArray:
        return np.clip((self._unscaled(x) - self._shift) / self._scale, -FARTHEST, FARTHEST)


def coordinate_choices(reference: FloatArray) -> list[Coordinates]:
    """The inputs as they are, for a sum; and with the positive ones logged, for a product."""
    positive = (reference.min(axis=0) > 0) & (np.ptp(reference, axis=0) > 0)
    plain = Coordinates(reference, np.zeros_like(positive))
    return [plain, Coordinates(reference, positive)] if positive.any() else [plain]


@dataclass(frozen=True)
class Warp:
    """Values over `scale`, and through asinh if `bent`, which tames a few huge ones. Keeps 0."""

    scale: float
    bent: bool

    def __call__(self, values: FloatArray) -> FloatArray:
        return np.arcsinh(values / self.scale) if self.bent else values / self.scale

    def undo(self, warped: FloatArray) -> FloatArray:
        if self.bent:
            warped = np.sinh(np.clip(warped, -LARGEST_WARPED, LARGEST_WARPED))
        return self.scale * warped

    def stretch(self, values: FloatArray) -> FloatArray:
        """The change in these values for a unit change in the warped ones."""
        return np.hypot(self.scale, values) if self.bent else np.full(values.shape, self.scale)


@dataclass(frozen=True)
class Form:
    """A `process` for the values through a `warp`, over the inputs in some `coordinates`."""

    coordinates: Coordinates
    warp: Warp
    process: Process
    cost: float  # On the scale of the values themselves, so that warps can be compared.

    @property
    def exact(self) -> bool:
        return self.process.variance < EXACT


class Margin:
    """Keeps the most probable `form`, from a choice of coordinates, warps and kernels.

    Runs with no finite value teach it nothing.
    """

    def __init__(self, choices: list[Coordinates], scale: float) -> None:
        self._choices = choices
        self._scale = scale
        self.form: Form

    def learn(self, x: FloatArray, values: FloatArray, *, refit: bool) -> None:
        """Take in all runs so far. With `refit`, choose the form and its settings again."""
        finite = np.isfinite(values)
        if not finite.any():  # All that is known is the side of 0.
            values, finite = np.sign(values), ~finite
        self._x, self._values = x[finite], values[finite]
        if hasattr(self, "form"):
            self.form = self._changed()
        else:
            plain, standard = Warp(self._scale, bent=False), self._choices[0](self._x)
            ridge = steepest(standard, plain(self._values))
            settings = Settings.alike(gaussian, standard.shape[1], ridge=ridge)
            self.form = self._form(self._choices[0], plain, settings)
        if refit and not self.form.exact:
            self._refit()

    def _form(self, coordinates: Coordinates, warp: Warp, settings: Settings) -> Form:
        process = Process(settings, coordinates(self._x), warp(self._values))
        cost = process.cost + float(np.log(warp.stretch(self._values)).sum())
        return Form(coordinates, warp, process, cost)

    def _changed(
        self,
        coordinates: Coordinates | None = None,
        warp: Warp | None = None,
        settings: Settings | None = None,
    ) -> Form:
        """The present form on the present runs, with any of its parts replaced."""
        now = self.form
        return self._form(
            coordinates or now.coordinates, warp or now.warp, settings or now.process.settings
        )

    def _fitted(self, form: Form, search: Callable[..., Process]) -> Form:
        process = search(form.process.settings, form.coordinates(self._x), form.warp(self._values))
        return replace(form, process=process, cost=form.cost - form.process.cost + process.cost)

    def _try(self, rival: Form) -> None:
        hopeless = rival.cost > self.form.cost + HOPELESS * len(self._x)
        if not hopeless and not self.form.exact:
            self.form = min(self.form, self._fitted(rival, descend), key=lambda form: form.cost)

    def _refit(self) -> None:
        """Fit the present form, and then change one of its parts at a time."""
        self.form = self._fitted(self.form, fit)
        for other in [own for own in self._choices if own is not self.form.coordinates]:
            self._try(self._changed(coordinates=other))
        self._try(self._changed(warp=Warp(self._scale, bent=not self.form.warp.bent)))
        settings = self.form.process.settings
        kernel = matern if settings.kernel is gaussian else gaussian
        self._try(self._changed(settings=replace(settings, kernel=kernel)))
        self._try(self._changed(settings=self._with_other_ridge()))

    def _with_other_ridge(self) -> Settings:
        """A new start with a bowl in place of a plain ridge, or the reverse."""
        x, y = self.form.coordinates(self._x), self.form.warp(self._values)
        terms = x if self.form.process.settings.bowl else with_squares(x)
        return Settings.alike(gaussian, x.shape[1], LONG_LENGTH, ridge=steepest(terms, y))
