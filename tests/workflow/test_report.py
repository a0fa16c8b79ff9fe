"""results/report/ of whole projects: what it shows, what it keeps back, and what it costs."""

import pytest

from paperbuild import scaffold

HOSTILE = '<script>document.title = "ran"</script> & <b>{{ 7 * 7 }}'
MANUSCRIPT = r"""
    \documentclass{article}
    \usepackage{executable}
    \newcommand{\aside}[1]{}
    \title{Brakes \& <b>wheels}
    \begin{document}\maketitle
    \begin{figure}\includegraphics{drawn}
      \caption{The slope is \val{other.slope}.\aside{hidden-note}}\end{figure}
    \begin{table}\caption{Sizes.}\generatedtable{sizes}\end{table}
    \end{document}
"""
OTHER_RULE = r"""
    rule other:
        input:
            "other.py",
        output:
            "figures/drawn.pdf",
            "paper/generated/sizes.tex",
            "results/other/values.json",
        params:
            token="hidden-token",
            settings=constant({"degree": 3}),
        shell:
            "python {input:q} {output:q}"
"""
OTHER_SCRIPT = r"""
    import sys
    from pathlib import Path
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3, 2))
    figure.subplots().plot([0, 2, 3])
    figure.savefig(sys.argv[1])
    Path(sys.argv[2]).write_text(r"\begin{tabular}{lr}beam & 41 \\ \end{tabular}")
    Path(sys.argv[3]).write_text('{"slope": 2.5}')
"""
NOISY = """
    import os, sys, warnings
    from IPython.display import HTML, display

    print(os.getcwd(), sys.executable, label, "x" * 300)
    warnings.warn("careful")
    display(HTML(label))
    pb.save_table("wide", [label] * 12, [[1] * 12], caption=label)

    # %% [markdown]
    # See [the data](../data/a.csv) and ![a sketch](sketch.png).
"""


def pages(project):
    return {
        name: each.decode() for name, each in project.contents("results/report/**/*.html").items()
    }


def test_a_blank_paper_has_a_front_page_that_an_edit_leaves_alone(built):
    front = pages(built)["results/report/index.html"]
    commit = built.run("git", "rev-parse", "HEAD")[:12]
    shown = ["<h1>A new paper", f"git checkout {commit}", "<dt>threshold</dt><dd>1", "<table>"]
    shown += ['href="main.pdf"', 'src="figures/example.png"', 'href="notebooks/example.html"']
    assert [each for each in shown if each not in front] == []
    assert "Verdicts" not in front
    copy = built / "results/report/main.pdf"
    assert not copy.is_symlink() and copy.read_bytes() == (built / "paper/main.pdf").read_bytes()


@pytest.mark.opt_in
def test_an_edit_to_the_text_takes_one_job_and_a_new_title_two(built):
    built.append("paper/main.tex", "% The page now says that there are uncommitted changes.\n")
    built.snakemake()
    built.replace("paper/sections/example.tex", "We estimate", "We guess")
    said = built.snakemake()
    assert "typeset_main" in said and "front_page" not in said
    built.replace("paper/main.tex", "A new paper", "Another")
    assert built.planned() == ["front_page", "typeset_main"]


@pytest.mark.opt_in
def test_no_front_page_stands_over_the_files_of_another_build(built):
    front = built / "results/report/index.html"
    built.snakemake("example", "--config", "example.threshold=2")
    assert front.exists()  # nothing in the report has changed yet
    assert "no longer whole" in built.snakemake("paper", "--config", "example.threshold=2")
    assert not front.exists()

    assert "PDFs are not current" in built.snakemake(
        "front_page", "--config", "example.threshold=3"
    )
    assert "example.threshold=3" in front.read_text(encoding="utf-8")
    built.replace("paper/main.tex", r"\maketitle", r"\nosuch")
    built.snakemake("--config", "example.threshold=3", ok=False)
    assert not front.exists()


@pytest.mark.opt_in
def test_an_adopted_paper_with_any_rule_can_be_published(tmp_path, project_at, browse):
    paper = project_at(tmp_path / "l'été & co")
    paper.write("tex/ms.tex", MANUSCRIPT)
    paper.write("tex/reply 1.tex", MANUSCRIPT.replace("Brakes", "Dear referee"))
    scaffold.init(paper.root, manuscript=paper / "tex/ms.tex")
    paper.write("workflow/rules/other.smk", OTHER_RULE)
    paper.write("other.py", OTHER_SCRIPT)
    paper.add("noisy", NOISY, parameters=f"label = {HOSTILE!r}", outputs='tables=["wide"]')
    paper.snakemake("--config", "seed=4")

    seen = browse(paper / "results/report", "return {title: page.title, text: page.body.innerText}")
    assert {page: each["faults"] for page, each in seen.items() if each["faults"]} == {}
    assert "ran" not in {each["title"] for each in seen.values()}
    text = " ".join(seen["index.html", 390]["text"].split())
    shown = ["Brakes & <b>wheels", "reply 1.pdf", "The slope is 2.50.", HOSTILE]
    shown += ["Sizes. Only the cells of its LaTeX are shown. beam 41"]
    shown += ["the rule other from other.py", "degree 3", "--config seed=4", "No commit holds"]
    assert [each for each in shown if each not in text] == []
    everything = b"".join(paper.contents("results/report/**/*.[hpc]*").values())
    private = [str(tmp_path), "ipykernel_", paper.python, "hidden-"]
    assert [each for each in private if each.encode() in everything] == []

    paper.write("results/report/CNAME", "example.org")
    paper.append("workflow/config.yaml", "report_omits: [noisy, reply]\n")
    assert "Did you mean 'reply 1'" in paper.snakemake(ok=False)
    paper.replace("workflow/config.yaml", "reply]", "reply 1]")
    paper.snakemake("--config", "seed=4")
    left = {path.name for path in (paper / "results/report").rglob("[!.]*") if path.is_file()}
    assert left == {"index.html", "verdicts.html", "claims.csv", "ms.pdf", "drawn.png", "CNAME"}
    assert not any(name in page for name in ("noisy", "reply") for page in pages(paper).values())
