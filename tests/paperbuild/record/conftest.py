import numpy as np
import pytest
from scipy import stats

import paperbuild as pb


@pytest.fixture
def simulate():
    """Gives a measure of each random kind, from one normal sample."""

    def measures(seed, shift=0.0, size=400):
        x = np.random.default_rng(seed).normal(1 + shift, 1, size)
        return {
            "draws": pb.Draws(x),
            "mean": pb.Estimate(x.mean(), stats.sem(x), size),
            "positive": pb.Frequency(int(np.sum(x > 0)), size),
        }

    return measures
