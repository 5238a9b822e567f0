"""A variant of an experiment: its options, checked and spelled out in full.

Two variants that mean the same get the same options, and so share their runs.
"""

import hashlib
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from bnc.bounds import CUTS_OF
from bnc.engine.options import (
    AUTO,
    BRANCH_AND_CUT,
    DEFAULT_CUTS,
    CutPolicy,
    default_branching,
    make_plan,
)
from bnc.formats.files import read_text
from bnc.lab.sections import require_keys, value_of, within
from bnc.plugins.discovery import CONSTRAINT, listed, load_all
from bnc.support.errors import InputError, require_amount, require_choice

PLUGIN_LISTS, SINGLE_PLUGINS = ("cuts", "heuristics", "constraints"), ("method", "branching")
OPTION_KEYS = (
    *SINGLE_PLUGINS,
    *PLUGIN_LISTS,
    *("cut_policy", "reduce", "reduced_cost_fixing", "gap", "relaxation", "horizon"),
)


class Variant(NamedTuple):
    name: str
    is_hidden: bool
    options: dict[str, Any]
    files: dict[str, str]
    """The text of each plug-in file, under the name that `options` uses for it."""

    @property
    def rules(self) -> tuple[object, ...]:
        """Variants have the same optimum only if these are equal."""
        return *sorted(self.options.get("constraints", [])), self.options.get("horizon")


def read_variant(section: dict[str, Any], common: dict[str, Any], folder: Path) -> Variant:
    require_keys(section, ("name", "hidden", *OPTION_KEYS))
    given = {key: value for key, value in (common | section).items() if key in OPTION_KEYS}
    policy = value_of(common, "cut_policy", dict, {}) | value_of(section, "cut_policy", dict, {})
    if policy:
        with within("cut_policy"):
            require_keys(policy, CutPolicy.__dataclass_fields__)
            given["cut_policy"] = CutPolicy(**policy)
    for key in PLUGIN_LISTS:
        if key in given:
            given[key] = listed(given[key])
            if not all(isinstance(spec, str) for spec in given[key]):
                raise InputError(f"{key} must list names or file.py:Class, not {given[key]!r}")
    for key in SINGLE_PLUGINS:
        value_of(given, key, str, None)
    given = map_plugin_files(given, lambda file: str(folder / file))
    options = _relaxation_options(given) if "relaxation" in given else _solve_options(given)

    files = {}

    def pack(file: str) -> str:
        text = read_text(Path(file))
        name = f"{Path(file).stem}-{hashlib.sha256(text.encode()).hexdigest()[:16]}.py"
        files[name] = text
        return name

    name, is_hidden = value_of(section, "name", str), value_of(section, "hidden", bool, False)
    return Variant(name, is_hidden, map_plugin_files(options, pack), files)


def map_plugin_files(options: dict[str, Any], rename: Callable[[str], str]) -> dict[str, Any]:
    """The options with the file of each `file.py:Class` renamed."""

    def renamed(spec: str) -> str:
        file, _, class_name = spec.rpartition(":")
        return f"{rename(file)}:{class_name}" if file.endswith(".py") else spec

    singles = {key: renamed(options[key]) for key in SINGLE_PLUGINS if key in options}
    lists = {key: list(map(renamed, options[key])) for key in PLUGIN_LISTS if key in options}
    return options | singles | lists


def _solve_options(given: dict[str, Any]) -> dict[str, Any]:
    gap = given.pop("gap", 0.0)
    require_amount("gap", gap)
    rules = _rules(given.pop("constraints", []), given.pop("horizon", None))
    plan = make_plan(**given)
    if plan.method not in (AUTO, BRANCH_AND_CUT):
        return {"method": given["method"], "gap": float(gap)} | rules
    heuristics = given.get("heuristics", [heuristic.name for heuristic in plan.heuristics])
    options = {"method": plan.method, "gap": float(gap), "heuristics": heuristics} | rules
    if plan.method == AUTO:
        return options
    parts = plan.load_parts()
    return options | {
        "cuts": given.get("cuts", list(DEFAULT_CUTS)),
        "branching": given.get("branching", default_branching(plan.reduce)),
        "cut_policy": asdict(parts.policy),
        "reduce": plan.reduce,
        "reduced_cost_fixing": parts.reduced_cost_fixing,
    }


def _rules(constraints: list[str], horizon: object) -> dict[str, Any]:
    """Only those that are set, so that a run without any keeps its digest."""
    load_all(CONSTRAINT, constraints)
    rules: dict[str, Any] = {"constraints": constraints} if constraints else {}
    if horizon is not None:
        require_amount("horizon", horizon)
        rules["horizon"] = horizon
    return rules


def _relaxation_options(given: dict[str, Any]) -> dict[str, Any]:
    """A root LP with the cuts of its relaxation, and with any that the variant adds."""
    with within("with a relaxation"):
        require_keys(given, ("relaxation", "cuts", "heuristics"))
    require_choice("relaxation", given["relaxation"], CUTS_OF)
    cuts = CUTS_OF[given["relaxation"]] + given.get("cuts", [])
    plan = make_plan(cuts=cuts, heuristics=given.get("heuristics"), reduce=False)
    heuristics = given.get("heuristics", [heuristic.name for heuristic in plan.heuristics])
    return {"relaxation": "lp", "cuts": cuts, "heuristics": heuristics}
