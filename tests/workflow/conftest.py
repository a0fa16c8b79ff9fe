"""Projects in temporary folders, driven through the real commands."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import textwrap
from contextlib import suppress
from pathlib import Path
from select import select

import pypdfium2
import pytest
from filelock import FileLock

from paperbuild import scaffold

REPOSITORY = Path(__file__).parents[2]
RULE = """
use rule notebook as {name} with:
    input:
        **sources("notebooks/{notebook}.py"),
        {inputs}
    output:
        **outputs("{notebook}", {outputs}),
    log:
        **logs("{notebook}"),
    params:
        settings=settings("{notebook}"),
"""
# Commits made with these have the same name wherever and whenever they are made.
GIT = {
    f"GIT_{role}_{key}": value
    for role in ("AUTHOR", "COMMITTER")
    for key, value in {
        "NAME": "test",
        "EMAIL": "test@localhost",
        "DATE": "@1000000000 +0000",
    }.items()
} | {"GIT_CONFIG_GLOBAL": os.devnull}
VARIABLES = dict(os.environ)  # before any test changes them
TIMEOUT = 1200  # seconds
# The system's fonts, and what is known of our own modules: four seconds of each first build.
CACHES = ("fonts/*.json", "paperbuild/parsed.json", "paperbuild/hashes.json")


class Forks:
    """Runs our commands through forks.py, one run at a time. What it prints goes to `output`."""

    def __init__(self, output, fault=""):
        self.output, self.fault, self.server, self.running = output, fault, None, None

    def start(self, folder, command):
        self.server = self.server or subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("forks.py"), self.fault],
            env=VARIABLES,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        request = json.dumps([folder, command, os.environ | GIT, self.output], default=str)
        self.server.stdin.write(f"{request}\n".encode())
        self.running = int(self.server.stdout.readline())

    def ends_within(self, seconds):
        return bool(select([self.server.stdout], [], [], seconds)[0])

    def finish(self):
        """The exit code of the run, and what it printed."""
        if not self.ends_within(TIMEOUT):
            os.killpg(self.running, signal.SIGKILL)
        code, self.running = int(self.server.stdout.readline()), None
        return code, self.output.read_text(encoding="utf-8")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.running:  # after Ctrl-C or a failed assertion
            with suppress(ProcessLookupError):
                os.killpg(self.running, signal.SIGKILL)
        if self.server:
            self.server.communicate()


def copy_caches(source, target, *, replace):
    for file in (file for pattern in CACHES for file in source.glob(pattern)):
        copy = target / file.relative_to(source)
        if replace or not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)


class Project:
    forks = caches = None  # which all projects share

    def __init__(self, root, python=sys.executable):
        self.root, self.python = root, python

    def __truediv__(self, path):
        return self.root / path

    def run(self, *command, ok=True, env=None):
        """What the command printed. It must succeed or, if not `ok`, fail."""
        done = subprocess.run(
            command,
            cwd=self.root,
            env=os.environ | GIT | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=TIMEOUT,
        )
        assert (done.returncode == 0) == ok, done.stdout[-6000:]
        return done.stdout

    def command(self, *arguments, cores=1):
        return [self.python, "-m", "snakemake", "--cores", str(cores), "--nocolor", *arguments]

    def needs_new_python(self, env):
        """A fork serves, unless the run needs another Python or other variables from its start."""
        return env or self.python != sys.executable or not hasattr(os, "fork")

    def fork(self, *command, ok=True):
        copy_caches(self.caches, self / ".snakemake", replace=False)
        self.forks.start(self.root, command)
        code, said = self.forks.finish()
        copy_caches(self / ".snakemake", self.caches, replace=True)
        assert (code == 0) == ok, said[-6000:]
        return said

    def snakemake(self, *arguments, cores=1, ok=True, env=None):
        command = self.command(*arguments, cores=cores)
        if self.needs_new_python(env):
            return self.run(*command, ok=ok, env=env)
        return self.fork(*command[2:], ok=ok)

    def cli(self, *arguments, ok=True, env=None):
        if self.needs_new_python(env):
            return self.run(Path(self.python).with_name("imprecise-mc"), *arguments, ok=ok, env=env)
        return self.fork("imprecise-mc", *arguments, ok=ok)

    def planned(self, *arguments):
        """The rule of each job that a build would run."""
        output = self.snakemake("--dry-run", *arguments)
        names = re.findall(r"^(?:local)?rule (\w+):$", output, re.MULTILINE)
        return sorted(name for name in names if name != "all")

    def commit(self):
        self.run("git", "init", "--quiet")
        self.run("git", "add", "--all")
        self.run("git", "commit", "--quiet", "--allow-empty", "--message", "Test")
        return self.run("git", "rev-parse", "HEAD")[:12]

    def write(self, path, text, mode="w"):
        (self / path).parent.mkdir(parents=True, exist_ok=True)
        with (self / path).open(mode, encoding="utf-8") as file:
            file.write(textwrap.dedent(text))

    def append(self, path, text):
        self.write(path, text, mode="a")

    def replace(self, path, old, new):
        text = (self / path).read_text(encoding="utf-8")
        assert old in text
        (self / path).write_text(text.replace(old, new), encoding="utf-8")

    def add(self, name, code, *, parameters="", outputs="values=True", inputs=""):
        """Add an experiment whose one cell of `code` can use `pb`."""
        cells = '# %%\nimport paperbuild as pb\n\n# %% tags=["parameters"]\n{}\n\n# %%\n{}\n'
        self.write(f"notebooks/{name}.py", cells.format(parameters, textwrap.dedent(code).strip()))
        rule = f"{name}_shard" if "first =" in parameters else name
        text = RULE.format(name=rule, notebook=name, inputs=inputs, outputs=outputs)
        self.append("workflow/rules/tests.smk", text)

    def text(self, pdf="paper/main.pdf"):
        pages = pypdfium2.PdfDocument((self / pdf).read_bytes())
        return " ".join(" ".join(page.get_textpage().get_text_range() for page in pages).split())

    def contents(self, *patterns):
        paths = sorted(path for pattern in patterns for path in self.root.glob(pattern))
        assert paths
        return {path.relative_to(self.root).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture(scope="session", autouse=True)
def forks(tmp_path_factory):
    """Gives all projects one server. Its value makes others."""
    home = tmp_path_factory.mktemp("forks")
    Project.caches = home / "caches"
    with Forks(home / "said") as Project.forks:
        yield Forks


@pytest.fixture(scope="session")
def project_at():
    return Project


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Makes a project a single time, however many processes run the tests."""
    home = tmp_path_factory.getbasetemp()
    home = home.parent if "PYTEST_XDIST_WORKER" in os.environ else home

    def make(name, prepare):
        with FileLock(home / f"{name}.lock"):
            if not (home / f"{name}.done").exists():
                shutil.rmtree(home / name, ignore_errors=True)
                prepare(Project(home / name))
                (home / f"{name}.done").touch()
        return Project(home / name)

    return make


@pytest.fixture
def blank(tmp_path):
    """A new paper that has not been built, in a folder with an awkward name."""
    root = tmp_path / "l'été d'un papier"
    scaffold.init(root, blank=True)
    return Project(root)


@pytest.fixture
def built(once, tmp_path):
    """A copy of a new paper that has been committed and built."""

    def prepare(project):
        scaffold.init(project.root, blank=True)
        project.commit()
        project.snakemake()

    return Project(shutil.copytree(once("blank", prepare).root, tmp_path / "l'été d'un papier"))


@pytest.fixture(scope="session")
def repository(once):
    """The files of this checkout, as they are now, in a git repository of their own."""

    def prepare(project):
        listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "-z"]
        found = subprocess.run(listing, cwd=REPOSITORY, capture_output=True, encoding="utf-8")
        if found.returncode:
            pytest.skip("This is not a git checkout.")
        for name in found.stdout.split("\0"):
            if (REPOSITORY / name).is_file():
                (project / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(REPOSITORY / name, project / name)
        project.commit()

    return once("repository", prepare)
