"""How often the one-call method is far off and yet reliable. About 13 minutes of processor time.

The method was tuned on the traps. The variations are kept back: no tuning may use their stream.

./run python benchmarks/own_model_traps.py [traps] [variations] [ordinary]
"""

import sys

import numpy as np

from imprecise_mc.arrays import FloatArray
from imprecise_mc.problems.moving_traps import MOVING
from imprecise_mc.problems.reliability import RELIABILITY
from imprecise_mc.problems.study import repeat, summarise
from imprecise_mc.problems.targets import TARGETS
from imprecise_mc.problems.traps import TRAPS
from imprecise_mc.problems.variations import KINDS
from imprecise_mc.streams import stream
from paperbuild.benchmarks import store

SEED = 0
TRAP_RUNS = 30
VARIATIONS = 20  # of each kind, with one run each
ORDINARY_RUNS = {"targets": 15, "harder": 4}


def figures(rows: dict[str, FloatArray], *, percent: bool) -> dict[str, float]:
    """The counts of each problem and of all together, and each problem's error and half-width."""
    found = {}
    for key, own in {**rows, "all": np.vstack(list(rows.values()))}.items():
        summary = summarise(own)
        for name in ("runs", "covered", "flagged", "misled"):
            found[f"{key}_{name}"] = getattr(summary, name)
        if percent:
            found[f"{key}_far_off"] = summary.far_off
        if key != "all":
            for name in ("rmse", "half_width"):
                found[f"{key}_{name}"] = float(
                    f"{(100 if percent else 1) * getattr(summary, name):.2g}"
                )
    return found


def traps() -> dict[str, float]:
    return figures(repeat(TRAPS | MOVING, SEED, "traps", range(TRAP_RUNS)), percent=True)


def variations() -> dict[str, float]:
    rows = {}
    for kind, draw in KINDS.items():
        cases = {f"{kind} {i}": draw(stream(SEED, "variation", kind, i)) for i in range(VARIATIONS)}
        rows[kind] = np.vstack(list(repeat(cases, SEED, "variations", range(1)).values()))
    return figures(rows, percent=True)


def ordinary() -> dict[str, float]:
    rows = repeat(TARGETS, SEED, "own_model_targets", range(ORDINARY_RUNS["targets"]))
    rows |= repeat(RELIABILITY, SEED, "own_model_reliability", range(ORDINARY_RUNS["harder"]))
    return figures(rows, percent=False)


STUDIES = {"traps": traps, "variations": variations, "ordinary": ordinary}

if __name__ == "__main__":
    names = sys.argv[1:] or list(STUDIES)
    if not set(names) <= set(STUDIES):
        sys.exit(f"Name any of the studies {', '.join(STUDIES)}, or none for all of them.")
    for name in names:
        store(f"one_call_{name}", STUDIES[name]())
