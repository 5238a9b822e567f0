"""A variant of an experiment: its options, checked and spelled out in full.

Two variants that mean the same get the same options, and so share their runs.
"""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from bnc.bounds import CUTS_OF, cut_classes
from bnc.engine.options import (
    AUTO,
    BRANCH_AND_CUT,
    DEFAULT_CUTS,
    CutPolicy,
    default_branching,
    make_plan,
)
from bnc.lab.parcels import Parcel, pack
from bnc.lab.sections import require_keys, value_of, within
from bnc.lab.sweeps import swept
from bnc.plugins.discovery import (
    BRANCHING_RULE,
    CONSTRAINT,
    HEURISTIC,
    SEPARATOR,
    is_built_in,
    load_all,
)
from bnc.plugins.specs import listed, parse
from bnc.support.errors import InputError, require_amount, require_choice, require_count

PLUGIN_LISTS, SINGLE_PLUGINS = ("cuts", "heuristics", "constraints"), ("method", "branching")
OPTION_KEYS = (
    *SINGLE_PLUGINS,
    *PLUGIN_LISTS,
    *("cut_policy", "reduce", "reduced_cost_fixing", "gap", "relaxation", "horizon", "threads"),
)


class Variant(NamedTuple):
    name: str
    is_hidden: bool
    options: dict[str, Any]
    files: dict[str, Parcel]
    """Each plug-in file, under the name that `options` uses for it."""
    own_plugins: tuple[str, ...] = ()
    """The names of its cut classes, heuristics and branching rule that are not built in."""

    @property
    def rules(self) -> tuple[object, ...]:
        """Variants have the same optimum only if these are equal."""
        return *sorted(self.options.get("constraints", [])), self.options.get("horizon")


def read_variants(section: dict[str, Any], common: dict[str, Any], folder: Path) -> list[Variant]:
    """One, unless the section has a sweep."""
    require_keys(section, ("name", "hidden", "sweep", *OPTION_KEYS))
    policy = value_of(common, "cut_policy", dict, {}) | value_of(section, "cut_policy", dict, {})
    merged = common | section | ({"cut_policy": policy} if policy else {})
    return [read_variant(each, folder) for each in swept(merged)]


def read_variant(section: dict[str, Any], folder: Path) -> Variant:
    given = {key: value for key, value in section.items() if key in OPTION_KEYS}
    if policy := given.get("cut_policy"):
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
    paths: list[str] = []

    def located(file: str) -> str:
        paths.append(str(folder / file))
        return paths[-1]

    given = map_plugin_files(given, located)
    options = _relaxation_options(given) if "relaxation" in given else _solve_options(given)
    packed = pack(paths)
    return Variant(
        value_of(section, "name", str),
        value_of(section, "hidden", bool, False),
        map_plugin_files(options, lambda file: packed[file][0]),
        dict(packed.values()),
        _own_plugins(given),
    )


def map_plugin_files(options: dict[str, Any], rename: Callable[[str], str]) -> dict[str, Any]:
    """The options with the file of each `file.py:Class` renamed, and parameters written alike."""

    def renamed(text: str) -> str:
        spec = parse(text)
        return str(spec._replace(file=spec.file and rename(spec.file)))

    singles = {key: renamed(options[key]) for key in SINGLE_PLUGINS if key in options}
    lists = {key: list(map(renamed, options[key])) for key in PLUGIN_LISTS if key in options}
    return options | singles | lists


def _own_plugins(given: dict[str, Any]) -> tuple[str, ...]:
    rules = [given["branching"]] if "branching" in given else []
    lists = {SEPARATOR: given.get("cuts", []), HEURISTIC: given.get("heuristics", [])}
    return tuple(
        plugin.name
        for kind, specs in (lists | {BRANCHING_RULE: rules}).items()
        for spec, plugin in zip(map(parse, specs), load_all(kind, specs), strict=True)
        if spec.file is not None or not is_built_in(kind, spec.name)
    )


def _solve_options(given: dict[str, Any]) -> dict[str, Any]:
    gap = given.pop("gap", 0.0)
    require_amount("gap", gap)
    extras = _extras(
        given.pop("constraints", []), given.pop("horizon", None), given.pop("threads", 1)
    )
    plan = make_plan(**given)
    if plan.method not in (AUTO, BRANCH_AND_CUT):
        return {"method": given["method"], "gap": float(gap)} | extras
    heuristics = given.get("heuristics", [heuristic.name for heuristic in plan.heuristics])
    options = {"method": plan.method, "gap": float(gap), "heuristics": heuristics} | extras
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


def _extras(constraints: list[str], horizon: object, threads: Any) -> dict[str, Any]:
    """Only those that are set, so that a run without any keeps its digest."""
    load_all(CONSTRAINT, constraints)
    extras: dict[str, Any] = {"constraints": constraints} if constraints else {}
    if horizon is not None:
        require_amount("horizon", horizon)
        extras["horizon"] = horizon
    require_count("threads", threads, least=1)
    if threads > 1:
        extras["threads"] = threads
    return extras


def _relaxation_options(given: dict[str, Any]) -> dict[str, Any]:
    """A root LP with the cuts of its relaxation, and with any that the variant adds."""
    with within("with a relaxation"):
        require_keys(given, ("relaxation", "cuts", "heuristics"))
    require_choice("relaxation", given["relaxation"], CUTS_OF)
    cuts = cut_classes(given["relaxation"], given.get("cuts", []))
    plan = make_plan(cuts=cuts, heuristics=given.get("heuristics"), reduce=False)
    heuristics = given.get("heuristics", [heuristic.name for heuristic in plan.heuristics])
    return {"relaxation": "lp", "cuts": cuts, "heuristics": heuristics}
