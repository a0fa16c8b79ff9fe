"""Judges every published claim, and writes the verdicts as CSV and as LaTeX."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

from paperbuild import layout, stored
from paperbuild.claims import typeset, unseen
from paperbuild.claims.judging import JointTest, judge_all
from paperbuild.claims.published import Claim, read_ours, read_published
from paperbuild.claims.sources import judge_sources
from paperbuild.claims.table import write_claims
from paperbuild.claims.verdicts import Judged
from paperbuild.command import Step, run
from paperbuild.errors import BuildError, suggest
from paperbuild.latex.results import define
from paperbuild.notebook.measures import Exact, Measure, read_measured, read_not_comparable
from paperbuild.record.files import read_record
from paperbuild.settings.validation import coerce
from paperbuild.webpage.rows import row

# No experiment can have these names.
BUILD = ".build"
ABSENT = ".absent"


def _with_upstream(record: dict[str, Any], own: dict[str, list[str]]) -> dict[str, list[str]]:
    """For each experiment, the changes to it and to those that it reads."""
    return {
        name: [key for other in record[name]["upstream"] for key in own.get(other, [])]
        for name in record
    }


def changed_settings(
    record: dict[str, Any], reference: dict[str, dict[str, Any]]
) -> dict[str, list[str]]:
    """For each experiment, the settings behind it that are not the published."""
    own: dict[str, list[str]] = {name: [] for name in record}
    for name, settings in reference.items():
        if name not in record:
            raise BuildError(
                f"paper/published/ gives settings for '{name}', which is not an experiment. "
                + suggest(name, record)
            )
        used = record[name]["settings"]
        for key, value in settings.items():
            if key not in used:
                raise BuildError(
                    f"paper/published/ gives {name}.{key}, which is not a setting. "
                    + suggest(key, used)
                )
            if coerce(value, {}, {}) != coerce(used[key], {}, {}):
                own[name].append(f"{name}.{key}")
    return _with_upstream(record, own)


def _read_measures(step: Step) -> dict[str, Measure]:
    measures: dict[str, Measure] = {}
    for path in step.matching("results/*/measured.json"):
        measures |= {f"{path.parent.name}/{key}": m for key, m in read_measured(path).items()}
    for path in step.matching("benchmarks/results/*.json"):
        figures = stored.read(path)["figures"]
        measures |= {f"benchmark.{path.stem}/{key}": Exact(x) for key, x in figures.items()}
    return measures


def _read_altered(step: Step) -> dict[str, str]:
    """The reason of each experiment that says that it is not the paper's."""
    paths = step.matching("results/*/measured.json")
    return {path.parent.name: reason for path in paths if (reason := read_not_comparable(path))}


def _read_claims(step: Step) -> tuple[list[Claim], dict[str, Any], dict[str, Any]]:
    """The claims of all papers, the published settings by experiment, and `ours` by paper."""
    claims: list[Claim] = []
    reference: dict[str, dict[str, Any]] = {}
    ours: dict[str, dict[str, str]] = {}
    for path in step.matching("published/*.y*ml"):
        layout.checked(path.stem)
        more, settings = read_published(path)
        claims += more
        ours[path.stem] = read_ours(path, more)
        for name, values in settings.items():
            reference[name] = reference.get(name, {}) | values
    return claims, reference, ours


def _without(absent: Collection[str], claims: list[Claim]) -> list[Claim]:
    """The claims for a document that leaves out the `absent` experiments.

    Those that no experiment measures matter only to the counts, which need all the others too.
    """
    kept = [claim for claim in claims if claim.experiment not in absent]
    return claims if len(kept) == len(claims) else [claim for claim in kept if claim.measured]


def _definitions(judged: list[Judged], tests: list[JointTest]) -> list[str]:
    counts = {
        "random": sum(not math.isnan(each.percentile) for each in judged),
        "unseen": sum(each.remark == unseen.REMARK for each in judged),
    }
    return [
        *typeset.macros(judged),
        *typeset.source_macros(judged),
        *typeset.joint_macros(judged, tests),
        *(define("val", f"claims.{key}", str(count)) for key, count in counts.items()),
        typeset.unexplained(judged),
    ]


def _cells(judged: list[Judged]) -> dict[str, dict[str, str]]:
    return {
        each.claim.measured: {
            "published": typeset.printed(each.claim).text,
            "verdict": each.verdict,
        }
        for each in reversed(judged)
    }


def _test_row(test: JointTest) -> dict[str, Any]:
    where = {"paper": test.paper, "source": test.source, "run": test.run}
    return where | {"p": test.p_value, "holm": test.adjusted}


def main(step: Step) -> None:
    """Judge the claims, and write those of its files that the rule asks for.

    The parameters describe each experiment, and the build under BUILD. ABSENT lists the
    experiments that exist but are left out.
    """
    experiments = dict(step.params)
    absent = experiments.pop(ABSENT, [])
    build = experiments.pop(BUILD, {}) | {"experiments": experiments}
    claims, reference, ours = _read_claims(step)
    reference = {name: settings for name, settings in reference.items() if name not in absent}
    changed = changed_settings(experiments, reference)
    measures, altered = _read_measures(step), _read_altered(step)
    judged, tests = judge_all(_without(absent, claims), measures, changed, altered)
    if build.get("scale") != "full":
        for path in step.matching("reference/full.json"):
            judged = unseen.mark_unseen(judged, read_record(path))

    outputs = {Path(path).name: path for path in step.outputs}
    others = _with_upstream(experiments, {name: [f"what {name} runs"] for name in altered})
    marks = {name: keys + others[name] for name, keys in changed.items()}
    tex = {
        # A table may quote the printed values of an experiment that is left out.
        "claims.tex": [
            *typeset.printed_macros(claims),
            *_definitions(judged, tests),
            *typeset.change_macros(marks, experiments),
        ],
        "claims_summary.tex": typeset.summary(judged),
        "claims_table.tex": typeset.table(judged) if judged else [],
        "claims_sources.tex": typeset.sources(judged, tests),
    }
    for name in tex.keys() & outputs.keys():
        stored.write(outputs[name], "".join(f"{line}\n" for line in tex[name]))
    if target := outputs.get("claims_overview.pdf"):
        from paperbuild.claims.overview import overview  # matplotlib is slow to import

        stored.write(target, overview(judged, tests))
    if target := outputs.get(Path(layout.CLAIM_CELLS).name):
        page = {
            "rows": [row(each) for each in judged],
            "tests": [_test_row(test) for test in tests],
            "sources": [
                {"paper": paper, "source": name, **source._asdict()}
                for (paper, name), source in judge_sources(judged).items()
            ],
            "ours": ours,
        }
        stored.write(target, stored.dumps(cells=_cells(judged), build=build, page=page))
    if target := outputs.get(Path(layout.CLAIMS).name):
        write_claims(target, judged, tests)


if __name__ == "__main__":
    run(main)
