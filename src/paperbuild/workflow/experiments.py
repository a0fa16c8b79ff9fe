"""The functions that an experiment's rule is written with."""

import gc
import json
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import report

from paperbuild import keyed, layout
from paperbuild.errors import BuildError, plain_errors, suggest
from paperbuild.settings.configfiles import files_in
from paperbuild.settings.layers import load_settings, overrides
from paperbuild.settings.mentions import what_to_edit
from paperbuild.settings.notebooks import all_notebooks, is_sharded, parameters_in_use
from paperbuild.tracking import memo
from paperbuild.tracking.imports import Trace, search_path, trace
from paperbuild.workflow import commandline, patches, staleness

_SHARD = r"{shard,\d+-\d+}"
# paper/generated/ holds these beside the experiments' tables.
_RESERVED = ("values", "provenance", "claims", "claims_table", "claims_summary")


def constant(value: Any) -> Callable[[Any], str]:
    """A rule parameter as JSON. Coming from a function, its braces are not taken for wildcards.

    A function inside `value` is called when Snakemake asks, which it does again as the job starts.
    """
    return lambda wildcards: json.dumps(value, default=lambda part: part())


class Experiments:
    """A project's notebooks and checked settings, and what its rules have declared so far."""

    @plain_errors("settings")
    def __init__(self, root: str, changes: dict[str, Any]) -> None:
        # Snakemake's modules are a large heap. Without this, every collection and the exit scan it.
        gc.freeze()
        gc.set_threshold(10_000)  # planning makes many small objects, and keeps nearly all
        self.root = Path(root).resolve()
        memo.open_all(self.root)
        self.notebooks = all_notebooks(self.root)
        self.parameters = parameters_in_use(self.root)
        self.tables: dict[str, str] = {}
        self.figures: dict[str, str] = {}
        self.declared: dict[str, list[str]] = {}
        self.traces: dict[str, Trace] = {}
        handed = commandline.handed_to_job(changes)
        self._changes = dict(changes)
        self.config = handed or load_settings(self.root, changes, self.parameters)
        files_in(self.root / "workflow/rules", "*.smk", folders=True)  # to report the strays
        self.staleness = staleness.Staleness(self.root, self.traces, self._hand_settings_to_jobs)
        patches.call_around_jobs(self.staleness)

    def _hand_settings_to_jobs(self, workflow: Any) -> None:
        patches.give_jobs_config(workflow, commandline.for_jobs(self.config))

    @cached_property
    def overrides(self) -> list[str]:
        """The settings that the command line changed, each as `key=value`."""
        return overrides(self.root, self._changes, self.parameters, self.config)

    def path(self, path: Path | str) -> str:
        """A source file as Snakemake should see it: relative, so that the folder can move."""
        full = self.root / path
        return os.path.relpath(full) if full.is_relative_to(self.root) else str(full)

    @plain_errors("rules")
    def _sharded(self, name: str) -> bool:
        if name not in self.parameters:
            raise BuildError(
                f"there is no notebook {name}.py with `# %%` cells under notebooks/. "
                + suggest(name, self.notebooks)
                + what_to_edit(self.root, name)
            )
        return is_sharded(self.parameters[name])

    def code(self, path: Path) -> list[str]:
        return [self.path(file) for file in sorted(trace(path, search_path(path, self.root)).files)]

    @plain_errors("rules")
    def sources(self, notebook: str) -> dict[str, Any]:
        """Inputs: the notebook, every module that it uses, and the files of `%run`."""
        path = self.root / notebook
        if not path.is_file():
            moved = self.notebooks.get(path.stem)
            hint = f"It is now {self.path(moved)}." if moved else suggest(path.stem, self.notebooks)
            edits = what_to_edit(self.root, path.stem)
            raise BuildError(f"there is no notebook {notebook}. {hint}{edits}")
        found = trace(path, search_path(path, self.root), self.root)
        self.traces[self.path(notebook)] = found
        return {"notebook": self.path(notebook), "code": sorted(map(self.path, found.files))}

    def shards(self, name: str) -> Sequence[str | None]:
        if not self._sharded(name):
            return [None]
        return layout.shards(self.config[name]["repetitions"], self.config[name]["shard_size"])

    def data(self, name: str) -> list[str]:
        """Inputs: the files that `paperbuild.load(name)` reads."""
        return [layout.data(name, shard) for shard in self.shards(name)]

    def _shown(self, name: str, figure: str) -> Any:
        return report(
            layout.figure(figure, "png"),
            caption=str(Path(layout.figure_caption(figure)).resolve()),
            category="Figures",
            subcategory=self.notebooks[name].parent.name,
            labels={"figure": figure, "notebook": name},
        )

    @plain_errors("rules")
    def outputs(
        self,
        name: str,
        *,
        figures: Sequence[str] = (),
        tables: Sequence[str] = (),
        values: bool = False,
        measured: bool = False,
        data: bool = False,
    ) -> dict[str, Any]:
        """Outputs: one entry for each `paperbuild.save_...` call in the notebook."""
        if isinstance(figures, str) or isinstance(tables, str):
            raise BuildError(f'give the figures and tables of {name} as lists: ["name"].')
        if self._sharded(name):
            if figures or tables or values or measured or not data:
                raise BuildError(f"{name} is sharded, so data=True is its only possible output.")
            self.declared[name] = self.data(name)
            return {"data": layout.data(name, _SHARD)}
        for names, owners in ((figures, self.figures), (tables, self.tables)):
            for each in names:
                if each in _RESERVED or owners.setdefault(each, name) != name:
                    raise BuildError(f"{name} makes '{each}', but that name is taken. Rename it.")
        files = {
            "figures": [layout.figure(figure, "pdf") for figure in figures],
            "previews": [self._shown(name, figure) for figure in figures],
            "tables": [layout.table(table) for table in tables],
            "pages": [layout.table_html(name, table) for table in tables],
            "captions": [*map(layout.figure_caption, figures), *map(layout.table_caption, tables)],
            "numbers": [layout.values(name)] * values,
            "measured": [layout.measured(name)] * measured,
            "data": [layout.data(name)] * data,
        }
        self.declared[name] = [str(path) for paths in files.values() for path in paths]
        return {key: paths for key, paths in files.items() if paths}

    def logs(self, name: str) -> dict[str, str]:
        """Logs: the executed notebook and what it printed. Both are kept when a job fails."""
        shard = _SHARD if self._sharded(name) else None
        return {
            "notebook": layout.log(name, "ipynb", shard),
            "text": layout.log(name, "log", shard),
        }

    def settings(self, name: str) -> Callable[[Any], str]:
        """Parameter: the notebook's settings. A shard's leave out the number of repetitions."""
        sharded = self._sharded(name)
        seed = {"seed": self.config["seed"]} if "seed" in self.parameters[name] else {}
        settings = keyed.pack(dict(sorted((self.config[name] | seed).items())))
        if not sharded:
            return constant(settings)
        del settings["repetitions"], settings["shard_size"]

        def of_shard(wildcards: Any) -> str:
            first, stop = map(int, wildcards.shard.split("-"))
            return json.dumps({**settings, "first": first, "stop": stop})

        return of_shard
