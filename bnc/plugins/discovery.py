"""From a plug-in's name, class or object to the plug-in."""

import contextlib
import inspect
from collections import Counter
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, NamedTuple

from bnc.plugins.specs import Spec, listed, parse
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
BUILT_IN_PACKAGES = ("bnc_branching", "bnc_heuristics", "bnc_separators")


@cache
def installed(kind: Kind) -> dict[str, EntryPoint]:
    found = entry_points(group=kind.group)
    return {entry.name: entry for entry in sorted(found, key=lambda entry: entry.name)}


def is_built_in(kind: Kind, name: str) -> bool:
    entry = installed(kind).get(name)
    return entry is not None and entry.dist is not None and entry.dist.name == "bnc-sched"


def load(kind: Kind, spec: object) -> Any:
    """The plug-in that `spec` stands for. A class is instantiated with its parameters."""
    try:
        plugin = _find(kind, parse(spec)) if isinstance(spec, str) else spec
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


def runs_built_in_code(kind: Kind, plugin: object) -> bool:
    """A subclass from elsewhere does not, nor an object whose method has been replaced."""
    package = type(plugin).__module__.partition(".")[0]
    return package in BUILT_IN_PACKAGES and kind.method not in getattr(plugin, "__dict__", ())


def load_all(kind: Kind, specs: object) -> tuple[Any, ...]:
    entries = listed(specs)
    plugins = tuple(load(kind, spec) for spec in entries)
    counts = Counter(plugin.name for plugin in plugins)
    for plugin, spec in zip(plugins, entries, strict=True):
        if counts[plugin.name] > 1 and isinstance(spec, str):
            # Statistics go by name, so the parameters must tell two of one class apart.
            name = f"{plugin.name}{parse(spec).parameters or ''}"
            with contextlib.suppress(AttributeError):
                # It may be a frozen dataclass.
                object.__setattr__(plugin, "name", name)
    for name, count in Counter(plugin.name for plugin in plugins).items():
        if count > 1:
            raise InputError(f"the {kind.noun} {name!r} is given twice")
    return plugins


@cache
def _imported(entry: EntryPoint) -> Any:
    return entry.load()


def _find(kind: Kind, spec: Spec) -> object:
    if spec.file is None:
        require_choice(kind.noun, spec.name, installed(kind))
        found = _imported(installed(kind)[spec.name])
    else:
        from bnc.plugins.importing import import_file

        if (found := getattr(import_file(Path(spec.file)), spec.name, None)) is None:
            raise InputError(f"{spec.file} defines no class {spec.name!r}")
    what = f"the {kind.noun} {spec.name!r}"
    if spec.number is not None:
        try:
            inspect.signature(found).bind(number := float(spec.number))
        except (TypeError, ValueError):
            raise InputError(f"{what} does not take {spec.number!r}") from None
        return found(number)
    if spec.parameters is None and not isinstance(found, type):
        return found
    positional, named = ([], {}) if spec.parameters is None else spec.parameters.values()
    try:
        return found(*positional, **named)
    except TypeError:
        # Only now, because reading a signature takes longer than a small solve.
        _require_fit(what, found, positional, named)
        raise


def _require_fit(what: str, make: Any, positional: list[Any], named: dict[str, Any]) -> None:
    if not callable(make):
        raise InputError(f"{what} is an object and not a class, so it takes no parameters")
    try:
        signature = inspect.signature(make)
    except ValueError:
        # A compiled class may show no signature, and then checks its parameters itself.
        return
    try:
        # In two steps, so that a misspelt parameter is named and not the one that it leaves out.
        signature.bind_partial(*positional, **named)
        signature.bind(*positional, **named)
    except TypeError as error:
        known = (str(each.replace(annotation=each.empty)) for each in signature.parameters.values())
        takes = ", ".join(known) or "no parameters"
        raise InputError(f"{what}: {error}; it takes {takes}") from None
