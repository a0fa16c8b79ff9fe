"""The workflow by which GitHub builds a paper. GitHub reads it only at a repository's root."""

import json
import re
from pathlib import Path

from paperbuild import git
from paperbuild.errors import BuildError
from paperbuild.scaffold.files import create, template

WORKFLOWS = ".github/workflows"
_REPORT_RULES = "workflow/rules/paper/report.smk"
_AGAIN = "and run `./run imprecise-mc github`."


def _repository(root: Path) -> Path:
    """The top of the repository that holds a project, or the project if it will be its own."""

    found = git.ask(root, "rev-parse", "--show-toplevel")
    if not found or git.ignored(root, ["Snakefile"]):
        return root
    top = Path(found).resolve()
    # A repository of dotfiles, or a clone of imprecise-mc, is not where a paper is kept.
    is_for_papers = top != Path.home().resolve() and not (top / "src/paperbuild").is_dir()
    return top if is_for_papers and root.is_relative_to(top) else root


def workflow_for(folder: str) -> tuple[str, bytes]:
    """The workflow's path and content, for the paper in that `folder` of a repository."""
    if "${{" in folder or not folder.isprintable():
        raise BuildError(f"GitHub cannot take the folder's name {folder!r}. Rename it, {_AGAIN}")
    words = ["paper", *re.findall(r"[a-z0-9]+", folder.lower())]
    if folder != "." and len(words) == 1:  # its name has no Latin letter
        words.append(folder.encode().hex()[:16])
    content = template(
        "github.yml",
        name="-".join(words),
        folder=json.dumps(folder, ensure_ascii=False),
        switch="_".join(["publish", *words]).upper(),
    )
    return f"{WORKFLOWS}/{'-'.join(words)}.yml", content


def add_github_workflow(root: Path) -> Path:
    """Write the workflow of the project at `root`, over no other file. Return where it is."""
    root = root.resolve()
    if not (root / _REPORT_RULES).is_file():
        raise BuildError(
            "The workflow needs newer rules than this project has. "
            f"Run `imprecise-mc upgrade --workflow`, {_AGAIN}"
        )
    top = _repository(root)
    name, content = workflow_for(root.relative_to(top).as_posix())
    if not (top / name).is_file() or (top / name).read_bytes() != content:
        try:
            create(top, {name: content}, "")
        except BuildError:
            raise BuildError(f"{top / name} is taken. Move what is in the way, {_AGAIN}") from None
    return top / name
