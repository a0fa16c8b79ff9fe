"""Error, coverage and time of both bounds in one call. About 35 minutes for all the studies.

    ./run python benchmarks/few_runs.py [STUDY ...] [--runs N]

A study is stored after every repetition of its problems, so it can be stopped at any time.
"""

import argparse
import contextlib
import io

from imprecise_mc.bounds.choice import Method
from imprecise_mc.problems.few_runs import HELD_OUT, TUNED, UNLEARNABLE, Pair
from imprecise_mc.problems.input_kinds import KINDS
from imprecise_mc.problems.kept_back import KEPT_BACK
from imprecise_mc.problems.larger_models import LARGER
from imprecise_mc.problems.pair_study import BUDGETS, figures, run_once
from imprecise_mc.streams import stream
from paperbuild.benchmarks import store

Calls = dict[str, tuple[Pair, int, Method]]


def calls(pairs: dict[str, Pair], budget: int, method: Method = "auto") -> Calls:
    return {key: (pair, budget, method) for key, pair in pairs.items()}


def at_every_budget(pairs: dict[str, Pair]) -> Calls:
    return {
        f"{key}.{budget}": (pair, budget, "auto")
        for key, pair in pairs.items()
        for budget in BUDGETS
    }


# Beside the 300 runs of the first study, these make the curves of error against evaluations.
OTHER_BUDGETS: Calls = {
    f"{key}.{method}.{budget}": (pair, budget, method)
    for key, pair in TUNED.items()
    for method, budget in [("surrogate", 100), ("sampling", 2000), ("sampling", 20_000)]
    if pair.event
}

STUDIES = {
    "budgets_tuned": (at_every_budget(LARGER), 3),
    "budgets_kept_back": (at_every_budget(KEPT_BACK), 4),
    "few_runs": (calls(TUNED, 300), 6),
    "few_runs_held_out": (calls(HELD_OUT, 300), 4),
    "few_runs_unlearnable": (calls(UNLEARNABLE, 300), 4),
    "few_runs_budgets": (OTHER_BUDGETS, 4),
    "input_kinds": (calls(KINDS, 20_000), 2),
}


def run_study(name: str, repetitions: int) -> None:
    study, _ = STUDIES[name]
    runs: dict[str, list] = {key: [] for key in study}
    for repetition in range(repetitions):
        found = {}
        for key, (pair, budget, method) in study.items():
            runs[key].append(run_once(pair, budget, stream(0, name, repetition, key), method))
            found |= figures(key, runs[key])
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            store(name, found)
    print(printed.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--runs", type=int, help="repetitions of each problem")
    arguments = parser.parse_args()
    for name in set(arguments.studies) - set(STUDIES):
        parser.error(f"{name} is none of {', '.join(STUDIES)}")
    for name in arguments.studies or STUDIES:
        run_study(name, arguments.runs or STUDIES[name][1])


if __name__ == "__main__":
    main()
