"""What made the results: each notebook or other rule, as its receipts tell."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paperbuild import git
from paperbuild.tracking import packages, receipts
from paperbuild.tracking.receipts import Receipt


@dataclass(frozen=True)
class Maker:
    """An experiment, which has a `notebook`, or another rule, which has its `sources`.

    It `reads` the results of other makers. `by_hand` are the outputs that only --touch accepted.
    """

    name: str
    notebook: str
    sources: list[str]
    settings: dict[str, str]
    reads: list[str]
    outputs: set[str]
    by_hand: set[str]


def _settings(jobs: list[Receipt], defaults: Mapping[str, Any]) -> dict[str, str]:
    """The settings that all of a rule's jobs share, as they would be typed."""
    first, *others = (job.settings if isinstance(job.settings, dict) else {} for job in jobs)
    shared = {key: x for key, x in first.items() if all(each.get(key) == x for each in others)}
    if "repetitions" in defaults and {"first", "stop"} <= first.keys():  # the jobs are shards
        shared = {key: x for key, x in shared.items() if key not in ("first", "stop")}
        shared["repetitions"] = max(each["stop"] for each in (first, *others))
    settings = {**defaults, **shared}
    return {str(key): json.dumps(x, ensure_ascii=False) for key, x in settings.items()}


def _sources(jobs: list[Receipt]) -> list[str]:
    names = {name for job in jobs for name in job.inputs.keys() - job.made}
    return sorted(name for name in names if not packages.is_installed(Path(name).resolve()))


def not_in_git(root: Path, files: Iterable[str], rules: Collection[str]) -> list[str]:
    """What the `rules` read to make the `files`, and a clone would lack."""
    jobs = [job for job in receipts.behind(files) if job.rule in rules]
    read = {name for job in jobs for name in {*job.inputs, *job.reads} - {*job.made}}
    lacking = read - set(git.paths(root, "ls-files", "--recurse-submodules"))
    paths = {name: (root / name).resolve() for name in sorted(lacking)}
    return [
        name for name, path in paths.items() if path.is_file() and not packages.is_installed(path)
    ]


def makers_of(
    files: Iterable[str], rules: Mapping[str, str], experiments: Mapping[str, Any]
) -> list[Maker]:
    """Those behind the `files`, in the order of `rules`, which gives each rule's maker.

    `experiments` has each one's notebook, and the settings that a receipt need not list.
    """
    jobs: dict[str, list[Receipt]] = {name: [] for name in rules.values()}
    for receipt in receipts.behind(files):
        if receipt.rule in rules:
            jobs[rules[receipt.rule]].append(receipt)
    jobs = {name: own for name, own in jobs.items() if own}
    outputs = {name: {file for job in own for file in job.outputs} for name, own in jobs.items()}

    makers = []
    for name, own in jobs.items():
        experiment = experiments.get(name, {"notebook": "", "settings": {}})
        read = {file for job in own for file in job.made}
        makers.append(
            Maker(
                name=name,
                notebook=experiment["notebook"],
                sources=[] if experiment["notebook"] else _sources(own),
                settings=_settings(own, experiment["settings"]),
                reads=[other for other in jobs if other != name and read & outputs[other]],
                outputs=outputs[name],
                by_hand={file for job in own for file in job.by_hand},
            )
        )
    return makers
