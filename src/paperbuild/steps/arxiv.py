"""Packs the files that TeX read, and no others, into an archive for arXiv."""

import gzip
import io
import json
import re
import tarfile
from collections.abc import Collection
from pathlib import Path

from paperbuild import stored
from paperbuild.command import Step, run
from paperbuild.errors import BuildError
from paperbuild.latex import staging, texlog, words
from paperbuild.latex.sharing import bundle, comments, unprinted

# arXiv's rules are those of its pages "TeX Submissions" and "TeX Live at arXiv" in July 2026.
_NOT_ALLOWED = re.compile(r"[^a-zA-Z0-9_+\-.,=/]|(?<![^/])\.")
_BBL_FORMAT = re.compile(rb"biblatex bbl format version ([\d.]+)")
_DEFAULT_TEX_LIVE = 2025
_TEX_LIVE_FOR_BBL = {"3.3": 2025, "3.2": 2023}
_SHOWN_CHANGES = 10


def _check_names(names: Collection[str], folder: Path) -> None:
    refused = [
        f"  {staging.shown(folder, name)}, for example to {_NOT_ALLOWED.sub('_', name)}"
        for name in names
        if _NOT_ALLOWED.search(name)
    ]
    if refused:
        raise BuildError(
            "arXiv allows only a-z A-Z 0-9 _ + - . , = in a file's name, and deletes one that "
            "starts with a dot. Rename these, and the places where the text uses them:\n"
            + "\n".join(refused)
        )


def _tex_live(bbl: bytes) -> int:
    """The year of arXiv's TeX Live that reads this list of references."""
    found = _BBL_FORMAT.search(bbl)
    if not found:
        return _DEFAULT_TEX_LIVE
    version = found[1].decode()
    if version not in _TEX_LIVE_FOR_BBL:
        raise BuildError(
            f"Your biblatex writes a .bbl file of format {version}, and arXiv reads only "
            f"{' and '.join(_TEX_LIVE_FOR_BBL)}. Build with TeX Live {_DEFAULT_TEX_LIVE}, or use "
            "BibTeX in place of biblatex."
        )
    return _TEX_LIVE_FOR_BBL[version]


def _whole_pdf(press: bundle.Press, files: dict[str, bytes], built: staging.Built) -> bytes:
    """What the files give by themselves, which should be what the build gave."""
    try:
        pdf = press.pdf(files)
    except BuildError as error:
        # On arXiv that setting is no way out.
        cause = str(error).replace(
            texlog.SHELL_ESCAPE,
            "arXiv allows no shell escape. For minted, use its cache or the package listings.",
        )
        raise BuildError(f"The archive does not compile by itself. {cause}") from None
    original = (built.folder / f"{built.document}.pdf").read_bytes()
    if not words.look_alike(original, pdf):
        print(r"By itself the archive gives another PDF, as it does if the text has \today.")
        for change in words.differences(words.words(original), words.words(pdf))[:_SHOWN_CHANGES]:
            print(f"  {change}")
    return pdf


def _private(press: bundle.Press, files: dict[str, bytes], pdf: bytes) -> dict[str, bytes]:
    """The files with nothing private in them, checked to give the same `pdf`."""

    def cleaned(whole: Collection[str]) -> dict[str, bytes] | None:
        try:
            clean = comments.cleaned(files, press.shown, whole)
            clean_pdf = press.pdf(clean)
        except BuildError:
            return None
        # A PDF that shows the time, say, is never the same twice.
        is_same = words.look_alike(clean_pdf, pdf) or not words.look_alike(press.pdf(files), pdf)
        return clean if is_same else None

    if clean := cleaned(()):
        return clean
    # A package or a data file may give % a meaning of its own. Find out which does.
    texts = comments.texts(files)
    whole = {name for name in texts if not name.endswith(comments.PROSE) and "%" in texts[name]}
    if not (clean := cleaned(whole)):
        raise BuildError(
            "Removing the comments changes the PDF, so somewhere a % means something else. "
            f"Move that passage to a file of its own with the line `{comments.KEEP}`."
        )
    for name in sorted(whole):
        if cleaner := cleaned(whole - {name}):
            clean, whole = cleaner, whole - {name}
        else:
            print(f"{name} keeps its comments, since the PDF changes without them. Read them.")
    return clean


def _packed(files: dict[str, bytes]) -> bytes:
    """A .tar.gz archive with no date or owner in it."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return gzip.compress(buffer.getvalue(), mtime=0)


def main(step: Step) -> None:
    """Write the archive, once it has given the same PDF by itself."""
    built = staging.Built.of(step)
    if built.engine == "lualatex":
        raise BuildError(
            "arXiv does not offer LuaLaTeX. Set tex: xelatex, which takes the same fonts, or "
            "tex: auto for pdflatex."
        )
    files = bundle.gather(built.folder, built.document)
    _check_names(files, built.folder)
    year = _tex_live(files.get(f"{built.document}.bbl", b""))
    press = bundle.Press(step, built.document, built.engine)
    pdf = _whole_pdf(press, files, built)
    files = _private(press, files, pdf)
    for name, text in comments.texts(files).items():
        if comments.KEEP in text:
            print(f"{name} keeps its comments, as it asks to.")
        elif comments.notice(name, text):
            print(f"{name} keeps the comment that states its copyright or licence.")
    if hidden := unprinted.search(files, pdf):
        print("Anyone can read these in the archive, though the PDF does not show them.")
        print("The lines are those of the archive's files, which have lost their comments.")
        print("\n".join(f"  {entry}" for entry in hidden))

    compiler = "xelatex" if built.engine == "xelatex" else "pdflatex"
    if (compiler, year) != ("pdflatex", _DEFAULT_TEX_LIVE):
        choices = {
            "process": {"compiler": compiler},
            "sources": [{"filename": f"{built.document}.tex", "usage": "toplevel"}],
            "texlive_version": year,
        }
        files["00README.json"] = json.dumps(choices, indent=1).encode()
        reason = "" if year == _DEFAULT_TEX_LIVE else ": no later one reads your biblatex's .bbl"
        print(f"On arXiv, choose {compiler} and TeX Live {year}{reason}.")
    step.note("\n".join(files))
    stored.write(step.outputs[0], _packed(files))


if __name__ == "__main__":
    run(main)
