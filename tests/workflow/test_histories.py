"""After any history of ordinary actions, a build gives what a clean one would, or refuses.

Five jobs of different kinds form a chain. Each source holds a word such as v017, and each job
appends its sources' words to those of the job before. So the sources alone say what a clean build
gives. `pytest -m opt_in -s -k "long and seed3"` runs one of the long histories.
"""

import os
import random
import re
import shutil
import signal
import time
from collections import Counter
from contextlib import contextmanager, suppress

import pytest

from paperbuild import scaffold

RULES = """
VARIABLE = "v000"  # variable

rule clean:
    input: "data/declared.txt"
    output: "results/clean.txt"
    shell: "sh gate.sh clean.before; (cat {input}; echo v000) > {output}  # command\\n"
        "sh gate.sh clean.after; ! grep -q BAD {output}"

rule fit:
    input: "results/study/values.json", "data/folder"
    output: temp("results/fit.txt")
    script: "../../scripts/fit.py"

checkpoint split:
    input: "results/fit.txt"
    output: directory("results/parts")
    params: word="v000",  # param
    shell: "mkdir {output}; (cat {input}; echo {params.word} s{config[seed]})"
        " > {output}/{params.word}; ! grep -qr BAD {output}"

def parts(wildcards):
    return sorted(Path(checkpoints.split.get().output[0]).glob("v*"))

rule gather:
    input: parts, "data/last.txt"
    output: "paper/generated/total.tex"
    run:
        shell("sh gate.sh gather.before; (cat {input}; echo {VARIABLE}) > {output}")
        shell("sh gate.sh gather.after; ! grep -q BAD {output}")
"""
NOTEBOOK = """
import os, model
os.system("sh gate.sh study.before")
words = [*open("results/clean.txt").read().split(), open("data/" + "undeclared").read()]
os.system("sh gate.sh study.after")
words += [model.WORD, label, "v000"]  # code
pb.save_values({"words": " ".join(words)})
assert "vBAD" not in words
"""
SCRIPT = """
import json, os, helper
os.system("sh gate.sh fit.before")
words = [json.load(open(snakemake.input[0]))["values"]["words"]["text"]]
words += [open("data/folder/deep/file").read(), helper.WORD, "v000"]  # code
open(snakemake.output[0], "w").write(" ".join(words) + " ")
os.system("sh gate.sh fit.after")
assert "vBAD" not in words
"""
# For each job in turn: its output, and the file and line of each word that it appends.
CHAIN = {
    "clean": ("results/clean.txt", ["data/declared.txt", "workflow/rules/chain.smk# command"]),
    "study": (
        "results/study/values.json",
        [
            "data/undeclared",
            "src/model.py",
            "workflow/config.yaml# label",
            "notebooks/study.py# code",
        ],
    ),
    "fit": (None, ["data/folder/deep/file", "scripts/helper.py", "scripts/fit.py# code"]),
    "split": ("results/parts/v*", ["workflow/rules/chain.smk# param"]),
    "gather": (
        "paper/generated/total.tex",
        ["data/last.txt", "workflow/rules/chain.smk# variable"],
    ),
}
SOURCES = [source for _, sources in CHAIN.values() for source in sources]
WORD = re.compile(r"\bv(?:\d{3}|BAD)\b")
IMPORTS = "from paperbuild.tracking import receipts\nfrom paperbuild.workflow import staleness\n"


def write_chain(project):
    scaffold.init(project.root, blank=True)
    project.write("workflow/rules/chain.smk", RULES)
    project.add("study", NOTEBOOK, parameters='label = ""', inputs='words="results/clean.txt",')
    project.append("workflow/config.yaml", "study: {label: v000}  # label\n")
    project.write("scripts/fit.py", SCRIPT)
    project.write("gate.sh", 'if [ -p "../$1" ]; then cat "../$1"; fi\n')
    for source in SOURCES:
        if "#" not in source:
            project.write(source, 'WORD = "v000"\n' if source.endswith(".py") else "v000")
    for name in ("data/declared.txt", "data/last.txt"):
        project.append(name, "\n")
    body = r"\begin{document} \input{generated/total} \end{document}"
    project.write("paper/main.tex", r"\documentclass{article}\usepackage{executable}" + body)
    project.commit()
    project.run("git", "branch", "other")


class History:
    """The methods named in ACTIONS each do one thing that an author does."""

    def __init__(self, project, server, seed):
        self.project, self.server, self.random = project, server, random.Random(seed)
        self.words = (f"v{number:03}" for number in range(1, 1000))
        self.by_hand, self.counts = [], Counter()

    def line(self, source):
        name, mark, comment = source.partition("#")
        lines = (self.project / name).read_text().split("\n")
        return name, next(line for line in lines if mark + comment in line and WORD.search(line))

    def word(self, source):
        return WORD.search(self.line(source)[1])[0]

    def put(self, source, word):
        """Replace a word. The size stays, and the date becomes the old one, any other, or now."""
        (name, line), old = self.line(source), self.word(source)
        date = self.random.choice([(self.project / name).stat().st_mtime, 1e9, 4e9, time.time()])
        self.project.replace(name, line, WORD.sub(word, line))
        os.utime(self.project / name, (date, date))
        return old

    def start(self, *arguments):
        options = ["--cores", "1", "--force-use-threads", "--latency-wait", "1"]
        self.server.start(self.project.root, ["snakemake", *options, *arguments])

    def succeeded(self):
        code, self.said = self.server.finish()
        return code == 0

    def run(self, *arguments):
        self.start(*arguments)
        return self.succeeded()

    def check(self, target):
        expected = []
        for job, (output, sources) in CHAIN.items():
            expected += [*map(self.word, sources), *["s0"] * (job == "split")]
            if output:
                text = b" ".join(self.project.contents(output).values()).decode()
                found = re.findall(r"\b(?:v\w{3}|s\d)\b", text)
                assert found[: len(expected)] == expected, f"wrong build of {output}"
                assert "by hand" not in text, f"wrong build of {output}"
        if target == "typeset_main":
            assert re.findall(r"v\w{3}|s\d", self.project.text()) == expected, "wrong build of PDF"

    def build(self, target="gather"):
        """With sound sources and nobody in its way, a build may not even refuse."""
        assert self.run(target), f"refused:\n{self.said}"
        self.check(target)
        kept = [
            file.read_bytes() for file in self.project.root.glob("rescued/**/*") if file.is_file()
        ]
        assert all(content in kept for content in self.by_hand), "a hand-edited output is lost"

    @contextmanager
    def held_at(self, job, point):
        """Wait until the build is at a point of a job. It goes on after the `with`."""
        gate, writer = self.project / f"../{job}.{point}", None
        while writer is None:
            assert not self.server.ends_within(0.02), f"wrong build: {job} did not run"
            with suppress(OSError):  # until the job has opened the other end
                writer = os.open(gate, os.O_WRONLY | os.O_NONBLOCK)
        gate.unlink()
        yield
        os.close(writer)

    def start_with_gates(self, *points):
        job = self.random.choice(["clean", "study", "fit", "gather"])
        data = CHAIN[job][1][0]
        self.put(data, next(self.words))
        for point in points:
            os.mkfifo(self.project / f"../{job}.{point}")
        self.start("gather")
        return job, data

    def output(self):
        pattern = self.random.choice([output for output, _ in CHAIN.values() if output])
        return next(self.project.root.glob(pattern))

    def edit(self):
        for source in self.random.sample(SOURCES, self.random.choice([1, 1, 2])):
            self.put(source, next(self.words))

    def edit_build_part_and_undo(self):
        job = self.random.choice(list(CHAIN))
        source = self.random.choice(CHAIN[job][1])
        old = self.put(source, next(self.words))
        assert self.run(job), self.said
        if self.random.random() < 0.5:
            self.put(source, old)

    def edit_prose_and_dates(self):
        for name in ("notebooks/study.py", "src/model.py", "scripts/fit.py", "scripts/helper.py"):
            self.project.append(name, "# A remark.\n")
        for source in SOURCES:
            self.put(source, self.word(source))
        assert self.run("gather") and "Nothing to be done" in self.said, self.said

    def fail(self):
        source = self.random.choice(SOURCES)
        old = self.put(source, "vBAD")
        assert not self.run("gather"), "wrong build: a job should have failed"
        self.put(source, self.random.choice([old, next(self.words)]))

    def interrupt(self):
        point = self.random.choice(["before", "after"])
        job, _ = self.start_with_gates(point)
        with self.held_at(job, point):
            os.killpg(self.server.running, self.random.choice([signal.SIGINT, signal.SIGKILL]))
        assert not self.succeeded()
        shutil.rmtree(self.project / ".snakemake/locks", ignore_errors=True)  # as --unlock does

    def edit_while_running_and_undo(self):
        job, data = self.start_with_gates("before", "after")
        undoes_at_once = self.random.random() < 0.5
        with self.held_at(job, "before"):
            old = self.put(data, next(self.words))
        with self.held_at(job, "after"):
            if undoes_at_once:
                self.put(data, old)
        if self.succeeded():
            self.check("gather")
        else:
            self.counts["refusals"] += 1
            assert re.search(r"data/\S+ was written while", self.said), self.said
        if not undoes_at_once:
            self.put(data, old)

    def delete_output(self):
        self.output().unlink()

    def edit_output(self):
        file = self.output()
        date = file.stat().st_mtime
        file.write_text(file.read_text().replace("v", f"by hand {next(self.words)} v", 1))
        os.utime(file, (date, date))
        self.by_hand.append(file.read_bytes())

    def lose_records(self):
        shutil.rmtree(self.project / ".snakemake/metadata", ignore_errors=True)
        files = sorted(self.project.root.glob(".snakemake/paperbuild/**/*.json"))
        for file in self.random.sample(files, 2):
            file.write_bytes(file.read_bytes()[: self.random.choice([0, 100])])
        self.edit()

    def switch_branch(self):
        self.project.commit()
        branches = self.project.run("git", "branch").splitlines()
        self.project.run("git", "checkout", next(b.strip() for b in branches if "*" not in b))

    def run_one_rule_at_another_setting(self):
        job, setting = self.random.choice([("study", "study.label=v999"), ("split", "seed=7")])
        assert self.run(job, "--config", setting), self.said

    def move_or_copy_and_edit(self):
        place = self.project.root.with_name(f"paper {next(self.words)}")
        self.random.choice([shutil.move, shutil.copytree])(self.project.root, place)
        self.project.root = place
        assert self.run("gather") and "Nothing to be done" in self.said, self.said
        self.edit()

    def play(self, actions, pdf_every):
        for number, action in enumerate(actions, start=1):
            self.counts[action] += 1
            print(number, action, flush=True)
            getattr(self, action)()
            self.build("gather" if number % pdf_every else "typeset_main")


ACTIONS = [
    *["edit"] * 4,
    *("edit_build_part_and_undo", "edit_prose_and_dates", "edit_while_running_and_undo"),
    *("fail", "interrupt", "delete_output", "edit_output", "lose_records", "switch_branch"),
    *("run_one_rule_at_another_setting", "move_or_copy_and_edit"),
]


@pytest.fixture
def history(once, project_at, forks, tmp_path):
    """Begins a history from a clean build. `fault` is code that breaks paperbuild first."""

    def prepare(project):
        write_chain(project)
        project.snakemake("gather", "--force-use-threads")

    @contextmanager
    def begin(seed, fault=""):
        project = project_at(shutil.copytree(once("chain", prepare).root, tmp_path / "paper"))
        with forks(tmp_path / "said", IMPORTS + fault) as server:
            begun = History(project, server, seed)
            begun.check("gather")
            yield begun

    return begin


def test_a_short_history(history):
    with history(seed=0) as short:
        actions = short.random.sample(ACTIONS[3:], len(ACTIONS[3:]))
        short.play(actions, pdf_every=len(actions))


@pytest.mark.parametrize(
    ("fault", "action"),
    [
        ("staleness._stamps = lambda job, name: {}", "edit_while_running_and_undo"),
        ("receipts.Audit._now = lambda self, name, then: then", "edit_output"),
    ],
)
def test_a_planted_fault_gives_a_wrong_build(history, fault, action):
    with history(seed=1, fault=fault) as broken, pytest.raises(AssertionError, match="wrong build"):
        broken.play([action] * 5, pdf_every=100)


@pytest.mark.opt_in
@pytest.mark.parametrize("seed", range(1, 11), ids="seed{}".format)
def test_a_long_history(history, seed):
    with history(seed) as long:
        long.play(long.random.choices(ACTIONS, k=50), pdf_every=10)
        last = long.project.contents("paper/generated/total.tex", "results/study/values.json")
        long.project.run("git", "clean", "-dfX")
        long.by_hand.clear()
        long.build()
        assert long.project.contents(*last) == last
        print(f"seed {seed}:", dict(long.counts))
