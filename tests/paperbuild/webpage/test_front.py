"""The parts of the front page, and what no page may give away."""

import html
import io
import re
import string
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from PIL import Image

from paperbuild import layout
from paperbuild.latex.outline import outline
from paperbuild.text import escape
from paperbuild.tracking import receipts
from paperbuild.tracking.receipts import Receipt
from paperbuild.webpage.front.exhibits import Gallery
from paperbuild.webpage.front.makers import not_in_git
from paperbuild.webpage.front.wording import Wording, as_html, as_html_table
from paperbuild.webpage.paths import without_machine_paths

MANUSCRIPT = r"""
\newcommand{\method}{Fast\&Sure}
\title[Short]{\method: a {\em study}\\ of $\alpha$\thanks{Private.}}
% \begin{figure}\includegraphics{fit}\caption{Commented out.}\end{figure}
\iffalse\begin{figure}\includegraphics{fit}\caption{Skipped.}\end{figure}\fi
\begin{figure*}\includegraphics[width=3cm]{../figures/fit.pdf}
  \caption[Short]{The slope is \val{a.b}.\label{fig:fit}}\end{figure*}
\begin{figure}\includegraphics{plots/fit}\caption{Left.}\includegraphics{b}\caption{Right.}
\end{figure}
"""


@pytest.fixture
def wording(tmp_path):
    (tmp_path / "main.tex").write_text(MANUSCRIPT)
    return Wording.of(outline(tmp_path / "main.tex").text)


def test_the_title_and_captions_are_the_manuscripts(wording):
    assert as_html(wording.title, {}, wording.macros) == "Fast&amp;Sure: a study of α"
    files = ["figures/fit.png", "figures/plots/fit.png", "b.pdf"]
    captions = [as_html(wording.caption(file), {("val", "a.b"): "2.5"}, {}) for file in files]
    assert captions == ["The slope is 2.5.", "Left.", "Right."]
    assert wording.caption("figures/unfit.png") is None


def figure(caption, more=""):
    return rf"\begin{{figure}}\includegraphics{{f}}\caption{{{caption}}}{more}\end{{figure}}"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (rf"\newif\ifdraft \ifthenelse{{a}}{{b}}{{}} \ifdraft x\fi $a\iff b$ {figure('A')}", "{A}"),
        (figure("A", r"\caption*{Note}"), "{A}"),
        (figure("A", r"\includegraphics{g}"), "One part of: {A}"),
        (rf"\ifdraft{figure('Draft')}\fi", ""),
        (rf"\ifdraft{figure('Draft')}\else{figure('Final')}\fi", ""),
        (rf"\ignore{{{figure('Old')}}}", ""),
        (figure("A") + figure("B"), ""),
        (figure("A", r"\generatedtable{t}\captionof{table}{T}"), ""),
    ],
)
def test_a_caption_is_shown_only_if_the_pdf_surely_has_it(text, shown):
    assert Wording.of(text).caption("figures/f.pdf") == shown


def test_the_page_names_data_that_a_clone_lacks(tmp_path, monkeypatch):
    for name in ("kept.txt", "ignored.txt"):
        (tmp_path / name).write_text("1")
    for command in (["init", "-q"], ["add", "kept.txt"]):
        subprocess.run(["git", *command], cwd=tmp_path, check=True)
    job = Receipt(rule="fit", reads=dict.fromkeys(["kept.txt", "ignored.txt", "absent.txt"], ""))
    monkeypatch.setattr(receipts, "behind", lambda files: [job])
    assert not_in_git(tmp_path, [], ["fit"]) == ["ignored.txt"]


@pytest.mark.parametrize(
    "note",
    [
        r"\todo[inline]{secret {x}}",
        r"\textbf{\note{a}{secret}}",
        r"\ifdraft secret\fi",
        r"\phantom{secret}",
        r"$\sqrt{x\todo{secret}\phantom{secret}}$",
        r"\footnote{a \todo {secret}}",
    ],
)
def test_what_the_pdf_may_hide_is_left_out(note):
    text = as_html(rf"Before {note} after \emph{{all}}.", {}, {})
    assert "secret" not in text and text.startswith("Before") and text.endswith("after all.")


@pytest.mark.parametrize("character", string.punctuation + "éß")
def test_a_quoted_setting_reads_as_it_was_typed(character):
    typed = f"a{character}b {character} c"
    assert as_html(r"\setting{a.b}", {("setting", "a.b"): escape(typed)}, {}) == html.escape(typed)


def test_a_table_of_latex_keeps_its_cells_as_html(tmp_path):
    (tmp_path / "t.tex").write_text(
        "\\begin{tabular}{@{}lr@{}}\\toprule % secret\n\\multicolumn{2}{c}{<b> \\& 5\\%} \\\\\n"
        "\\cmidrule(lr){1-2} a\\_b & $-3.5$ \\\\[2pt] \\bottomrule\n\\end{tabular}"
    )
    assert as_html_table(tmp_path / "t.tex", {}) == (
        '<table><tr><td colspan="2">&lt;b&gt; &amp; 5%</td></tr>'
        '<tr><td colspan="1">a_b</td><td colspan="1">-3.5</td></tr></table>'
    )


def framed(source):
    return f'<code class="latex">{html.escape(source)}</code>'


@pytest.mark.parametrize(
    "source",
    [
        r"$\frac{1}{2}$",
        r"$\sqrt[3]{8}$",
        r"$\overline{A\cup B}$",
        r"$a \not= b$",
        r"\({n \choose k}\)",
        r"$\mathbf{x} - x$",
        r"\SI{3}{\metre}",
        r"\cite[p.~3]{a_b}",
        r"\unheardof",
    ],
)
def test_what_has_no_sure_plain_form_is_shown_as_its_source(source):
    assert as_html(f"2{source}.", {}, {}) == f"2{framed(source)}."


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (r"\textminus 0.3 \textless 1", "−0.3 &lt;1"),
        (r"$3\times10^{-4}$, 1--2", "3×10⁻⁴, 1–2"),
        (r"$e^{-x/2} x_ib n_\mathrm{eff}$", "e^(-x/2) xᵢb n_(eff)"),
        (r"$\hat\theta \le \log n$ caf\'e", "θ̂ ≤ log n café"),
    ],
)
def test_plain_latex_becomes_text(source, text):
    assert as_html(source, {}, {}) == text


def test_the_authors_macros_are_written_out_unless_they_have_two_meanings():
    wording = Wording.of(
        r"\newcommand{\project}[1]{{\sffamily#1}}\def\name{emcee}\def\loop{\loop}"
        r"\newcommand{\this}{\project{\name}\xspace}\newcommand{\note}[1]{#1}"
        r"\iffinal\renewcommand{\note}[1]{}\fi\title{\this is \this: \note{secret}\loop}"
    )
    unknown = framed(r"\note{…}") + framed(r"\loop")
    assert as_html(wording.title, {}, wording.macros) == f"emcee is emcee: {unknown}"


def test_a_table_is_split_only_at_its_own_rows_and_columns(tmp_path):
    inner = [r"\shortstack{1\\2}", r"\begin{tabular}{cc}3&4\\5&6\end{tabular}"]
    (tmp_path / "t.tex").write_text(
        rf"\begin{{tabularx}}{{5cm}}{{lX}}R\&D & {inner[0]} \\& {inner[1]}\end{{tabularx}}"
    )
    first, second = as_html_table(tmp_path / "t.tex", {}).split("</tr>")[:-1]
    assert first.count("<td") == second.count("<td") == 2
    assert "R&amp;D" in first and framed(inner[0]) in first
    assert html.escape(inner[1]) in re.sub("<.*?>", "", second)


def test_a_figure_is_known_by_its_folders_too():
    made = ["figures/fit.png", "figures/plots/fit.png", "results/e/figures/other.png"]
    assert layout.figures_among(made) == {"fit": Path(made[0]), "plots/fit": Path(made[1])}


def test_a_picture_of_any_format_is_shown_once_without_its_metadata(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.pdf", "a.png", "b.pdf"):
        Figure(figsize=(1, 2)).savefig(name, metadata={"Author": "secret"})
    Path("c.pdf").write_text("damaged")
    files = ["a.pdf", "a.png", "b.pdf", "c.pdf"]
    a, b, c = Gallery(files, {}, {}, [], {}).exhibits()
    assert (a.file, c.png) == ("a.png", b"") and b"secret" not in a.png
    assert Image.open(io.BytesIO(b.png)).size == (150, 300)


def test_paths_of_the_machine_are_taken_out_and_nothing_else(tmp_path):
    root = tmp_path / "A. Person" / "l'été & co"
    changed = {
        f"{root}/data/a.csv": "data/a.csv",
        html.escape(f"in {root}."): "in ..",
        f"file://{root}/a": "file://a",
        f"{root.parent}/other/b.csv": "…/b.csv",
        f"<pre>{sys.prefix}/lib/x.py:3: Warning": "x.py:3: Warning",
        f"'{tmp_path}/kernel/1.py'": "'…/1.py'",
        str(Path.home()): "…",
    }
    for before, after in changed.items():
        found = without_machine_paths(before, root)
        assert found.endswith(after) and str(tmp_path) not in found and sys.prefix not in found
    kept = "3 /m/s, a/usr/bin, ../usr/x, https://example.org/usr/bin, </var>, QQ+/usr/AA, x /2"
    assert without_machine_paths(kept, root) == kept
