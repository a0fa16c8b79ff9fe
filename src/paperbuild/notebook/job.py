"""The job that a notebook is running as. There is none when it is run by hand."""

import json
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from paperbuild import keyed, stored
from paperbuild.errors import BuildError

JOB_VARIABLE = "PAPERBUILD_JOB"
_WARNINGS = ".warnings"


@dataclass(frozen=True)
class Job:
    """Outputs go under `staging`, and reach their places only when the notebook has finished."""

    name: str
    settings: dict[str, Any]
    shard: str | None
    inputs: list[str]
    outputs: list[str]
    folder: str
    staging: str

    def write(self, path: str, content: str | bytes, declaration: str) -> None:
        if path not in self.outputs:
            raise BuildError(
                f"The rule of {self.name} does not declare {path}. "
                f"Add {declaration} to its outputs(...) in workflow/rules/."
            )
        staged = Path(self.staging, path)
        if staged.exists():
            raise BuildError(f"{path} is saved twice, which would lose the first. Save it once.")
        stored.write(staged, content)

    def warnings(self) -> list[str]:
        """What the notebook has passed to `tell`, each once."""
        file = Path(self.staging, _WARNINGS)
        lines = file.read_bytes().splitlines() if file.exists() else []
        return [json.loads(line) for line in dict.fromkeys(lines)]


def current_job() -> Job | None:
    path = os.environ.get(JOB_VARIABLE)
    return Job(**keyed.unpack(json.loads(Path(path).read_bytes()))) if path else None


def tell(warning: str) -> None:
    """Warn in the build's own output. What a notebook prints goes only to its log."""
    if (job := current_job()) is None:
        print(warning, file=sys.stderr)
        return
    Path(job.staging).mkdir(parents=True, exist_ok=True)
    with Path(job.staging, _WARNINGS).open("a", encoding="utf-8") as file:
        print(json.dumps(warning), file=file)


def show(**representations: Any) -> None:
    """Display something in the notebook, given as text and perhaps as png or html."""
    from IPython.core.getipython import get_ipython
    from IPython.display import display

    if get_ipython() is None:  # it is being run as a plain script
        print(representations["text"])
        return
    kinds = {"text": "text/plain", "html": "text/html", "png": "image/png"}
    display({kinds[kind]: content for kind, content in representations.items()}, raw=True)


def as_rst(caption: str) -> str:
    """A caption for Snakemake's report, which reads it as a template and then as markup."""
    words = " ".join(caption.split())
    return "".join(c if c.isalnum() or c == " " else f"\\{c}" for c in words) + "\n"


def read_caption(path: Path) -> str:
    """The words of a file that `as_rst` made."""
    return re.sub(r"\\(.)", r"\1", path.read_text(encoding="utf-8").strip())
