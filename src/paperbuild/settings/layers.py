"""The settings of a build: workflow/config.yaml, then the scale's file, then the command line."""

import json
import re
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

from paperbuild.errors import BuildError, suggest
from paperbuild.settings.configfiles import files_in, merge, read_mapping, warn_once, yaml_file
from paperbuild.settings.hints import hint_for
from paperbuild.settings.mentions import mentions, what_to_edit
from paperbuild.settings.notebooks import all_notebooks, is_sharded
from paperbuild.settings.validation import Schema, coerce, problems, schema_like

MAX_SHARDS = 10_000
_NOT_IN_THE_PAPER = {"diff_base", "document"}


def _experiment_schema(schema: Schema, parameters: dict[str, Any]) -> Schema:
    """The written schema, with one more property for each parameter that it leaves out."""
    own = {"seed", "first", "stop"} if is_sharded(parameters) else {"seed"}
    known = {key: schema_like(value) for key, value in parameters.items() if key not in own}
    if is_sharded(parameters):
        known |= {key: {"$ref": f"#/$defs/{key}"} for key in ("repetitions", "shard_size")}
    written = schema.get("properties", {})
    return {**schema, "type": "object", "properties": {k: written.get(k, known[k]) for k in known}}


def _unknown(root: Path, key: str, schemas: dict[str, Schema]) -> str:
    owners = [f"{name}.{key}" for name in schemas if key in schemas[name].get("properties", {})]
    if owners:
        return f"'{key}' belongs to an experiment. Write one of: {', '.join(owners)}."
    hint = suggest(key, schemas)
    if key in all_notebooks(root):
        hint = f"No rule in workflow/rules/ runs the notebook {key}.py."
    return f"'{key}' is not a setting or an experiment. {hint}{what_to_edit(root, key)}"


def _experiment_problems(name: str, settings: dict[str, Any], schema: Schema) -> Iterator[str]:
    known = schema["properties"]
    for key in settings:
        if key not in known:
            hint = "The seed is a top-level setting." if key == "seed" else suggest(key, known)
            yield f"{name}.{key}: the notebook {name}.py takes no setting '{key}'. {hint}"


def _shard_problems(name: str, settings: dict[str, Any]) -> Iterator[str]:
    for key in ("repetitions", "shard_size"):
        if key not in settings:
            yield f"{name} is sharded, so it needs {name}.{key} in workflow/config.yaml."
            return
    if settings["repetitions"] > MAX_SHARDS * settings["shard_size"]:
        yield (
            f"{name}.repetitions = {settings['repetitions']:,} makes more than {MAX_SHARDS:,} "
            f"shards. Raise {name}.shard_size."
        )


def _project_settings(root: Path) -> dict[str, Any]:
    return read_mapping(yaml_file(root / "workflow/config.yaml"))


def load_settings(
    root: Path, changes: dict[str, Any], parameters: dict[str, dict[str, Any]]
) -> dict[str, Any]:
    """The checked settings, given the command line's `changes` and each notebook's `parameters`."""
    folder = root / "workflow"
    common = read_mapping(yaml_file(folder / "schemas/config.yaml"), typed=True)
    written: dict[str, Schema] = {}
    for path in files_in(folder / "schemas", "*.yaml"):
        written |= read_mapping(path, typed=True) if path.stem != "config" else {}
    schemas = {n: _experiment_schema(written.get(n, {}), parameters[n]) for n in parameters}
    # A schema with a default, and no notebook of its name, is a setting for the user's own rules.
    own = {n: s for n, s in written.items() if isinstance(s, dict) and "default" in s}
    top_level = {n: s for n, s in own.items() if n not in parameters} | common["properties"]
    schemas |= top_level

    base = merge({name: {} for name in parameters}, _project_settings(root))
    scale = str(changes.get("scale", base.get("scale", "default")))
    scales = {path.stem: path for path in files_in(folder / "scales", "*.yaml")}
    if scale not in (names := {"default", *scales}):
        raise BuildError(f"scale cannot be {scale!r}. {suggest(scale, names)}")
    scaled = read_mapping(scales[scale]) if scale in scales else {}
    defaults = {key: schema.get("default") for key, schema in top_level.items()}
    config = reduce(merge, [defaults, base, scaled, changes])

    found = [_unknown(root, str(key), schemas) for key in config if key not in schemas]
    for name, schema in schemas.items():
        hint = hint_for(parameters.get(name, {}))
        value = config[name] = coerce(config[name], schema, common["$defs"], hint)
        wrong = list(problems(name, value, schema, common["$defs"]))
        if name in parameters and isinstance(value, dict):
            wrong = [*_experiment_problems(name, value, schema)] or wrong
            if is_sharded(parameters[name]) and not wrong:
                wrong += _shard_problems(name, value)
        found += wrong
    if found:
        raise BuildError("\n".join(found))
    for name in sorted(written.keys() - schemas.keys()):
        if isinstance(written[name], dict) and "properties" in written[name]:
            warn_once(f"{name} has a schema but is no experiment. It is in:{mentions(root, name)}")
    return {str(name): value for name, value in config.items()}


def _spelt(value: Any) -> str:
    """A value as YAML. Unlike JSON, it tells the key 10 from the key "10"."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_spelt(key)}: {_spelt(x)}" for key, x in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_spelt, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str)


def _differences(name: str, value: Any, usual: Any) -> Iterator[str]:
    if isinstance(value, dict) and "." not in name:
        for key, item in value.items():
            yield from _differences(f"{name}.{key}", item, (usual or {}).get(key))
    elif _spelt(value) != _spelt(usual):
        # Text needs no quotes if it would be read back as itself even where any type is allowed.
        is_bare = isinstance(value, str) and re.match(r"[\w./]", value)
        yield f"{name}={value if is_bare and coerce(value, {}, {}) == value else _spelt(value)}"


def overrides(
    root: Path,
    changes: dict[str, Any],
    parameters: dict[str, dict[str, Any]],
    config: dict[str, Any],
) -> list[str]:
    """Each `key=value` by which the command line's `changes` made `config` differ."""
    changed = sorted(changes.keys() - _NOT_IN_THE_PAPER)
    if not changed:
        return []
    try:
        usual = load_settings(root, {"scale": config["scale"]}, parameters)
    except BuildError:  # the files alone are not complete
        usual = {}
    usual["scale"] = _project_settings(root).get("scale", "default")
    for name in parameters:
        usual[name] = parameters[name] | usual.get(name, {})
    return [each for name in changed for each in _differences(name, config[name], usual.get(name))]


def not_restored(
    root: Path,
    changes: dict[str, Any],
    parameters: dict[str, dict[str, Any]],
    config: dict[str, Any],
) -> list[str]:
    """The settings in `config` that a build with these `changes` would not have."""
    try:
        again = load_settings(root, changes, parameters)
    except BuildError:
        return sorted(changes)
    for name in parameters:
        again[name] = parameters[name] | again[name]
    names = sorted(config.keys() - _NOT_IN_THE_PAPER)
    lost = (each for name in names for each in _differences(name, config[name], again.get(name)))
    return [each.partition("=")[0] for each in lost]
