"""What the paper's rules need to know about the experiments, once those are all declared."""

from collections.abc import Collection, Iterable
from fnmatch import fnmatch
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from snakemake.io import is_callable, report

from paperbuild import layout
from paperbuild.errors import BuildError, plain_errors
from paperbuild.latex import sources
from paperbuild.settings.configfiles import files_in
from paperbuild.workflow import provenance
from paperbuild.workflow.experiments import Experiments

_STEPS = Path(layout.__file__).with_name("steps")


def _may_read(reader: Any, writer: Any) -> bool:
    """Whether one rule may read another's output. An input function could name any file."""
    return any(
        is_callable(path)
        or writer.is_producer(path)
        or (path.contains_wildcard() and any(map(path.match, writer.output)))
        for path in reader.input
    )


def _plain(paths: Iterable[Any]) -> list[str]:
    return [str(path) for path in paths if not is_callable(path) and "{" not in path]


class Paper:
    @plain_errors("rules")
    def __init__(self, experiments: Experiments, rules: Iterable[Any]) -> None:
        self.experiments = experiments
        # Snakemake's view of the rules grows as the paper's are added to the author's.
        self._all_rules, self._own_rules = rules, list(rules)
        owners = {path: name for name, paths in experiments.declared.items() for path in paths}
        self.reads: dict[str, set[str]] = {}
        self.products: dict[str, list[str]] = {}
        for rule in self._own_rules:
            if notebook := rule.input.get("notebook"):
                name = Path(notebook).stem
                self.reads[name] = {owners[path] for path in rule.input if path in owners}
                self.products[name] = _plain(rule.output) or experiments.declared.get(name, [])

        self._upstream: dict[str, list[str]] = {}
        in_order = TopologicalSorter({name: reads - {name} for name, reads in self.reads.items()})
        try:
            for name in in_order.static_order():
                above = (self._upstream[other] for other in self.reads[name] - {name})
                self._upstream[name] = sorted({name}.union(*above))
        except CycleError as error:
            circle = " → ".join(error.args[1])
            raise BuildError(f"these experiments read each other in a circle: {circle}") from None

    def upstream(self, name: str) -> list[str]:
        """An experiment and all those whose outputs it reads, directly or not."""
        return self._upstream[name]

    def downstream(self, name: str) -> list[str]:
        """What an experiment, and the rules of any kind after it, make for the paper or as values.

        A rule that only runs on request, such as an upload, is left out.
        """
        own = self._own_rules
        reached = [rule for rule in own if Path(rule.input.get("notebook", "")).stem == name]
        for writer in reached:
            reached += [rule for rule in own if rule not in reached and _may_read(rule, writer)]

        wanted = set(self.made("*"))
        for rule in self._all_rules:
            if rule in own:
                wanted.update(p for p in _plain(rule.output) if fnmatch(p, layout.values("*")))
            else:
                wanted.update(_plain(rule.input))
        outputs = [output for rule in reached for output in rule.output]
        return sorted(path for path in wanted if any(output.match(path) for output in outputs))

    def made(self, *patterns: str) -> list[str]:
        """The experiments' outputs that match a pattern."""
        paths = [path for paths in self.products.values() for path in paths]
        return sorted(path for path in paths if any(fnmatch(path, each) for each in patterns))

    @plain_errors("project")
    def files(self, pattern: str) -> list[str]:
        """The project's files that match, `.yml` for `.yaml` too. Others there are reported."""
        folder, _, names = pattern.rpartition("/")
        if "*" not in folder and names.startswith("*."):
            found = files_in(self.experiments.root / folder, names)
        else:
            found = sorted(self.experiments.root.glob(pattern))
        return [self.experiments.path(path) for path in found]

    def sources(self) -> list[str]:
        """The files under paper/ that people write. A released paper.smk asks for them."""
        folder = self.experiments.root / "paper"
        skipped = {folder / name for name in ("generated", "published", "reference")}
        files = sources.files_under(folder, skipped | {folder / sources.EXPORTED})
        return [self.experiments.path(path) for path in files if path != folder / "main.pdf"]

    def code(self, step: str) -> list[str]:
        path = _STEPS / f"{step}.py"
        return [self.experiments.path(path), *self.experiments.code(path)]

    def record(self) -> dict[str, Any]:
        """Each experiment's notebook, its settings in effect, and the experiments that it reads."""
        known = self.experiments
        return {
            name: {
                "notebook": known.notebooks[name].relative_to(known.root / "notebooks").as_posix(),
                "settings": {
                    key: value
                    for key, value in (known.parameters[name] | known.config[name]).items()
                    if key not in ("seed", "first", "stop", "shard_size")
                },
                "upstream": self.upstream(name),
            }
            for name in sorted(self.reads)
        }

    def _caveats(self, rule: str) -> list[str]:
        known = self.experiments
        if known.staleness.dag is None:  # Snakemake asks again once it knows all the jobs
            return []
        sources = [Path(name) for name in known.staleness.behind(rule)]
        for pattern in ("workflow/rules/**/[!.]*.smk", "workflow/**/[!.]*.y*ml"):
            sources += known.root.glob(pattern)
        return provenance.caveats(known.root, sources, known.overrides)

    def provenance(
        self, rule: str = "paper", used: Collection[str] | None = None
    ) -> dict[str, Any]:
        """What the paper says of its build. The caveats wait until the notebooks have run."""
        known = self.experiments
        traces = [t for path, t in known.traces.items() if used is None or Path(path).stem in used]
        modules = {module for trace in traces for module in trace.foreign}
        return {
            "commit": provenance.commit(known.root),
            "caveats": lambda: self._caveats(rule),
            "versions": provenance.used(modules),
            **{key: known.config[key] for key in ("seed", "scale", "tex")},
        }

    def pages(self) -> dict[str, str]:
        """The report's page for each table and executed notebook, and the file it is made from."""
        known = self.experiments
        tables = {
            f"results/report/tables/{table}.html": layout.table_html(name, table)
            for table, name in known.tables.items()
        }
        notebooks = {
            f"results/report/notebooks/{name}.html": layout.log(
                name, "ipynb", known.shards(name)[0]
            )
            for name in self.reads
        }
        return tables | notebooks

    def reported(self) -> list[Any]:
        """Those pages as outputs, each with its place in Snakemake's report."""
        known, outputs = self.experiments, []
        for page in self.pages():
            name, is_table = Path(page).stem, Path(page).parent.name == "tables"
            owner = known.tables[name] if is_table else name
            outputs.append(
                report(
                    page,
                    caption=str(Path(layout.table_caption(name)).resolve()) if is_table else None,
                    category="Tables" if is_table else "Notebooks",
                    subcategory=known.notebooks[owner].parent.name,
                    labels={"table": name, "notebook": owner} if is_table else {"notebook": name},
                )
            )
        return outputs
