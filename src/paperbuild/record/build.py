"""Reads the results of the last build."""

import hashlib
import json
import os
import platform
from collections.abc import Iterable
from contextlib import chdir
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite.binding import get_host_cpu_name

from paperbuild import benchmarks, layout
from paperbuild.claims.table import read_claims, source_verdicts
from paperbuild.errors import BuildError
from paperbuild.notebook.data import join, read_data
from paperbuild.notebook.measures import read_measured
from paperbuild.notebook.values import read_values
from paperbuild.record import entries
from paperbuild.record.description import REBUILD, read_description
from paperbuild.record.entries import Result
from paperbuild.record.files import FOLDER
from paperbuild.settings.notebooks import is_sharded, parameters_in_use
from paperbuild.textfiles import read_text
from paperbuild.tracking import digests, receipts
from paperbuild.tracking.receipts import Receipt


@dataclass(frozen=True)
class Experiment:
    """`upstream` includes the experiment itself. `seeded` says whether it takes the seed.

    `results` is None if the experiment has not been run.
    """

    settings: dict[str, Any]
    upstream: list[str]
    seeded: bool
    results: dict[str, Result] | None


@dataclass(frozen=True)
class Build:
    """`seed` is None where the project's rules do not pass it on."""

    scale: str
    seed: int | None
    machine: dict[str, str]
    experiments: dict[str, Experiment]
    claims: list[dict[str, str]]

    def as_record(self) -> dict[str, Any]:
        experiments = {
            name: {
                "settings": experiment.settings,
                "results": {key: result.entry for key, result in experiment.results.items()},
            }
            for name, experiment in self.experiments.items()
            if experiment.results is not None
        }
        claims: dict[str, dict[str, dict[str, Any]]] = {}
        for row in self.claims:
            numbers = [
                entries.number(float(row[key])) if row[key] else None
                for key in ("published", "reproduced")
            ]
            of_source = claims.setdefault(row["paper"], {}).setdefault(row["source"], {})
            of_source[row["quantity"]] = [row["verdict"], *numbers]
        sources: dict[str, dict[str, str]] = {}
        for (paper, source), verdict in source_verdicts(self.claims).items():
            sources.setdefault(paper, {})[source] = verdict
        described = {"scale": self.scale, "seed": self.seed, "machine": self.machine}
        return described | {"experiments": experiments, "claims": claims, "sources": sources}


def this_machine() -> dict[str, str]:
    """All that decides the last digits of a result, with no host name."""
    features = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found", [])
    instructions = hashlib.sha256(" ".join(features).encode()).hexdigest()[:8]
    return {
        "processor": benchmarks.machine(),
        "instructions": f"{platform.machine()} {instructions}",
        # Numba's code depends on the generation of a processor, which its name may not show.
        "generation": os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name(),
        "libc": " ".join(platform.libc_ver()),
        "python": platform.python_version(),
        **{package: version(package) for package in ("numpy", "scipy", "numba")},
    }


def _require_current(files: Iterable[str]) -> None:
    """Refuse results that their receipts do not vouch for."""
    # The verdicts read the full record, and writing it must not fail the check that follows.
    faults = [each for each in receipts.why_stale(files) if not each.startswith(f"{FOLDER}/")]
    if faults:
        raise BuildError(f"the results are not current:\n{receipts.listed(faults)}\n{REBUILD}")


def _data(paths: list[Path]) -> dict[str, Result]:
    shards = [read_data(path) for path in paths]
    sharded = "first" in shards[0].settings
    return {
        f"data.{key}": entries.of_array(array, by_repetition=sharded and array.ndim > 0)
        for key, array in join(str(paths[0].parent), shards).items()
    }


def _results(name: str, files: list[str], tables: list[str]) -> dict[str, Result]:
    results: dict[str, Result] = {}
    if layout.measured(name) in files:
        measures = read_measured(layout.measured(name))
        results |= {f"measure.{key}": entries.of_measure(each) for key, each in measures.items()}
    if layout.values(name) in files:
        values = read_values(layout.values(name))
        results |= {f"value.{key}": entries.of_value(each) for key, each in values.items()}
    for file in files:
        key = "table." + file.removeprefix(f"{layout.GENERATED}/").removesuffix(".tex")
        if file.endswith(".tex") and (file in tables or file.startswith(f"{layout.GENERATED}/")):
            results[key] = entries.of_table(read_text(Path(file)))
        elif file in tables:  # such as a CSV file that TeX plots, which may be long
            results[key] = entries.of_file(digests.of("file", file))
    if data := [Path(file) for file in files if layout.is_data(name, file)]:
        results |= _data(data)
    return results


def _receipts(files: list[str]) -> dict[str, Receipt]:
    return {file: receipt for file in files if (receipt := receipts.load(file))}


def _files_of(name: str, about: dict[str, Any]) -> list[str]:
    """An experiment's outputs, or none if it was never run."""
    if "files" in about:
        listed = about["files"][name]
    else:  # the rules of version 0.1 do not list them
        listed = [f for f in (layout.measured(name), layout.values(name)) if Path(f).exists()]
    found = _receipts(listed)
    if not found and not any(Path(file).exists() for file in listed):
        return []
    return list(
        dict.fromkeys([*listed, *(file for each in found.values() for file in each.outputs)])
    )


def _settings(files: list[str], defaults: dict[str, Any] | None) -> dict[str, Any]:
    """The settings that made an experiment's files. With no notebook, it has no `defaults`."""
    found = _receipts(files)
    given = {file: each.settings for file, each in found.items() if isinstance(each.settings, dict)}
    if defaults is None or not given:
        return {"params": found[files[0]].recipe.get("params")}  # a digest of them all
    each = {file: defaults | settings for file, settings in given.items()}
    if is_sharded(defaults):
        repetitions = max(settings["stop"] for settings in each.values())
        for settings in each.values():
            del settings["first"], settings["stop"]
            settings["repetitions"] = repetitions
    first, *others = each
    if odd := [file for file in others if repr(each[file]) != repr(each[first])]:
        raise BuildError(f"{odd[0]} has other settings than {first}. {REBUILD}")
    return dict(json.loads(json.dumps(each[first])))  # as a record gives them back


def _read_here() -> Build:
    claims, about = read_claims(Path(layout.CLAIMS)), read_description(Path())
    names = sorted({*about["experiments"], *about.get("files", ())})
    files = {name: _files_of(name, about) for name in names}
    owners = {file: name for name in names for file in files[name]}
    # A table from a rule that saves no values stands alone, under its path.
    tables = about.get("tables", [])
    alone = [table for table in tables if table not in owners]
    files |= {
        table: [table] if Path(table).exists() or receipts.load(table) else [] for table in alone
    }
    _require_current([layout.CLAIMS, *(file for each in files.values() for file in each)])

    parameters = parameters_in_use(Path.cwd())
    experiments, seeds = {}, {}
    for name in files:
        if not files[name]:
            experiments[name] = Experiment({}, [name], seeded=False, results=None)
            continue
        has_notebook = name in about["experiments"]
        settings = _settings(files[name], parameters.get(name, {}) if has_notebook else None)
        # Nothing tells whether another program draws random numbers, so it is taken to.
        seeded = "seed" in settings or not has_notebook
        if "seed" in settings:
            seeds[settings.pop("seed")] = files[name][0]
        behind = (file for receipt in receipts.behind(files[name]) for file in receipt.outputs)
        upstream = sorted({name, *(owners[file] for file in behind if file in owners)})
        results = _results(name, files[name], tables)
        experiments[name] = Experiment(settings, upstream, seeded, results)
    if len(seeds) > 1:
        made = " and ".join(f"{file} with seed {seed}" for seed, file in seeds.items())
        raise BuildError(f"the results are of several builds, which made {made}. {REBUILD}")
    seed = next(iter(seeds), about.get("seed"))
    return Build(about.get("scale", "default"), seed, this_machine(), experiments, claims)


def read_build(root: Path) -> Build:
    """The results in a project, each with the settings on its receipt. All must be current."""
    with chdir(root):
        return _read_here()
