"""What TeX opens is the author's or was declared, and each name has one file."""

from pathlib import Path

import pytest

from paperbuild.command import Step
from paperbuild.errors import BuildError

SEARCH = r"\documentclass{article}\usepackage{executable}\graphicspath{{plots/}{photos/}}"


@pytest.mark.parametrize("old", ["paper/plots/fit.pdf", "paper/fit.png", "paper/figures/fit.png"])
@pytest.mark.parametrize("use", [r"\includegraphics{fit}", r"\def\x{it}\includegraphics{f\x}"])
def test_an_old_copy_of_a_figure_is_refused_wherever_tex_could_take_it(draft, old, use):
    draft.figure("figures/fit.pdf", declared=True)
    draft.figure(old, side=0.5)
    draft.document(use, SEARCH)
    with pytest.raises(BuildError, match=f"rm {old}"):
        draft.build("bundled")


def test_two_drawings_may_share_a_name_only_if_the_text_tells_them_apart(draft):
    for path in ("plots/site.pdf", "plots/site.png", "photos/site.png"):
        draft.figure(f"paper/{path}")
    draft.document(r"\includegraphics{plots/site} \includegraphics{photos/site}", SEARCH)
    draft.build("bundled")
    draft.document(r"\includegraphics{site}", SEARCH)
    with pytest.raises(BuildError, match=r"paper/photos/site\.png answer to the one name site"):
        draft.build("bundled")


def test_tex_reads_the_project_around_the_paper_and_writes_nothing_into_it(draft):
    Path("notes").mkdir()
    Path("notes/site.tex").write_text("At the weir.")
    draft.write("answers.txt", "Mine.")
    writing = r"\newwrite\file\immediate\openout\file=answers.txt\immediate\write\file{TeX's}"
    draft.document(rf"\input{{../notes/site}} {writing}")
    assert "At the weir." in draft.build("bundled")
    assert Path("paper/answers.txt").read_text() == "Mine."
    assert not [path for path in Path("results/tex").rglob("*") if path.is_symlink()]
    assert Path("results/tex/notes/site.tex").read_text() == "At the weir."


def test_a_figure_that_would_take_the_place_of_another_is_watched_for(draft, monkeypatch):
    reported = []
    monkeypatch.setattr(Step, "report_reads", lambda step, paths: reported.extend(paths))
    draft.figure("extra/pic.png")
    draft.document(r"\includegraphics{../extra/pic}")
    draft.build("bundled")
    assert {"extra/pic.png", "extra/pic.pdf"} <= set(reported)


@pytest.mark.parametrize("ours", ["figures/left.pdf", "figures/left.png", "paper/figures/left.pdf"])
def test_a_file_of_the_tex_installation_cannot_stand_in_for_a_figure(draft, monkeypatch, ours):
    draft.needs()
    draft.figure("../texmf/tex/latex/screen/left.pdf")
    monkeypatch.setenv("TEXMFHOME", str(draft.root.parent / "texmf"))
    draft.figure(ours, declared=ours.startswith("figures"))
    draft.document(r"\includegraphics{left}")
    with pytest.raises(BuildError, match=rf"screen/left\.pdf in place of {ours}"):
        draft.build("latexmk")


def test_nor_for_a_table_or_the_values(draft, monkeypatch):
    draft.needs()
    for name in ("errors", "generated/errors", "generated/values"):
        draft.write(f"../../texmf/{name}.tex", "Theirs.")
    monkeypatch.setenv("TEXINPUTS", f"{draft.root.parent / 'texmf'}:")
    draft.save({"error": 0.125}, table=(["ours"], [[1]]))
    draft.figure("figures/left.pdf", declared=True, word="drawn")
    draft.document(r"\includegraphics{figures/left} \val{study.error} \generatedtable{errors}")
    assert "drawn 0.125 ours" in draft.build("latexmk")
    draft.document(r"\makeatletter\def\input@path{{generated/}}\input{errors}")
    with pytest.raises(BuildError, match=r"in place of paper/generated/errors\.tex"):
        draft.build("latexmk")
