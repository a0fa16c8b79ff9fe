"""The programs that sort what TeX has written into an index, a glossary or a bibliography."""

import re
from dataclasses import dataclass
from pathlib import Path

from paperbuild.latex.sources import read_if_there

# For latexmk: run BibTeX, and drop a list with no entries, on which some classes fail.
BIBTEX = r"""
$bibtex = 'internal bibtex_or_nothing %B';
sub bibtex_or_nothing {
    my $status = system('bibtex', $_[0]);
    open(my $file, '<', "$_[0].bbl") or return $status;
    my $text = join('', <$file>);
    truncate("$_[0].bbl", 0) if $text =~ /begin\{thebibliography/ and $text !~ /\\\w+item\b/;
    return $status;
}
"""
# A glossary's line in the .aux file ends with the suffix of its unsorted entries.
_GLOSSARY = re.compile(r"^\\@newglossary\{.*\}\{(\w[\w-]*)\}$", re.MULTILINE)


@dataclass(frozen=True)
class Sorting:
    """A command, and the text of the entries that it is to sort."""

    command: tuple[str, ...]
    entries: str


def sortings(folder: Path, document: str) -> list[Sorting]:
    """What the manuals of glossaries and nomencl say to run. latexmk alone runs neither."""

    def written(suffix: str) -> str:
        return read_if_there(folder / f"{document}.{suffix}")

    aux, found = written("aux"), []
    glossaries = "".join(map(written, _GLOSSARY.findall(aux)))
    if glossaries and r"\@istfilename" in aux:
        found.append(Sorting(("makeglossaries", document), glossaries))
    if r"\glsxtr@resource" in aux:
        found.append(Sorting(("bib2gls", document), aux))
    if r"\nomenclatureentry" in (symbols := written("nlo")):
        command = ("makeindex", f"{document}.nlo", "-s", "nomencl.ist", "-o", f"{document}.nls")
        found.append(Sorting(command, symbols))
    return found
