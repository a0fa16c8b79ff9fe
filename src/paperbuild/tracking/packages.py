"""The installed packages: their versions, and the modules that each provides."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterable
from email.parser import HeaderParser
from functools import cache
from importlib.metadata import PathDistribution
from pathlib import Path
from typing import Any

from paperbuild.tracking import memo

# The code of these two is tracked by its content wherever it is installed, and not by version.
OURS = ("imprecise_mc", "paperbuild")
SITE_FOLDERS = ("site-packages", "dist-packages")
_METADATA = {".dist-info": "METADATA", ".egg-info": "PKG-INFO"}


def _describe(folder: Path) -> list[Any]:
    package = PathDistribution(folder)
    listed = (package.read_text("RECORD") or "").splitlines()
    files = (line.partition(",")[0] for line in listed)
    code = [file for file in files if file.endswith((".py", ".so", ".pyd"))]
    modules = {file.partition("/")[0].partition(".")[0] for file in code}
    modules |= set((package.read_text("top_level.txt") or "").split())
    # The headers end at a blank line. The description after it is slow to parse.
    text = package.read_text("METADATA") or package.read_text("PKG-INFO") or ""
    metadata = HeaderParser().parsestr(text.partition("\n\n")[0])
    modules = modules or {folder.stem.partition("-")[0]}  # its installer kept no list
    return [metadata["Name"], metadata["Version"], sorted(modules)]


@cache
def _installed() -> dict[str, tuple[str, list[str]]]:
    """Like `importlib.metadata.packages_distributions`, which takes a second on every run."""
    found: dict[str, tuple[str, list[str]]] = {}
    for entry in filter(os.path.isdir, sys.path):
        for folder in sorted(Path(entry).glob("*-info")):
            if (metadata := folder / _METADATA.get(folder.suffix, "METADATA")).is_file():
                about = memo.parsed.get("package", metadata, lambda: _describe(folder))  # noqa: B023
                name, version, modules = about
                found.setdefault(name, (version, modules))
    return found


def version_of(package: str) -> str | None:
    return _installed().get(package, (None,))[0]


def providing(modules: Iterable[str]) -> dict[str, str]:
    """The version of each package that provides one of these top-level modules."""
    wanted = set(modules) - set(OURS)
    return {
        name: version
        for name, (version, provided) in sorted(_installed().items(), key=str)
        if not wanted.isdisjoint(provided)
    }


@cache
def _installation() -> tuple[str, ...]:
    """The places of installed files, each with a separator at its end."""
    folders = [sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    folders += [entry for entry in sys.path if Path(entry).name in SITE_FOLDERS]
    if sys.prefix != sys.base_prefix or Path(sys.prefix, "conda-meta").is_dir():
        folders += [f"{sys.prefix}/{part}" for part in ("bin", "etc", "lib", "share", "pyvenv.cfg")]
    places = [form for folder in folders for form in (Path(folder), Path(folder).resolve())]
    places += [Path(__file__).parents[2] / name for name in OURS]
    return tuple({f"{place}{os.sep}" for place in places})


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python, to a package in its environment, or to our own code."""
    return f"{path}{os.sep}".startswith(_installation())
