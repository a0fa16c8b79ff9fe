"""How the runs of one method ended, over many seeds."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from imprecise_mc.arrays import FloatArray, check_share

ENDINGS = {
    "right": "right optimum",
    "wrong": "wrong fixed point",
    "cycle": "cycle",
    "unsettled": "out of steps",
}


@dataclass(frozen=True, eq=False, repr=False)
class Runs:
    """How the R runs of one method ended, at one sample size.

    Attributes
    ----------
    endings : ndarray of str, shape (R,)
        "right", "wrong" (another fixed point), "cycle" or "unsettled" (out of steps).
    errors : ndarray, shape (R,)
        The last estimate less the exact bound.
    evaluations, periods : ndarray of int, shape (R,)
        Those of each `Iteration`.
    paths : ndarray, shape (R, max_steps + 1, m)
        The iterates, brought to one length by `Iteration.unrolled`.
    estimates : ndarray, shape (R, max_steps)
        The estimates, likewise.
    """

    endings: NDArray[np.str_]
    errors: FloatArray
    evaluations: NDArray[np.int64]
    periods: NDArray[np.int64]
    paths: FloatArray
    estimates: FloatArray

    def __len__(self) -> int:
        return len(self.endings)

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        """The attributes as named arrays, for `paperbuild.save_data` or ``numpy.savez``.

        Parameters
        ----------
        name : str
            How each array's name starts.

        Returns
        -------
        dict of ndarray
        """
        return {f"{name}_{field.name}": getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], name: str) -> "Runs":
        """Read back what `arrays` gave.

        Parameters
        ----------
        arrays : mapping of ndarray
        name : str
            The name that they were saved under.

        Returns
        -------
        Runs
        """
        return cls(*(arrays[f"{name}_{field.name}"] for field in fields(cls)))

    def first(self, ending: str) -> int:
        """Find the first run with an ending.

        Parameters
        ----------
        ending : str

        Returns
        -------
        int
            Its position, or 0 if there is none.
        """
        return int(np.argmax(self._ended(ending)))

    def _ended(self, ending: str) -> NDArray[np.bool_]:
        if ending not in ENDINGS:
            raise ValueError(f"ending must be one of {list(ENDINGS)}, not {ending!r}.")
        return self.endings == ending

    def count(self, ending: str = "right") -> int:
        """Count the runs with an ending.

        Parameters
        ----------
        ending : str, optional

        Returns
        -------
        int
        """
        return int(np.count_nonzero(self._ended(ending)))

    def share(self, ending: str = "right") -> float:
        """The fraction of the runs that have an ending.

        Parameters
        ----------
        ending : str, optional

        Returns
        -------
        float
        """
        return self.count(ending) / len(self)

    def interval(self, ending: str = "right", level: float = 0.95) -> tuple[float, float]:
        """The Clopper–Pearson interval for the probability of an ending.

        Parameters
        ----------
        ending : str, optional
        level : float, optional
            The confidence level.

        Returns
        -------
        low, high : float
        """
        check_share("level", level)
        hits, tail = self.count(ending), (1 - level) / 2
        misses = len(self) - hits
        low = float(betaincinv(hits, misses + 1, tail)) if hits else 0.0
        return low, float(betaincinv(hits + 1, misses, 1 - tail)) if misses else 1.0

    def percentages(self, ending: str) -> tuple[str, str]:
        """The share of an ending and its 95% interval, in percent, as two cells of a table.

        Parameters
        ----------
        ending : str

        Returns
        -------
        share, interval : str
        """
        low, high = self.interval(ending)
        return f"{100 * self.share(ending):.1f}", f"[{100 * low:.0f}, {100 * high:.0f}]"

    def __repr__(self) -> str:
        shares = ", ".join(f"{ending} {self.share(ending):.0%}" for ending in ENDINGS)
        return f"<{len(self)} runs: {shares}; {self.evaluations.mean():,.0f} evaluations>"
