"""Write the stored studies of the one-call bounds into the tables of the docs.

    ./run python benchmarks/bounds_tables.py [--check]

A table lies between `<!-- table NAME -->` and `<!-- /table -->`, where NAME is that of its study.
"""

import argparse
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from imprecise_mc.problems.few_runs import HELD_OUT, TUNED, UNLEARNABLE, Pair
from imprecise_mc.problems.input_kinds import KINDS
from imprecise_mc.problems.kept_back import KEPT_BACK
from imprecise_mc.problems.larger_models import LARGER
from imprecise_mc.problems.pair_study import BUDGETS, SIDES
from imprecise_mc.problems.reliability import RELIABILITY
from imprecise_mc.problems.targets import TARGETS
from paperbuild import stored

ROOT = Path(__file__).resolve().parents[1]
PAGES = ("bounds-method.md", "few-evaluations.md", "inputs.md")
MARKED = re.compile(r"(<!-- table (\w+) -->\n).*?(<!-- /table -->)", re.DOTALL)

Figures = Mapping[str, float]

TRAPS = {
    "tie_and_deck": "Two modes in their own units, 20 inputs",
    "small_budget": "The same with 10 inputs, budget 2,000",
    "idle_inputs": "Two modes, 18 idle inputs",
    "three_modes": "Three oblique modes",
    "rare_load": "Rare discrete load",
    "rare_share": "Rare Dirichlet share",
    "rare_loss": "Expectation with a rare loss",
    "wide_lower": "Wide intervals, lower",
    "wide_upper": "Wide intervals, upper",
    "sum_of_squares": "Sum of squares, 100 inputs",
    "parallel": "Three members in parallel, budget 900",
    "angle_lower": "Unknown angle, lower",
    "angle_upper": "Unknown angle, upper",
    "position_lower": "Load on a row of supports, lower",
    "position_upper": "Load on a row of supports, upper",
    "notch": "Load on a notched beam",
    "weak_spots": "Load on a plate with two weak spots",
    "lever": "Force and arm of either sign",
    "resonance_lower": "Near resonance, lower",
    "resonance_upper": "Near resonance, upper",
}
VARIATIONS = {
    "modes": "2 to 8 modes",
    "margins": "2 to 8 margins",
    "flag": "2 to 4 modes, signs only",
    "curved": "A curved and a flat mode",
    "load": "Discrete loads",
    "share": "Dirichlet shares",
    "loss": "Rare losses",
    "wide": "Wide intervals",
    "squares": "Sums of squares",
    "parallel": "2 to 5 in parallel, budget 1,200 to 3,000",
    "angle": "An unknown angle",
    "position": "A load on 2 to 5 supports",
    "resonance": "Near resonance",
    "two_angles": "Two unknown angles",
}
RIVALS = {
    "form": "FORM in a loop",
    "importance.1000": "FORM, importance sampling",
    "subset.600": "FORM, subset sampling",
}


def study(name: str) -> Figures:
    return stored.read(ROOT / f"benchmarks/results/{name}.json")["figures"]


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return f"| {' | '.join(map(str, cells))} |\n"

    rule = "|---|" + "--:|" * (len(header) - 1) + "\n"
    return line(header) + rule + "".join(map(line, rows))


def percent(fraction: float) -> str:
    if fraction < 1e-4:
        return "<0.01%"
    if fraction > 10:
        return ">1000%"
    return f"{float(f'{100 * fraction:.2g}'):g}%"


def trap_table(titles: Mapping[str, str], figures: Figures) -> str:
    rows = [
        [
            title,
            figures[f"{key}_runs"],
            *(f"{figures[f'{key}_{name}']:g}%" for name in ("rmse", "half_width")),
            *(figures[f"{key}_{name}"] for name in ("covered", "flagged", "far_off")),
        ]
        for key, title in titles.items()
    ]
    return markdown(["Trap", "Runs", "RMSE", "Half-width", "Cover", "Flagged", "Misleading"], rows)


def ordinary_table(figures: Figures) -> str:
    rows = []
    for key, case in (TARGETS | RELIABILITY).items():
        size = percent if case.event else "{:g}".format
        rows.append(
            [
                f"{case.title}, {case.side}",
                f"{case.budget:,}",
                "–" if case.target is None else size(round(case.target, 3)),
                size(figures[f"{key}_rmse"]),
                size(figures[f"{key}_half_width"]),
                f"{figures[f'{key}_covered']} of {figures[f'{key}_runs']}",
                figures[f"{key}_flagged"],
            ]
        )
    header = ["Bound", "Budget", "Target RMSE", "RMSE", "Half-width", "Cover", "Flagged"]
    return markdown(header, rows)


def both(figures: Figures, key: str, name: str) -> list[float]:
    return [figures[f"{key}.{side}.{name}"] for side in SIDES]


def pair_table(pairs: Mapping[str, Pair], figures: Figures) -> str:
    rows = [
        [
            pair.title,
            pair.inputs.dimension,
            ", ".join(map(percent, both(figures, key, "rmse"))),
            ", ".join(map(percent, both(figures, key, "half_width"))),
            f"{sum(both(figures, key, 'covered'))} of {2 * figures[f'{key}.runs']}",
            sum(both(figures, key, "flagged")),
            sum(both(figures, key, "misled")),
            f"{figures[f'{key}.seconds']:.1f}",
        ]
        for key, pair in pairs.items()
    ]
    counts = ["Cover", "Flagged", "Missed unflagged"]
    return markdown(["Problem", "Inputs", "RMSE", "Half-width", *counts, "Seconds"], rows)


def budget_table(pairs: Mapping[str, Pair], figures: Figures) -> str:
    def cell(keys: list[str]) -> str:
        squares = [error**2 for key in keys for error in both(figures, key, "rmse")]
        flagged = sum(sum(both(figures, key, "flagged")) for key in keys)
        return percent((sum(squares) / len(squares)) ** 0.5) + (f" ({flagged})" if flagged else "")

    def row(title: str, inputs: object, names: Iterable[str]) -> list[object]:
        columns = [[f"{name}.{budget}" for name in names] for budget in BUDGETS]
        keys = [key for column in columns for key in column]
        covered = sum(sum(both(figures, key, "covered")) for key in keys)
        bounds = sum(2 * figures[f"{key}.runs"] for key in keys)
        seconds = max(figures[f"{key}.seconds"] for key in keys)
        return [title, inputs, *map(cell, columns), f"{covered} of {bounds}", f"{seconds:.1f}"]

    rows = [row(pair.title, pair.inputs.dimension, [key]) for key, pair in pairs.items()]
    header = ["Problem", "Inputs", *(f"{budget:,}" for budget in BUDGETS), "Cover", "Most seconds"]
    return markdown(header, [*rows, row("All", "", pairs)])


def rival_table(rivals: Figures) -> str:
    def cell(figures: Figures, key: str) -> str:
        error = max(both(figures, key, "rmse"))
        return f"{percent(error)} ({figures[f'{key}.evaluations']:,.0f})"

    rows = [
        [
            pair.title,
            cell(study("few_runs"), key),
            cell(study("few_runs_budgets"), f"{key}.sampling.2000"),
            *(cell(rivals, f"{key}.{method}") for method in RIVALS),
        ]
        for key, pair in TUNED.items()
        if pair.event
    ]
    return markdown(["Problem", "Ours, surrogate", "Ours, sampling", *RIVALS.values()], rows)


TABLES = {
    "one_call_traps": partial(trap_table, TRAPS),
    "one_call_variations": partial(trap_table, VARIATIONS),
    "one_call_ordinary": ordinary_table,
    "budgets_tuned": partial(budget_table, LARGER),
    "budgets_kept_back": partial(budget_table, KEPT_BACK),
    "few_runs": partial(pair_table, TUNED),
    "few_runs_held_out": partial(pair_table, HELD_OUT),
    "few_runs_unlearnable": partial(pair_table, UNLEARNABLE),
    "input_kinds": partial(pair_table, KINDS),
    "openturns_rivals": rival_table,
}


def with_tables(page: str) -> str:
    """The text of a page, with each marked table made anew."""

    def filled(marked: re.Match[str]) -> str:
        opening, name, closing = marked.groups()
        return f"{opening}\n{TABLES[name](study(name))}\n{closing}"

    return MARKED.sub(filled, page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--check", action="store_true", help="fail if a table is out of date")
    check = parser.parse_args().check
    for name in PAGES:
        path = ROOT / "docs" / name
        old = path.read_text(encoding="utf-8")
        new = with_tables(old)
        if new == old:
            continue
        if check:
            sys.exit(f"A table in docs/{name} is out of date. Run benchmarks/bounds_tables.py.")
        path.write_text(new, encoding="utf-8")
        print(f"Wrote docs/{name}")


if __name__ == "__main__":
    main()
