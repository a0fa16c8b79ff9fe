"""The files beside a manuscript: which are documents, which TeX left, and how they are read."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from paperbuild import stored

MAIN = "main"
GRAPHICS = (".pdf", ".png", ".jpg", ".jpeg", ".eps")
# In the Overleaf archive, this folder holds what the workflow made. No build reads or writes
# paper/workflow-outputs/, so copying the archive back cannot bring old numbers into the paper.
EXPORTED = "workflow-outputs"
# A file of the class subfiles is a part of another document.
_DOCUMENT_CLASS = re.compile(
    r"^[^%\n]*?\\documentclass\b(?!\s*(\[[^\]]*\])?\s*\{subfiles\})", re.MULTILINE
)
_BEGIN_DOCUMENT = re.compile(r"^[^%\n]*?\\begin\s*\{document\}", re.MULTILINE)
_DATABASES = re.compile(
    r"^[^%\n]*?\\(?:bibliography|addbibresource)\s*(?:\[[^\]]*\])?\s*\{([^{}]*)\}", re.MULTILINE
)
# What TeX and its helpers write beside NAME.tex, as NAME plus one of these.
_LEFTOVER = re.compile(
    r"\.(aux|log|out|toc|lo[aftl]|fls|fdb_latexmk|synctex(\.gz)?|dvi|xdv|blg|bcf|run\.xml|brf|spl"
    r"|idx|ind|ilg|gl[osg]|ac[nr]|alg|nl[osg]|nav|snm|vrb|last-good\.pdf)$"
)
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%.*")
_BACKUPS = ("~", ".bak", ".swp")


def read(path: Path) -> str:
    """A file's text. Bytes that are not UTF-8 survive `write`, as TeX may know their encoding."""
    return path.read_text(encoding="utf-8", errors="surrogateescape")


def write(path: Path, text: str) -> None:
    stored.write(path, text.encode("utf-8", errors="surrogateescape"))


def read_if_there(path: Path) -> str:
    return read(path) if path.is_file() else ""


def without_comments(text: str) -> str:
    return _COMMENT.sub(r"\1", text)


def is_document(path: Path) -> bool:
    """Whether a .tex file is whole. A shared preamble may name the class without being so."""
    text = read_if_there(path)
    return bool(_DOCUMENT_CLASS.search(text) and _BEGIN_DOCUMENT.search(text))


def other_documents(folder: Path, main: str = MAIN) -> list[str]:
    """The names of the whole documents in `folder`, besides the `main` one."""
    paths = sorted(folder.glob("[!.]*.tex"))
    return [path.stem for path in paths if path.stem != main and is_document(path)]


def _can_be_made_again(bbl: Path) -> bool:
    """Whether the .bib files are at hand that its document's list of references is made from."""
    texts = [read(path) for path in bbl.parent.glob("*.tex") if path.is_file()]
    own = _DATABASES.findall(read(bbl.with_suffix(".tex")))
    named = own or [found for text in texts for found in _DATABASES.findall(text)]
    names = [name.strip().removesuffix(".bib") for found in named for name in found.split(",")]
    return bool(names) and all((bbl.parent / f"{name}.bib").is_file() for name in names)


def is_leftover(path: Path) -> bool:
    """Whether an editor or a run of TeX left this file, so that the build must not rely on it."""
    if path.name.startswith(".") or path.name.endswith(_BACKUPS):
        return True
    if path.suffix == ".bbl":
        return path.with_suffix(".tex").is_file() and _can_be_made_again(path)
    ending = _LEFTOVER.search(path.name)
    return bool(ending) and path.with_name(_LEFTOVER.sub(".tex", path.name)).is_file()


def files_under(folder: Path, skipped: set[Path]) -> Iterator[Path]:
    """The files at any depth, but for leftovers, hidden folders and the `skipped` ones."""
    for parent, folders, files in os.walk(folder):
        here = Path(parent)
        folders[:] = sorted(
            name for name in folders if not name.startswith(".") and here / name not in skipped
        )
        paths = (here / name for name in sorted(files))
        yield from (path for path in paths if path.is_file() and not is_leftover(path))
