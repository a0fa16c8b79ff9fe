"""The whole reproduction at the smoke scale: installed, built twice, and published."""

import csv
import json
import re
import shutil
import site
import sys
import tarfile
from pathlib import Path

import pytest
import uv

from paperbuild import scaffold
from paperbuild.claims.words import VERDICTS
from paperbuild.latex.engines import bundled_pdflatex
from paperbuild.settings.notebooks import all_notebooks

SMOKE = ("--config", "scale=smoke")
PAPERS = {"tfo2018", "fetz2019", "troffaes2018", "yu2019"}
RESULTS = ("figures/*", "paper/generated/*", "paper/*.pdf", "results/claims.csv")
pytestmark = pytest.mark.xdist_group("reproduction")


@pytest.fixture(scope="module")
def smoke(once):
    def prepare(project):
        scaffold.init(project.root)
        project.commit()
        project.write("../build.txt", project.snakemake("all", "arxiv", *SMOKE, cores=2))

    return once("smoke", prepare)


def install(source, folder, project_at):
    """A new environment with imprecise-mc from `source`. It borrows only the other packages."""
    outside = project_at(folder.parent)
    outside.run(sys.executable, "-m", "venv", "--without-pip", folder)
    borrowed = "".join(f"{path}\n" for path in site.getsitepackages())
    (next(folder.glob("lib/*/site-packages")) / "borrowed.pth").write_text(borrowed)
    (folder / "share").symlink_to(Path(sys.prefix, "share"))  # nbconvert's templates
    python = folder / "bin/python"
    options = ["--no-deps", "--no-build-isolation", "--no-cache", "--compile-bytecode"]
    outside.run(uv.find_uv_bin(), "pip", "install", *options, "--python", python, source)
    assert str(folder) in outside.run(python, "-c", "import paperbuild; print(paperbuild.__file__)")
    return project_at(folder.parent, python)


def test_the_build_judges_every_paper_and_then_rests(smoke):
    with (smoke / "results/claims.csv").open(encoding="utf-8") as file:
        rows = list(reader := csv.DictReader(file))
    assert (
        ",".join(reader.fieldnames[:9])
        == "paper,source,quantity,published,reproduced,low,high,verdict,note"
    )
    assert {row["paper"] for row in rows} == PAPERS
    for row in rows:
        assert row["verdict"] in VERDICTS
        assert row["note"] or row["verdict"] != "not comparable"
        if row["verdict"] == "reproduced" and float(row["published"]) not in (0, 1):
            assert float(row["low"]) <= float(row["published"]) <= float(row["high"])
    assert f"{len(rows)} published claims" in (smoke / "../build.txt").read_text()
    assert "Unexplained" not in smoke.text()
    assert "smoke build" in smoke.text() and "??" not in smoke.text()
    assert smoke.planned(*SMOKE) == []
    assert smoke.run("git", "status", "--porcelain") == ""


def test_every_figure_and_table_is_in_a_paper_and_every_figure_in_the_index(smoke):
    read = b"".join(smoke.contents("results/tex/*/paper/*.fls").values()).decode()
    index = (Path(__file__).parents[2] / "figures/README.md").read_text(encoding="utf-8")
    assert [name for name in smoke.contents("figures/*.pdf") if name not in read] == []
    tables = [name.removeprefix("paper/") for name in smoke.contents("paper/generated/*")]
    assert [name for name in tables if name not in read] == []
    figures = {Path(name).name for name in smoke.contents("figures/*.pdf")}
    assert set(re.findall(r"\w+\.pdf", index)) == figures


def test_each_paper_runs_only_its_own_experiments(smoke):
    def rules_behind(pdf):
        return {name.removesuffix("_shard") for name in smoke.planned(pdf, "--forceall", *SMOKE)}

    one_call = {name for name in all_notebooks(smoke.root) if name.startswith(("own_", "few_"))}
    assert rules_behind("paper/bounds.pdf") == {*one_call, "claims_of_bounds", "typeset_bounds"}
    assert not rules_behind("paper/main.pdf") & one_call
    assert "smoke build" in smoke.text("paper/bounds.pdf")


@pytest.fixture
def other(repository, tmp_path, project_at):
    """The same project, written and built by a wheel in another environment."""
    repository.run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path)
    outside = install(next(tmp_path.glob("*.whl")), tmp_path / "l'env été", project_at)
    outside.cli("init", "Zoë's paper")
    other = project_at(tmp_path / "Zoë's paper", outside.python)
    other.commit()
    return other


def test_a_wheel_elsewhere_on_other_cores_gives_the_same_figures_and_tables(smoke, other):
    other.snakemake("tfo_example1", *SMOKE, cores=3)
    theirs = other.contents("figures/*", "paper/generated/*")
    assert {Path(name).suffix for name in theirs} == {".pdf", ".png", ".tex"}
    assert [name for name in theirs if theirs[name] != (smoke / name).read_bytes()] == []


@pytest.mark.opt_in
def test_a_wheel_elsewhere_on_other_cores_gives_the_same_bytes(smoke, other):
    other.snakemake("all", "arxiv", *SMOKE, cores=3)
    ours, theirs = (p.contents(*RESULTS, "results/arxiv.tar.gz") for p in (smoke, other))
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []


def test_an_install_from_git_writes_the_same_project(smoke, repository, tmp_path, project_at):
    outside = install(f"git+{repository.root.as_uri()}", tmp_path / "env", project_at)
    outside.cli("init", "paper")
    assert project_at(tmp_path / "paper").commit() == smoke.run("git", "rev-parse", "HEAD")[:12]


def test_the_arxiv_archive_compiles_alone_and_holds_nothing_spare(smoke, tmp_path, project_at):
    with tarfile.open(smoke / "results/arxiv.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
        names = archive.getnames()
    elsewhere, pdflatex = project_at(tmp_path), shutil.which("pdflatex") or bundled_pdflatex()
    for _ in range(3):
        output = elsewhere.run(pdflatex, "-interaction=nonstopmode", "-recorder", "main.tex")
    assert "undefined" not in output
    read = (tmp_path / "main.fls").read_text().replace("//", "/")
    assert "main.bbl" in names and [name for name in names if name not in read] == []
    assert {Path(name).suffix for name in names} == {".tex", ".sty", ".bbl", ".pdf"}


def test_the_paper_builds_with_latexmk_too(smoke, tmp_path, project_at):
    if not shutil.which("latexmk"):
        pytest.skip("There is no system TeX.")
    copy = project_at(shutil.copytree(smoke.root, tmp_path / "copy"))
    said = copy.snakemake("paper/main.pdf", *SMOKE, "tex=latexmk")
    ran = set(re.findall(r"^\[ *\d+/\d+\] (\w+)", said, re.MULTILINE))
    assert ran - {"claims"} == {"typeset_main"}
    assert (copy / "results/tex/main/paper/main.fdb_latexmk").exists()
    assert copy.text()[:500] == smoke.text()[:500]


def test_the_report_holds_figures_tables_notebooks_verdicts_and_run_times(smoke, tmp_path):
    smoke.snakemake("--report", tmp_path / "report.html", *SMOKE)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")

    def variable(name):
        start = re.search(rf"var {name} = (?={{)", page).end()
        return json.JSONDecoder().raw_decode(page, start)[0]

    shown = variable("results")
    for name in smoke.contents("figures/*.png", "results/report/tables/*"):
        assert len(shown[name]["caption"]) > 20
    for name in all_notebooks(smoke.root):
        assert f"results/report/notebooks/{name}.html" in shown
    assert "results/report/verdicts.html" in shown
    assert "typeset_main" in {job["rule"] for job in variable("runtimes_spec")["data"]["values"]}


def test_the_linter_has_only_the_hint_that_the_docs_explain(smoke):
    hints = re.findall(r"^    \* (.*)", smoke.snakemake("--lint", ok=False), re.MULTILINE)
    assert set(hints) == {"Specify a conda environment or container for each rule.:"}
