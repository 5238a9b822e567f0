"""Which problems a plug-in may run on."""

from collections.abc import Iterable
from typing import Any

from bnc.model.features import SIDE_CONSTRAINTS, Features, Scope
from bnc.plugins.discovery import BRANCHING_RULE, Kind, installed, is_built_in, load
from bnc.plugins.specs import listed
from bnc.support.errors import InputError

# What a plug-in supports if it does not say: all that existed before it could. This never grows.
UNDECLARED = Scope(
    "a plug-in that declares nothing",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs",
)
HOW_TO_DECLARE = ", or does not say so in its supported_features"


def scope_of(kind: Kind, plugin: Any) -> Scope:
    name = f"the {kind.noun} {plugin.name!r}"
    declared = getattr(plugin, "supported_features", UNDECLARED.features)
    if isinstance(declared, str):
        words = declared.replace(",", " ").split()
    else:
        words = listed(declared)
        if not all(isinstance(word, str) for word in words):
            raise InputError(f"{name} must list names in supported_features, not {declared!r}")
    if not _declares_for_itself(kind, plugin):
        words = [word for word in words if word in UNDECLARED.features]
        # Side constraints only take schedules away. That spoils no cut and no heuristic.
        words += [SIDE_CONSTRAINTS] * (kind != BRANCHING_RULE)
    if kind == BRANCHING_RULE and getattr(plugin, "needs_regular", False):
        words = [word for word in words if word != "falling-costs"]
    return Scope(name, words)


def keeps_every_schedule(rule: object) -> bool:
    """Any schedule may be the only one that a constraint class accepts, so the two are one."""
    return SIDE_CONSTRAINTS in scope_of(BRANCHING_RULE, rule).features


def _declares_for_itself(kind: Kind, plugin: Any) -> bool:
    """A base class cannot speak for a method that replaces its own."""
    for holder in (plugin, *type(plugin).__mro__):
        names = getattr(holder, "__dict__", {})
        if "supported_features" in names or kind.method in names:
            return "supported_features" in names
    return False


def supporting(
    kind: Kind, plugins: Iterable[Any], features: Features, are_required: bool
) -> tuple[Any, ...]:
    """The plug-ins that support these features. Any other is left out, or refused by its name."""
    kept = []
    for plugin in plugins:
        if (scope := scope_of(kind, plugin)).covers(features):
            kept.append(plugin)
        elif are_required:
            hint = "" if _declares_for_itself(kind, plugin) else HOW_TO_DECLARE
            scope.require(features, hint + _alternatives(kind, features))
    return tuple(kept)


def _alternatives(kind: Kind, features: Features) -> str:
    names = [
        name
        for name in installed(kind)
        if is_built_in(kind, name) and scope_of(kind, load(kind, name)).covers(features)
    ]
    return f". Use {' or '.join(filter(None, (', '.join(names[:-1]), names[-1])))}" if names else ""
