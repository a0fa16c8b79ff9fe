"""Writes a project that can rebuild itself anywhere, and moves one to this imprecise-mc."""

import json
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from paperbuild import git, stored
from paperbuild.errors import BuildError
from paperbuild.scaffold import ignoring, lock, wheel
from paperbuild.scaffold.experiment import example_files
from paperbuild.scaffold.files import (
    MACHINERY,
    Files,
    create,
    generic,
    listed,
    matches,
    source_files,
    template,
    without_dead_links,
)
from paperbuild.scaffold.followup import with_experiments
from paperbuild.scaffold.github import add_github_workflow
from paperbuild.scaffold.manuscript import CONFIG, USUAL, Manuscript, find_manuscript
from paperbuild.textfiles import read_text

# The newest Python for which the lock has wheels, as in `run`.
NEWEST_PYTHON = (3, 13)
_EXECUTABLE = 0o755
# Where an author has one of these already, theirs stays and the build does without ours.
_DISPENSABLE = (
    "README.md",
    "CITATION.cff",
    ".gitattributes",
    "environment.yml",
    "docs/*",
    "paper/references.bib",
)


def _environment(source: Files) -> Files:
    """All that `run` needs to install the same packages on another machine."""
    wheel_name, wheel_content = wheel.pack(generic(source))
    wanted = template(lock.WANTED)
    requirements = [*wheel.requirements(), *wanted.decode().splitlines()]
    major, minor = min(sys.version_info[:2], NEWEST_PYTHON)
    return {
        ".gitattributes": template("gitattributes"),
        "environment.yml": template("environment.yml", python=f"{major}.{minor}"),
        "run": source["run"],
        lock.WANTED: wanted,
        lock.LOCK: lock.share_of(source[lock.LOCK].decode(), requirements).encode(),
        wheel_name: wheel_content,
    }


def _blank(source: Files) -> Files:
    files = generic(source)
    files["paper/references.bib"] = b"% Your references, in BibTeX's format.\n"
    return files | example_files(files["workflow/config.yaml"], template("main.tex"))


def _around(source: Files, manuscript: str, folder: Path) -> Files:
    """The workflow alone, for a manuscript that its author brings."""
    files = generic(source)
    del files["paper/preamble.tex"]
    files[CONFIG] += f"manuscript: {json.dumps(manuscript, ensure_ascii=False)}\n".encode()
    files[ignoring.FILE] = ignoring.beside(manuscript, files[ignoring.FILE], folder)
    return files


def _project(files: Files, source: Files, manuscript: str = USUAL) -> Files:
    readme = template("README.md", manuscript=manuscript.removesuffix(".tex"))
    about = {"README.md": readme, "CITATION.cff": template("CITATION.cff")}
    return without_dead_links(files | _environment(source) | about)


def _on_github(folder: Path) -> list[str]:
    """Add the workflow, which a paper can do without. Return what the author should know."""
    try:
        workflow = add_github_workflow(folder)
    except (BuildError, OSError) as error:
        return [f"The paper has no workflow for GitHub yet. {error}"]
    if workflow.is_relative_to(folder.resolve()):
        return []
    return [f"GitHub reads workflows only at the repository's root, so this paper's is {workflow}"]


def init(
    folder: Path,
    *,
    blank: bool = False,
    experiments: Sequence[str] = (),
    manuscript: Path | None = None,
) -> list[str]:
    """Write the whole reproduction into `folder`, or a new paper with one small experiment.

    With `experiments`, the new paper holds those of the reproduction in place of the small one.
    If it is `blank` and the folder has a manuscript, only the workflow is added.
    Return what the author should know of the files that were there.
    """
    source = source_files()
    blank = blank or manuscript is not None
    if (experiments or not blank) and USUAL not in source:
        raise BuildError(
            "This is the copy of imprecise-mc that a paper carries, and it lacks the reproduction. "
            "Use --blank without --with, or run `init` from a clone of imprecise-mc."
        )
    if not (blank or experiments):
        advice = "Choose an empty folder, or add --blank to build the paper that is in this one."
        create(folder, _project(source, source), advice)
        (folder / "run").chmod(_EXECUTABLE)
        return _on_github(folder)

    if not (found := find_manuscript(folder, manuscript)):
        own = with_experiments(source, experiments) if experiments else _blank(source)
    elif experiments:
        raise BuildError(f"--with writes a new paper, and {folder} has {found}. Leave it out.")
    else:
        own = _around(source, found, folder)
    files = _project(own, source, found or USUAL)
    kept = [name for name in files if matches(name, _DISPENSABLE) and (folder / name).exists()]
    ignored = ignoring.with_missing_lines(folder, files.pop(ignoring.FILE))
    advice = "Give those files other names, or choose an empty folder."
    create(folder, {name: files[name] for name in files if name not in kept}, advice)
    stored.write(folder / ignoring.FILE, ignored)
    (folder / "run").chmod(_EXECUTABLE)

    notes = [f"Your own stay as they are: {listed(kept)}."] if kept else []
    if hidden := git.ignored(folder, [name for name in files if name not in kept]):
        notes.append(f"git ignores files that a clone needs: git add --force {shlex.join(hidden)}")
    notes += _on_github(folder)
    if found:
        notes.append(
            f"The manuscript is {found}. Adopt each script or notebook that draws its figures "
            "with: ./run imprecise-mc new NAME --from FILE"
        )
    return notes


def _committed(root: Path) -> set[str]:
    """The files that git could give back as they are now."""
    if git.ask(root, "diff", "HEAD", "--name-only") is None:  # as when there is no commit
        return set()
    return set(git.paths(root, "ls-files")) - set(git.edited(root))


def _differs(path: Path, content: bytes) -> bool:
    return not path.exists() or path.read_bytes() != content


def upgrade(root: Path, *, workflow: bool = False) -> list[str]:
    """Make a project carry this imprecise-mc. Return a line for each file and pin that changed.

    With `workflow`, also replace the Snakefile, the common rules, executable.sty and the manual.
    """
    if (root / "src/paperbuild").is_dir():
        raise BuildError(f"{root} is imprecise-mc itself. Run this in your paper's folder.")

    source = source_files()
    files = _environment(source)
    # The author's packages, pins and version of Python stay.
    own_lock = read_text(root / lock.LOCK) if (root / lock.LOCK).exists() else None
    for name in (".gitattributes", "environment.yml", lock.WANTED):
        if (root / name).exists():
            del files[name]
    if workflow:
        blank = _project(_blank(source), source)
        files |= {name: content for name, content in blank.items() if matches(name, MACHINERY)}
        wanted = blank[ignoring.FILE]
        if (manuscript := Manuscript.of(root).path) != USUAL:
            wanted = ignoring.beside(manuscript, wanted, root)
        files[ignoring.FILE] = ignoring.with_missing_lines(root, wanted)

    pins: list[str] = []
    if own_lock is not None or lock.WANTED not in files:
        old_lock = own_lock or files[lock.LOCK].decode()
        requirements = [*wheel.requirements(), files.get(lock.WANTED, b"").decode()]
        new_lock = lock.resolve(root, requirements, old_lock)
        files[lock.LOCK] = new_lock.encode()
        pins = lock.changes(old_lock, new_lock)

    old_wheels = {path.relative_to(root).as_posix() for path in root.glob(wheel.WHEELS)}
    dropped = old_wheels - files.keys()
    changed = {name: each for name, each in files.items() if _differs(root / name, each)}
    replaced = {name for name in changed if (root / name).exists()} | dropped
    if unsaved := replaced - _committed(root):
        raise BuildError(
            f"Nothing was changed, because git could not give back {listed(unsaved)}. "
            "Commit the project, and try again."
        )

    for name, content in changed.items():
        stored.write(root / name, content)
    for name in dropped:
        (root / name).unlink()
    (root / "run").chmod(_EXECUTABLE)
    return [*sorted(changed), *pins]
