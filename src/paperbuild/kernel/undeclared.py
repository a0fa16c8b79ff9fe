"""What a notebook read and wrote that its rule does not list."""

import ast
import json
import os
import re
from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from paperbuild import layout, stored
from paperbuild.command import Step
from paperbuild.errors import BuildError
from paperbuild.kernel import watch_reads
from paperbuild.notebook.job import Job
from paperbuild.tracking import cells, digests, packages, receipts, rescue
from paperbuild.tracking.imports import search_path, trace

_FILE_NAME = re.compile(r"[\w./ -]{1,200}\.[A-Za-z]\w{0,9}")


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _changed_at(path: Path) -> int | None:
    return path.stat().st_ctime_ns if os.path.exists(path) else None  # noqa: PTH110


_real_folder = cache(os.path.realpath)


def _resolved(file: Path) -> Path:
    """Like `file.resolve()`, and quick for the thousands of modules that share a few folders."""
    return file.resolve() if file.is_symlink() else Path(_real_folder(file.parent), file.name)


def _writer_of(name: str, content: Path | str) -> str | None:
    """The notebook that left this content in the undeclared file `name`, if one did."""
    with suppress(OSError, BuildError):
        return stored.read(receipts.place("written", name)).get(digests.of_content(content))
    return None


class Watch:
    """Sets up `watch_reads` for the kernel in `scratch`, and afterwards reads what it saw."""

    def __init__(self, step: Step, notebook: Path, job: Job, scratch: Path) -> None:
        self.step, self.notebook, self.job, self.scratch = step, notebook, job, scratch
        # A folder of the project may be a link to another disk, and a notebook may resolve it.
        links = {entry.resolve(): entry for entry in step.root.iterdir() if entry.is_symlink()}
        self.homes = {Path.cwd(): Path.cwd(), step.root: step.root} | links
        own = [*step.outputs, *step.logs, job.staging]
        self.known = {Path(name).resolve() for name in (*step.inputs, *own)}
        places = {
            "free": [*own, *digests.LITTER],
            "sources": [*step.inputs, "paper"],
            "project": ["."],
            "rescue": [str(rescue.new_folder())],
        }
        prefixes = {key: [f"{Path(n).absolute()}{os.sep}" for n in places[key]] for key in places}
        (scratch / watch_reads.PLACES).write_text(json.dumps(prefixes))

    def _name(self, path: Path, *, as_link: bool = False) -> str | None:
        """A path as a rule would list it, or None if it is not the project's or is the job's."""
        if packages.is_installed(path):
            return None
        home = next((home for home in self.homes if path.is_relative_to(home)), None)
        if home is None or digests.LITTER.intersection(path.relative_to(home).parts):
            return None
        real = path.parent.resolve() / path.name if as_link else path.resolve()
        covered = not self.known.isdisjoint([real, *real.parents])
        if covered or packages.is_installed(real):
            return None
        return os.path.relpath(self.homes[home] / path.relative_to(home))

    @cached_property
    def events(self) -> dict[str, dict[Path, Any]]:
        """For each kind of event, its paths and what was noted at the first of each."""
        file = self.scratch / watch_reads.EVENTS
        events: dict[str, dict[Path, Any]] = defaultdict(dict)
        for line in file.read_bytes().splitlines() if file.exists() else []:
            kind, path, noted = json.loads(line)
            if path:
                events[kind].setdefault(Path(path), noted)
        updated = events["updated"].items()
        events["written"] |= {path: then for path, then in updated if _changed_at(path) != then}
        return events

    def _named(self, kind: str) -> dict[Path, str]:
        return {path: name for path in self.events[kind] if (name := self._name(path))}

    def settle_writes(self) -> Iterator[str]:
        """Remember the undeclared files that the run wrote, and tell of those that may mislead."""
        for path, kept in self.events["rescued"].items():
            name = os.path.relpath(path)
            is_needless = bool(_writer_of(name, kept))
            if where := rescue.settle(Path(os.path.relpath(kept)), name, is_needless=is_needless):
                yield f"Warning: {self.notebook} replaced a file that no job wrote. {where}"
        for path, name in self._named("read").items():
            # If the run wrote the file again, what it read before is gone.
            is_rewritten = self.events["read"][path] and path in self.events["written"]
            was_written = is_rewritten and receipts.place("written", name).exists()
            if was_written or (path.is_file() and _writer_of(name, path)):
                yield (
                    f"Warning: {self.notebook} read {name}, which an earlier run of a notebook "
                    "wrote, perhaps with other code or settings. If it is a cache, list it in the "
                    "rule's output, so that each run makes it anew. Pass on results with "
                    "pb.save_data."
                )
        for path, name in self._named("written").items():
            if path.is_file():
                by = {digests.of_content(path): str(self.notebook)}
                stored.write(receipts.place("written", name), stored.dumps(**by))

    def _spelt_out(self) -> Iterator[Path]:
        """The file names in the code and the settings. A library in C reads these unseen."""
        nodes = list(ast.walk(cells.parse(self.notebook)))
        unread = {node.value for node in nodes if isinstance(node, ast.Expr)}  # prose
        for node in nodes:
            match node:
                case ast.Call(ast.Attribute(attr="run_as"), [script, *_]):
                    unread.add(script)
        literals = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in unread]
        for text in filter(_FILE_NAME.fullmatch, _texts([literals, self.job.settings])):
            for folder in self.events["worked in"]:
                yield Path(os.path.normpath(folder / text))

    def report_reads(self) -> None:
        step, events, reads = self.step, self.events, self.step.report.reads
        if not (self.scratch / watch_reads.EVENTS).exists():
            raise BuildError(
                "The kernel did not run paperbuild's start-up file. Reinstall ipykernel."
            )
        modules = {_resolved(file): name for file, name in events["imported"].items()}
        step.report.versions |= packages.providing(n.partition(".")[0] for n in modules.values())
        # Those that import statements name are inputs already, or were left out on purpose.
        named = trace(self.notebook, search_path(self.notebook, step.root), untracked=True).files
        own = {file for file in modules if not packages.is_installed(file)}
        for file in sorted(own - set(map(_resolved, named)) - self.known):
            if file.is_file():
                step.report_reads([self._name(file) or file], "module")

        for path, name in self._named("read").items():
            then, is_written = events["read"][path], path in events["written"]
            is_new = then is not None and then > step.started
            # A new file that has gone again was the scratch file of a program that the run started.
            is_own_work = (is_new or then is None) if is_written else is_new and not path.exists()
            if not is_own_work and not path.is_dir() and path.resolve() not in modules:
                is_edited = not is_written and then != _changed_at(path)
                reads[name] = digests.EDITED if is_edited else digests.of("file", name)
        for path, name in self._named("listed").items():
            if layout.is_generated(path):  # it fills up as the build goes on
                reads[name] = digests.of("file" if receipts.load(name) else "exempt", name)
            else:
                then = set(digests.names_in(path, events["listed"][path] or []))
                differ = then ^ set(digests.names_in(path) if path.is_dir() else [])
                is_edited = any(path / each not in events["written"] for each in differ)
                reads[name] = digests.EDITED if is_edited else digests.of("listing", name)

        for name, kind in self._perhaps_read(modules):
            reads.setdefault(name, digests.of(kind, name))

    def _perhaps_read(self, modules: Container[Path]) -> Iterator[tuple[str, str]]:
        """The paths that the run only named or asked about, each with the kind of its digest."""
        events = self.events
        named = {*events["named"], *self._spelt_out()}
        for path in named | events["tested"].keys():
            if path in events["written"] or layout.is_generated(path):
                continue
            # A link counts even if the rule lists what it now leads to.
            name = self._name(path, as_link=os.path.islink(path))  # noqa: PTH114
            if name is None or path.resolve() in modules:
                continue
            if os.path.isdir(path):  # noqa: PTH112
                yield name, "place"
            # A file that changed during the job was probably written.
            elif (_changed_at(path) or 0) <= self.step.started:
                yield name, "file" if path in named else "place"
