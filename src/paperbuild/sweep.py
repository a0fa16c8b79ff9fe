"""Runs one experiment at several values of a setting, each in a copy of the project."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from paperbuild import git, layout, stored
from paperbuild.builds import planned_outputs, snakemake
from paperbuild.errors import BuildError, suggest
from paperbuild.notebook.values import read_values
from paperbuild.settings.configfiles import merge, read_mapping
from paperbuild.settings.layers import load_settings
from paperbuild.settings.notebooks import parameters_in_use
from paperbuild.tracking import receipts
from paperbuild.tracking.digests import LITTER
from paperbuild.workflow.commandline import parse_entries

Row = list[str | float]

_SWEEPS = "results/sweeps"
_BUILT = ("results", "figures", layout.GENERATED)
_LOGS = (".log", ".ipynb")  # no receipt lists them
# In a sweep's folder, the values so far. In a run's, the sources that were copied there.
_VALUES = "runs.json"
_COPIED = f"{layout.STATE}/copied.json"


def _folder_name(value: str) -> str:
    """The value itself if it can be a folder's name, and otherwise a likeness of it."""
    if re.fullmatch(r"[a-z0-9+-][a-z0-9_.+-]{0,39}", value):
        return value
    likeness = re.sub(r"[^a-z0-9.]+", "_", value.lower()).strip("_.")[:30]
    return f"{likeness}-{hashlib.sha256(value.encode()).hexdigest()[:8]}"


def _files(root: Path, skipped: Collection[str] = (*_BUILT, "rescued")) -> Iterator[Path]:
    """The files and links in `root`, relative to it, outside the `skipped` and tools' folders."""
    for parent, folders, files in os.walk(root):
        here = Path(parent).relative_to(root)
        for name in list(folders):
            is_tool = name in LITTER or Path(parent, name, "pyvenv.cfg").exists()
            is_hidden = name.startswith(".") and not here.parts
            if is_tool or is_hidden or (here / name).as_posix() in skipped:
                folders.remove(name)
        links = [name for name in folders if Path(parent, name).is_symlink()]
        yield from (here / name for name in [*files, *links] if name not in LITTER)


def _unmade(folder: Path, names: Iterable[Path]) -> list[Path]:
    """Those of the names that no job of the build in `folder` wrote."""
    with chdir(folder):
        audit = receipts.Audit()
        return [name for name in names if audit.receipt(name.as_posix()) is None]


def _own_among_results(root: Path) -> list[Path]:
    """The author's files in the build's folders: those that git would keep, or that a job read."""
    built = []
    for top in map(Path, _BUILT):
        built += [top / name for name in _files(root / top, [os.path.relpath(_SWEEPS, top)])]
    unmade = _unmade(root, built)
    with chdir(root):
        read = set(map(Path, receipts.sources_behind(set(built) - set(unmade))))
    ignored = set(map(Path, git.ignored(root, unmade)))
    kept = {name for name in unmade if name not in ignored and name.suffix not in _LOGS}
    return [name for name in unmade if name in kept or read.intersection([name, *name.parents])]


def _copy(root: Path, name: Path, folder: Path) -> None:
    """Copy a file. A link to a folder stays a link, and leads to the copy if there is one."""
    source, target = (root / name).resolve(), folder / name
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    if source.is_file():
        shutil.copy2(source, target)
    elif source.is_dir():
        is_inside = source.is_relative_to(root)
        target.symlink_to(folder / source.relative_to(root) if is_inside else source)


def _remove_copies(folder: Path) -> None:
    if (folder / _COPIED).exists():
        for name in _unmade(folder, map(Path, stored.read(folder / _COPIED)["names"])):
            (folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # the folder is not empty
                os.removedirs((folder / name).parent)
        (folder / _COPIED).unlink()
    else:  # an earlier release may have left its links to the project
        for link in [folder / name for name in _files(folder) if (folder / name).is_symlink()]:
            link.unlink()


@contextmanager
def _project_in(folder: Path, root: Path) -> Iterator[None]:
    """Give `folder` a copy of the sources for a while. Through a link, a job could change them."""
    _remove_copies(folder)  # of a sweep that was killed
    folder.mkdir(parents=True, exist_ok=True)
    sources = _unmade(root, _files(root))
    # A committed result has no receipt in a new clone, and must not replace the run's own.
    sources += [name for name in _own_among_results(root) if not (folder / name).exists()]
    names = _unmade(folder, sources)
    stored.write(
        folder / _COPIED, json.dumps({"format": stored.FORMAT, "names": list(map(str, names))})
    )
    try:
        for name in names:
            _copy(root, name, folder)
        yield
    finally:
        _remove_copies(folder)


def _rows(value: str, folder: Path, outputs: Iterable[str]) -> Iterator[Row]:
    is_number = re.fullmatch(r"-\d*\.?\d+(e[+-]?\d+)?", value)  # and so is no formula
    for path in sorted(set(folder.glob(layout.values("*"))) & {folder / name for name in outputs}):
        for key, saved in read_values(path).items():
            result = saved.text if saved.number is None else saved.number
            yield [float(value) if is_number else value, path.parent.name, key, result]


def _all_values(home: Path, new: Sequence[str]) -> list[str]:
    """The values of every run in a sweep's folder, in the order in which they were first given."""
    listed = stored.read(home / _VALUES)["values"] if (home / _VALUES).exists() else []
    kept = [value for value in listed if (home / _folder_name(value)).is_dir()]
    named = set(map(_folder_name, [*kept, *new]))
    # Earlier releases kept no list.
    unlisted = sorted({path.parent.name for path in home.glob("*/results")} - named)
    return list(dict.fromkeys([*kept, *unlisted, *new]))


@dataclass(frozen=True)
class _Sweep:
    """`options` are those of Snakemake, up to the `--config` entry of the swept `setting`."""

    root: Path
    home: Path
    setting: str
    options: list[str]

    def _command(self, value: str) -> list[str]:
        return [*snakemake(), *self.options, f"{self.setting}={value}"]

    def run(self, value: str) -> None:
        folder = self.home / _folder_name(value)
        print(f"{self.setting} = {value} in {folder}", flush=True)
        with _project_in(folder, self.root):
            failed = subprocess.run(self._command(value), cwd=folder).returncode
        if failed:
            raise BuildError(
                f"The run at {self.setting} = {value} failed. Finished runs are kept: mend the "
                "error above and give the same command again."
            )

    def rows(self, value: str) -> tuple[list[Row], bool]:
        """What a run saved, and whether this sweep would leave it as it is."""
        folder = self.home / _folder_name(value)
        with _project_in(folder, self.root), suppress(BuildError):  # the value may now be refused
            outputs = planned_outputs(self._command(value), folder)
            if all(outputs.values()):
                return list(_rows(value, folder, outputs)), True
        return list(_rows(value, folder, map(str, folder.glob(layout.values("*"))))), False

    def summarise(self, key: str, values: Sequence[str]) -> None:
        current: list[Row] = []
        outdated: list[Row] = []
        for value in values:
            if (self.home / _folder_name(value)).is_dir():
                rows, is_current = self.rows(value)
                (current if is_current else outdated).extend(rows)
        heading: Row = [key, "experiment", "name", "value"]
        stored.write_csv(self.home / "summary.csv", [heading, *current])
        (self.home / "outdated.csv").unlink(missing_ok=True)
        if outdated:
            stored.write_csv(self.home / "outdated.csv", [heading, *outdated])
            stale = ", ".join(dict.fromkeys(str(row[0]) for row in outdated))
            print(
                f"The runs at {self.setting} = {stale} are of other code, data or settings, so "
                "their rows are in outdated.csv. Sweep those values again to renew them."
            )


def sweep(
    root: Path,
    name: str,
    key: str,
    values: Sequence[str],
    *,
    cores: str = "all",
    config: Sequence[str] = (),
    configfiles: Sequence[Path] = (),
) -> Path:
    """Run `name`, and what reads its data, once per value. Return the table of all runs."""
    parameters = parameters_in_use(root)
    if name not in parameters:
        raise BuildError(f"There is no experiment '{name}'. {suggest(name, parameters)}")
    setting = key if key == "seed" else f"{name}.{key}"
    from_files: dict[str, Any] = reduce(merge, map(read_mapping, configfiles), {})
    for value in values:  # a bad last value should not wait for the others to run
        changes = parse_entries([*config, f"{setting}={value}"])
        load_settings(root, merge(from_files, changes), parameters)

    options = [f"results/{name}/downstream.done", "--cores", cores]
    options += ["--configfile", *(str(f.resolve()) for f in configfiles)] if configfiles else []
    home = root / _SWEEPS / f"{name}.{layout.checked(key)}"
    runs = _Sweep(root, home, setting, [*options, "--config", *config])
    known = _all_values(home, values)
    stored.write(home / _VALUES, stored.dumps(values=known))
    (home / "summary.csv").unlink(missing_ok=True)  # or an interruption would leave it stale
    try:
        for value in values:
            runs.run(value)
    except BuildError:
        runs.summarise(key, known)
        raise
    runs.summarise(key, known)
    return home / "summary.csv"
