"""Type names and argument checks that all the methods share."""

from collections.abc import Callable
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["FloatArray", "Integrand", "Seed", "check_count", "check_values", "evaluate"]

FloatArray: TypeAlias = NDArray[np.float64]
Integrand: TypeAlias = Callable[[FloatArray], ArrayLike]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None


def check_count(name: str, value: float, minimum: int = 1) -> int:
    """Return `value` as an int. Whole floats pass, since people write sizes as 1e5."""
    whole = isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()
    if not whole or value < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def check_share(name: str, value: float, *, or_one: bool = False) -> None:
    """Raise unless `value` is above 0 and below 1, or is 1 where `or_one` allows that."""
    is_number = isinstance(value, Real | np.ndarray)
    if not (is_number and (0 < value < 1 or (or_one and value == 1))):
        wanted = "be above 0 and at most 1" if or_one else "lie strictly between 0 and 1"
        raise ValueError(f"{name} must {wanted}, not {value!r}.")


def check_values(result: ArrayLike, x: FloatArray, name: str = "h") -> FloatArray:
    """Return what a function gave for the points `x` (n, d) as n finite floats, or raise."""
    try:
        values = np.asarray(result)
        numeric = result is not None and values.dtype.kind in "biufO"
        values = values.astype(float) if numeric else values
    except (TypeError, ValueError):
        numeric = False
    if not numeric:
        raise TypeError(f"{name} must return real numbers, one per point, not {result!r:.80}.")
    if values.shape != (len(x),):
        raise ValueError(
            f"{name} returned shape {values.shape} for points of shape {x.shape}. It must return "
            f"one value per row, shape ({len(x)},): write x[:, 0] for the first variable."
        )
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        raise ValueError(
            f"{name} returned {values[bad[0]]} at x = {x[bad[0]]}, and is not finite at "
            f"{bad.size} of {len(x)} points. Make it return a finite value wherever the inputs "
            "can fall."
        )
    return values


def evaluate(h: Integrand, x: FloatArray, name: str = "h") -> FloatArray:
    """Call `h` on a copy of the points (n, d), which it may overwrite, and check its result."""
    return check_values(h(x.copy()), x, name)


def digits_apart(a: float, b: float) -> int:
    """The significant digits, at least six, that show two digits of the gap between a and b."""
    if not 0 < abs(a - b) < np.inf:
        return 6
    return int(np.clip(np.ceil(np.log10(max(abs(a), abs(b)) / abs(a - b))) + 2, 6, 17))
