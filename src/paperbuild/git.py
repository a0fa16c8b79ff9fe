"""Questions to git. It is no error if the project has no repository, or the machine no git."""

import os
import subprocess
from collections.abc import Iterable
from pathlib import Path


def _run(folder: Path, *arguments: str, given: str = "") -> tuple[str, bool]:
    """What a command prints, and whether it succeeded."""
    command = ["git", "--no-optional-locks", *arguments]
    try:
        done = subprocess.run(command, cwd=folder, input=os.fsencode(given), capture_output=True)
    except OSError:
        return "", False
    return os.fsdecode(done.stdout), done.returncode == 0


def ask(folder: Path, *arguments: str) -> str | None:
    """A command's answer, or None if it fails."""
    answer, succeeded = _run(folder, *arguments)
    return answer.removesuffix("\n") if succeeded else None


def paths(folder: Path, command: str, *arguments: str, given: str = "") -> list[str]:
    """The paths that a command lists, as far as it gets."""
    listing, _ = _run(folder, command, "-z", *arguments, given=given)
    return [name for name in listing.split("\0") if name]


def kept(root: Path, *folders: str) -> list[str]:
    """The files that git tracks, or would."""
    return paths(root, "ls-files", "--cached", "--others", "--exclude-standard", *folders)


def ignored(root: Path, names: Iterable[Path | str]) -> list[str]:
    """Those of the files that git neither tracks nor would."""
    return paths(root, "check-ignore", "--stdin", given="\0".join(sorted(map(str, names))))


def edited(root: Path) -> list[str]:
    """The files under `root` that are not as in the commit."""
    return paths(root, "diff", "HEAD", "--name-only", "--relative", "--no-renames")
