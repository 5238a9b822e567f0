"""From a name, a `name:number`, a `file.py:Class` or an object to a plug-in."""

import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from bnc.support.errors import InputError, blame, require_choice


class Kind(NamedTuple):
    noun: str
    group: str
    method: str


SEPARATOR = Kind("cut class", "bnc.separators", "separate")
HEURISTIC = Kind("heuristic", "bnc.heuristics", "propose")
BRANCHING_RULE = Kind("branching rule", "bnc.branching", "branch")
CONSTRAINT = Kind("constraint class", "bnc.constraints", "separate")
KINDS = (SEPARATOR, CONSTRAINT, HEURISTIC, BRANCHING_RULE)


@cache
def installed(kind: Kind) -> dict[str, EntryPoint]:
    found = entry_points(group=kind.group)
    return {entry.name: entry for entry in sorted(found, key=lambda entry: entry.name)}


def load(kind: Kind, spec: object) -> Any:
    """The plug-in that `spec` stands for. A class is instantiated without arguments."""
    try:
        plugin = _find(kind, spec) if isinstance(spec, str) else spec
        if isinstance(plugin, type):
            plugin = plugin()
    except InputError:
        raise
    except Exception as error:
        blame(error, f"loading the {kind.noun} {spec}")
        raise
    label = spec if isinstance(spec, str) else type(plugin).__name__
    if not callable(getattr(plugin, kind.method, None)):
        raise InputError(f"{label} is not a {kind.noun}: it has no method {kind.method}(point)")
    if not isinstance(getattr(plugin, "name", None), str):
        raise InputError(f'{label} is not a {kind.noun}: it needs an attribute name = "..."')
    return plugin


def listed(specs: object) -> list[Any]:
    """The entries of a list, or of text with commas, where "none" stands for no entry."""
    if isinstance(specs, str):
        return [] if specs == "none" else [spec.strip() for spec in specs.split(",")]
    return list(specs) if isinstance(specs, Iterable) else [specs]


def load_all(kind: Kind, specs: object) -> tuple[Any, ...]:
    plugins = tuple(load(kind, spec) for spec in listed(specs))
    names = [plugin.name for plugin in plugins]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"the {kind.noun} {name!r} is given twice")
    return plugins


def _find(kind: Kind, spec: str) -> object:
    file, _, class_name = spec.rpartition(":")
    if file.endswith(".py"):
        module = _import_file(Path(file))
        if not hasattr(module, class_name):
            raise InputError(f"{file} defines no class {class_name!r}")
        return getattr(module, class_name)
    if spec.endswith(".py"):
        raise InputError(f"name the class too, as in {spec}:MyClass")
    name, has_argument, argument = spec.partition(":")
    entries = installed(kind)
    require_choice(kind.noun, name, entries)
    plugin = entries[name].load()
    if not has_argument:
        return plugin
    try:
        number = float(argument)
        inspect.signature(plugin).bind(number)
    except (TypeError, ValueError):
        raise InputError(f"the {kind.noun} {name!r} does not take {argument!r}") from None
    return plugin(number)


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    # The name must not shadow a real module, and must be the same in every process, because
    # Numba's cache refers to it.
    name = "bnc_file_" + hashlib.sha256(bytes(path.resolve())).hexdigest()[:16]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError(f"{path}: not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
