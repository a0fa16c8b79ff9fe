"""Adds the build's files to a .gitignore, without hiding any file of the author's."""

import os
import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from paperbuild import git
from paperbuild.latex.sources import files_under, other_documents

FILE = ".gitignore"
_TYPESET = (".pdf", ".last-good.pdf", ".synctex.gz")


def _own_files(root: Path) -> list[PurePosixPath]:
    """The files that git tracks, or would. In a folder with no git, that is all but the hidden."""
    if git.ask(root, "rev-parse", "--show-toplevel"):
        names = git.kept(root)
    else:
        names = [path.relative_to(root).as_posix() for path in files_under(root, set())]
    paths = map(PurePosixPath, names)
    # The caches of Python and Jupyter are nobody's work.
    return [p for p in paths if not any(f.startswith((".", "__")) for f in p.parent.parts)]


def _literal(path: str) -> str:
    return re.sub(r"([\\*?\[ ])", r"\\\1", path)


def _sparing(line: str, own: list[PurePosixPath]) -> Iterator[str]:
    """The lines that ignore what `line` does, but none of the author's files."""
    if not line.startswith("/"):  # it holds in every folder, so exceptions would have no end
        if not any(fnmatchcase(path.name, line) for path in own):
            yield line
        return
    # git makes no exception inside a folder that is ignored as a whole.
    entries = PurePosixPath(f"{line}*" if line.endswith("/") else line).relative_to("/")
    depth = len(entries.parts)
    tops = {PurePosixPath(*path.parts[:depth]) for path in own if len(path.parts) >= depth}
    hidden = sorted(str(top) for top in tops if top.match(str(entries)))
    if hidden == [str(entries)]:  # it names one file, which the author keeps
        return
    yield f"/{entries}" if hidden else line
    yield from (f"!/{_literal(path)}" for path in hidden)


def beside(manuscript: str, wanted: bytes, root: Path) -> bytes:
    """Our .gitignore for an author's own manuscript, beside which any other PDF is theirs."""
    main = PurePosixPath(manuscript)
    names = [main.stem, *other_documents(root / main.parent, main.stem)]
    lines = [line for line in wanted.decode().splitlines() if not line.startswith("/paper/*")]
    lines += [f"/{_literal(str(main.parent / name))}{end}" for name in names for end in _TYPESET]
    return "".join(f"{line}\n" for line in lines).encode()


def with_missing_lines(root: Path, wanted: bytes) -> bytes:
    """The .gitignore with the lines that it lacks put first, so that its own have the last word."""
    present = (root / FILE).read_bytes() if (root / FILE).exists() else b""
    known = present.decode(errors="replace").splitlines()
    own = _own_files(root) if root.is_dir() else []
    missing = [line for line in wanted.decode().splitlines() if line not in known]
    lines = dict.fromkeys(each for line in missing for each in _sparing(line, own))
    return os.fsencode("".join(f"{line}\n" for line in lines if line not in known)) + present


def without_exceptions(content: bytes, paths: Iterable[str]) -> bytes:
    """A .gitignore that no longer spares these files, since the build now makes them."""
    spared = {f"!/{_literal(path)}".encode() for path in paths}
    return b"".join(line for line in content.splitlines(True) if line.strip() not in spared)
