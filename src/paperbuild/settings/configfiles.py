"""Reads YAML files as people save them. Every scalar stays text until a schema gives it a type."""

import sys
from copy import deepcopy
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from paperbuild.errors import BuildError
from paperbuild.settings.thousands import check_yaml
from paperbuild.textfiles import read_text

# Notes, and what editors leave behind.
_HARMLESS = (".*", "README*", "*~", "*.bak", "*.swp", "#*#", "__pycache__", "*.py")


class Quoted(str):
    """A scalar that was written in quotes, and so stays text wherever text is allowed."""


class _TextLoader(yaml.SafeLoader):
    """Keeps 1e5, 010, 0.50 and `no` as they were typed, and refuses a key that is given twice."""

    yaml_implicit_resolvers = {"<": yaml.SafeLoader.yaml_implicit_resolvers["<"]}  # noqa: RUF012

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"'{key.value}' is given twice; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return node

    def construct_text(self, node: Any) -> str:
        text = self.construct_scalar(node)
        return Quoted(text) if node.style else text


_TextLoader.add_constructor("tag:yaml.org,2002:str", _TextLoader.construct_text)


def parse_yaml(text: str, origin: Path | str, *, typed: bool = False) -> Any:
    return deepcopy(_parsed(text, origin, typed=typed))


@cache  # a build reads its settings again, to tell what the command line has changed
def _parsed(text: str, origin: Path | str, *, typed: bool) -> Any:
    try:
        loader = yaml.SafeLoader(text) if typed else _TextLoader(text)
        if (node := loader.get_single_node()) is None:
            return None
        if not typed:
            check_yaml(node, text, str(origin))
        return loader.construct_document(node)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        source = [*text.split("\n"), ""][line]
        hint = " Indent with spaces, not tabs." if "\t" in source else ""
        raise BuildError(
            f"{origin}:{line + 1} is not valid YAML: {error.problem}.{hint}\n    {source.strip()}"
        ) from None
    except yaml.YAMLError as error:
        raise BuildError(f"{origin} is not valid YAML: {error}") from None


def read_mapping(path: Path | str, *, typed: bool = False) -> dict[str, Any]:
    """The `key: value` lines of a YAML or JSON file."""
    text = read_text(path)
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs, which YAML refuses
        text = text.replace("\t", " ")
    content = parse_yaml(text, path, typed=typed) or {}
    if not isinstance(content, dict):
        raise BuildError(f"{path} must hold `key: value` lines, but it holds {content!r:.60}.")
    return content


def yaml_file(path: Path) -> Path:
    """`path`, which ends in .yaml, or its twin in .yml if that is the one that exists."""
    twin = path.with_suffix(".yml")
    if twin.exists() and path.exists():
        raise BuildError(f"There is both {path} and {twin.name}. Keep one.")
    return twin if twin.exists() else path


@cache
def warn_once(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def files_in(folder: Path, pattern: str, *, folders: bool = False) -> list[Path]:
    """The files that match, `.yml` for `.yaml` too. Anything else but `folders` is reported."""
    patterns = [pattern, "*.yml"] if pattern == "*.yaml" else [pattern]
    found = []
    for path in sorted(folder.glob("[!.]*")):
        if path.is_file() and any(fnmatch(path.name, each) for each in patterns):
            found.append(yaml_file(path.with_suffix(".yaml")) if path.suffix == ".yml" else path)
            continue
        harmless = any(fnmatch(path.name, each) for each in _HARMLESS)
        if not harmless and not (folders and path.is_dir()):
            warn_once(
                f"{path} is ignored, since only {' and '.join(patterns)} files count in that "
                "folder. Rename it, or move it away."
            )
    return found


def merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it. A heading with nothing under it changes nothing."""
    merged = dict(base)
    for key, value in changes.items():
        if isinstance(merged.get(key), dict) and (isinstance(value, dict) or value in ("", None)):
            value = merge(merged[key], value or {})
        merged[key] = value
    return merged
