"""All that TeX read for a document, gathered in one folder where it compiles by itself."""

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from paperbuild.command import Step
from paperbuild.errors import BuildError
from paperbuild.latex import staging, words
from paperbuild.latex.engines import is_part_of_tex, recorded
from paperbuild.latex.sharing import comments
from paperbuild.latex.typesetting import typeset

_CONVERTED = "-eps-converted-to.pdf"
_OUTSIDE = "outside"
# The finished list of references takes the place of a database, with its notes and uncited works.
_NOT_NEEDED = (".bib", ".eps")
# Where a file's name can begin and end in a source.
_BEFORE_NAME, _AFTER_NAME = r'(?<=[{,=\s"])', r'(?=[/.,}\s"])'


def _spelt(path: Path | str) -> str:
    """A path as it stands in the texts of `comments.texts`."""
    return os.fsencode(Path(path).as_posix()).decode("latin-1")


def _is_named(path: Path, text: str) -> bool:
    """Whether the text has this file or folder, and not only a longer path that starts with it."""
    return bool(re.search(rf'{_BEFORE_NAME}{re.escape(_spelt(path))}/?[.,}}\s"]', text))


def _new_place(path: Path, folder: Path, text: str) -> tuple[Path, dict[Path, Path]]:
    """The name for a file from outside `folder`, and the change that the `text` needs for it."""
    bare = path.with_suffix("")
    if path.is_absolute():
        for named in (bare, *path.parents[:-1]):
            rest = bare.relative_to(named)
            if _is_named(named, text) and (named == bare or _spelt(rest) in text):
                return _OUTSIDE / path.relative_to(named.parent), {
                    named: Path(_OUTSIDE, named.name)
                }
        # TeX found it on its search path, by the end of its name.
        endings = (Path(*path.parts[start:]) for start in range(1, len(path.parts)))
        return next((e for e in endings if _is_named(e.with_suffix(""), text)), Path(path.name)), {}
    ups = path.parts.count("..")
    below = Path(*path.parts[ups:])
    home = Path(_OUTSIDE) if (folder / below.parts[0]).exists() else Path()
    named = Path(*bare.parts[: ups + 1])
    return home / below, {named: home / named.name}


def gather(folder: Path, document: str) -> dict[str, bytes]:
    """The files that TeX read and did not write, but for its own.

    One from outside the folder moves in, and an EPS figure gives way to the PDF that was made of
    it. The sources are changed to match.
    """
    opened = recorded(folder, document, "INPUT") - recorded(folder, document, "OUTPUT")
    home = folder.resolve()
    contents: dict[Path, bytes] = {}
    for path in sorted(opened):
        full = Path(os.path.normpath(home / path))
        is_inside = full.is_relative_to(home)
        if full.is_file() and path.suffix.lower() not in _NOT_NEEDED:
            if is_inside or not path.is_absolute():
                contents[Path(os.path.relpath(full, home))] = full.read_bytes()
            elif not is_part_of_tex(path):
                contents[full] = full.read_bytes()

    text = "".join(comments.texts({str(path): data for path, data in contents.items()}).values())
    files: dict[str, bytes] = {}
    changes: dict[str, str] = {}
    for path, content in contents.items():
        if path.name.endswith(_CONVERTED):
            stem = path.name.removesuffix(_CONVERTED)
            path = path.with_name(f"{stem}.pdf")
            eps = rf'(?<=[{{/=\s"]){re.escape(_spelt(stem))}\.eps\b'
            changes[eps] = _spelt(path.name)
        if path.is_absolute() or path.parts[0] == "..":
            path, moves = _new_place(path, folder, text)
            for old, new in moves.items():
                changes[rf"{_BEFORE_NAME}(\./)?{re.escape(_spelt(old))}{_AFTER_NAME}"] = _spelt(new)
        if files.setdefault(path.as_posix(), content) != content:
            raise BuildError(f"Two files that TeX read would both be {path}. Rename one.")
    for name, source in comments.texts(files).items():
        changed = source
        for pattern, replacement in changes.items():
            changed = re.sub(pattern, replacement.replace("\\", r"\\"), changed)
        if changed != source:
            files[name] = changed.encode("latin-1")
    return dict(sorted(files.items()))


def check_self_contained(top: Path, folder: Path, document: str) -> None:
    """Raise if TeX, run in `folder`, read a file of the author's outside the archive `top`."""
    for path in sorted(recorded(folder, document, "INPUT")):
        if not (is_part_of_tex(path) or (folder / path).resolve().is_relative_to(top)):
            raise BuildError(
                f"TeX still reads {path}, which only this machine has. Put the file beside the "
                "manuscript, and give its name without that path."
            )


@dataclass(frozen=True)
class Press:
    """Typesets a document from given files, in a new folder and with no help, as arXiv does."""

    step: Step
    document: str
    engine: str
    shell_escape: bool = False

    def run(self, files: dict[str, bytes]) -> tuple[bytes, str]:
        """The PDF and the log. It is an error if TeX reaches any other file but its own."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name).resolve() / "archive"
            staging.fill(folder, files)
            attempt = typeset(
                self.step,
                folder,
                self.document,
                self.engine,
                alone=True,
                shell_escape=self.shell_escape,
                check_references=False,
            )
            check_self_contained(folder, folder, self.document)
            return (folder / f"{self.document}.pdf").read_bytes(), attempt.log

    def pdf(self, files: dict[str, bytes]) -> bytes:
        return self.run(files)[0]

    def shown(self, files: dict[str, bytes]) -> str:
        """All the text of the PDF and the log."""
        pdf, log = self.run(files)
        return words.characters(pdf) + log
