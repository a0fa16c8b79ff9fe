"""What a build was made from."""

import platform
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from paperbuild import git
from paperbuild.tracking import digests, packages

# A new version of one of these may change a result, and so reruns every notebook.
NUMERICAL = ("numpy", "scipy", "numba", "arviz-stats", "matplotlib")
OTHER = ("imprecise-mc", "snakemake", "papermill")
# The paper names this many files or settings of each kind, and this much of each.
_NAMED = 4
_WIDTH = 60


@cache
def versions(*names: str) -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for package in names:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            continue
    return found


def used(modules: Iterable[str]) -> dict[str, str]:
    """The versions that the paper states, given the top-level modules that its notebooks import."""
    # A project pins only Python's minor version, and a co-author should get the same PDF.
    python = {"Python": ".".join(platform.python_version_tuple()[:2])}
    return versions(*NUMERICAL) | packages.providing(modules) | versions(*OTHER) | python


def _head(root: Path) -> str | None:
    return git.ask(root, "ls-files", "Snakefile") and git.ask(root, "rev-parse", "HEAD")


def commit(root: Path) -> str:
    """The commit that the project's files come from, in words that fit after 'built from'."""
    name = _head(root)
    if not name:
        return "files that are in no git commit"
    changed = git.ask(root, "status", "--porcelain", "--untracked-files=no", "--", ".")
    return f"commit {name[:12]}" + " with uncommitted changes" * bool(changed)


def few(names: Iterable[str]) -> str:
    """Some of the names, in characters that any TeX can set."""
    names = sorted(names)
    cut = [name if len(name) <= _WIDTH else f"{name[:_WIDTH]}..." for name in names[:_NAMED]]
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return "".join(c if " " <= c <= "~" else "?" for c in ", ".join(cut)) + more


def _untracked(root: Path, sources: Iterable[Path]) -> set[str]:
    """The sources that git lacks. One outside the project is known by its name alone."""
    tracked = set(git.paths(root, "ls-files", "--recurse-submodules"))
    found = set()
    for source in sources:
        for file in digests.files_under(source):
            real = file.resolve()
            if packages.is_installed(real) or packages.is_installed(file.absolute()):
                continue
            if not real.is_relative_to(root):
                found.add(f"{file.name} (outside the project)")
            elif (name := real.relative_to(root).as_posix()) not in tracked:
                found.add(name)
    return found


def caveats(root: Path, sources: Iterable[Path], overrides: Sequence[str]) -> list[str]:
    """The reasons why the commit alone would not give this build, as phrases."""
    reasons = {}
    if _head(root):
        reasons["edited:"] = set(git.edited(root))
        reasons["not in git:"] = _untracked(root, sources)
    # The paper states its scale and seed anyway.
    changed = {each for each in overrides if each.partition("=")[0] not in ("scale", "seed")}
    reasons["set on the command line:"] = changed
    return [f"{label} {few(names)}" for label, names in reasons.items() if names]
