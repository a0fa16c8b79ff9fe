"""docs/adopting.md, followed as it stands."""

import re
import shlex
from pathlib import Path

from matplotlib.figure import Figure

from paperbuild import scaffold

PAGE = (Path(__file__).parents[2] / "docs/adopting.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL)


def test_a_repository_reaches_a_pdf_of_its_regenerated_figure(tmp_path, project_at):
    author = project_at(tmp_path / "Zoë's tea")
    own = {re.match(r"[#%] (\S+)\n", text)[1]: text for kind, text in BLOCKS if kind != "sh"}
    own["README.md"] = "# Tea\n"
    for name, text in (own | {".gitignore": "*.aux\n"}).items():
        author.write(name, text)
    (author / "tex/plots").mkdir()
    Figure().text(0.5, 0.5, "STALE").figure.savefig(author / "tex/plots/fit.pdf")
    author.commit()

    def give(line):
        # tests/workflow/test_journey.py covers `run` itself, and the environment that it makes.
        program, *words = shlex.split(line.replace("--cores all", "--cores 1"), comments=True)
        return author.fork(*words) if program.endswith("/run") else author.run("sh", "-c", line)

    steps, (other_setting,) = (text.splitlines() for kind, text in BLOCKS if kind == "sh")
    init, new, remove, _ = steps
    assert "The manuscript is tex/ms.tex" in give(init)
    assert remove in give(new)
    give(remove)
    author.commit()
    give(other_setting)  # the last step, but for a setting that shows the figure to be new
    text = author.text("tex/ms.pdf")
    assert "rate 0.25" in text and "STALE" not in text and "as in Figure 1" in text
    assert {name: (author / name).read_text() for name in own} == own
    assert author.run("git", "status", "--porcelain") == ""


THRIFTY = """
import os, subprocess
from pathlib import Path
from matplotlib.figure import Figure

rate = 1
if not os.path.exists("asked.txt"):
    assert Path("data.txt").is_file()
    Path("asked.txt").write_text(Path("data.txt").read_text() + str(rate))
try:
    open("tried.txt").close()
except OSError:
    Path("tried.txt").write_text(f"tried{rate}")
if not Path("first.txt").exists():
    Path("first.txt").write_text(f"first{rate}")
words = " ".join(Path(f"{name}.txt").read_text() for name in ("asked", "tried", "first"))
if not os.path.isfile("../tex/fit.pdf"):
    Figure().text(0, 0.5, words).figure.savefig("../tex/fit.pdf")
os.system("exit 3")
subprocess.run(["false"])
subprocess.run(["true"])
"""


def test_what_earlier_runs_left_does_not_reach_the_paper(tmp_path, project_at):
    author = project_at(tmp_path / "thrifty")
    body = r"\begin{document}\includegraphics{fit}\includegraphics{photo}\end{document}"
    author.write("tex/ms.tex", "\\documentclass{article}\n\\usepackage{graphicx}\n" + body)
    own = {"old.py": THRIFTY, "data.txt": "data", "asked.txt": "STALE", "tried.txt": "STALE"}
    for name, text in own.items():
        author.write(f"code/{name}", text)
    for name in ("fit", "photo"):
        Figure().text(0.5, 0.5, name).figure.savefig(author / f"tex/{name}.pdf")
    scaffold.init(author.root, blank=True)

    tasks = scaffold.new_from(author.root, "thrifty", author / "code/old.py")[1]
    assert "as they are: tex/photo.pdf. " in tasks[-1]
    told = "\n".join(tasks)
    assert "It makes code/asked.txt, code/first.txt, code/tried.txt if absent" in told
    assert "rm -- tex/fit.pdf" in told and not (author / "rescued").exists()
    assert {name: (author / "code" / name).read_text() for name in own} == own

    (author / "tex/fit.pdf").unlink()
    said = author.snakemake("--config", "thrifty.rate=7")
    assert "data7 tried7 first7" in author.text("tex/ms.pdf")
    assert list(author.contents("rescued/*/code/asked.txt").values()) == [b"STALE"]
    for output in (told, said):
        assert "`exit 3` failed with the status 3" in output and "`false` failed" in output
        assert "`true`" not in output
