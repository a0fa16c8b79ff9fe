"""A project's main document: how it is found, and where a new experiment's section goes."""

import posixpath
import re
from dataclasses import dataclass
from pathlib import Path

from paperbuild.errors import BuildError
from paperbuild.latex import sources
from paperbuild.scaffold.files import listed
from paperbuild.settings.configfiles import read_mapping, yaml_file

CONFIG = "workflow/config.yaml"
USUAL = "paper/main.tex"
# A paper that `init` began has this comment, above which sections are added.
MARK = "% `imprecise-mc new`"
_NO_PAPER = re.compile(r"\\documentclass\s*(\[[^\]]*\])?\s*\{(standalone|beamer|letter|\w*poster)")
_LIKELY_NAMES = ("main", "ms", "paper", "manuscript", "article")


def _tex_files(folder: Path) -> list[Path]:
    return [path for path in sources.files_under(folder, set()) if path.suffix == ".tex"]


@dataclass(frozen=True)
class Manuscript:
    root: Path
    path: str  # from the root

    @classmethod
    def of(cls, root: Path) -> "Manuscript":
        """The one that a project's settings name."""
        path = read_mapping(yaml_file(root / CONFIG)).get("manuscript", USUAL)
        if not (root / str(path)).is_file():
            raise BuildError(f"There is no {path}. Set `manuscript` in {CONFIG} to the main file.")
        return cls(root.resolve(), posixpath.normpath(path))

    @property
    def folder(self) -> str:
        return posixpath.dirname(self.path) or "."

    def section(self, name: str) -> str:
        return posixpath.normpath(f"{self.folder}/sections/{name}.tex")

    def is_draft(self) -> bool:
        """Whether it still asks for a section for each experiment."""
        return MARK in sources.read(self.root / self.path)

    def whole_text(self) -> str:
        """All the LaTeX in its folder, without the comments."""
        texts = map(sources.read, _tex_files(self.root / self.folder))
        return sources.without_comments("\n".join(texts))


def find_manuscript(folder: Path, given: Path | None) -> str | None:
    """The path from `folder` of the paper that an author has in it, if there is one."""
    if given is not None:
        places = [path.resolve() for path in (folder / given, given) if path.is_file()]
        inside = [path for path in places if path.is_relative_to(folder.resolve())]
        if not inside or inside[0].suffix != ".tex":
            raise BuildError(f"The manuscript {given} must be a .tex file inside {folder}.")
        return inside[0].relative_to(folder.resolve()).as_posix()

    def is_paper(path: Path) -> bool:
        is_installed = "site-packages" in path.relative_to(folder).parts
        if is_installed or not sources.is_document(path):
            return False
        return not _NO_PAPER.search(sources.without_comments(sources.read(path)))

    papers = [path.relative_to(folder) for path in _tex_files(folder) if is_paper(path)]
    likely = [path for path in papers if path.stem.lower() in _LIKELY_NAMES] or papers
    if len(likely) > 1:
        raise BuildError(
            f"Nothing was written, because the paper could be any of {listed(likely)}. "
            "Name the main one with --manuscript FILE."
        )
    return likely[0].as_posix() if likely else None
