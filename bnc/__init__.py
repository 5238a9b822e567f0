"""An exact solver for scheduling jobs on one machine.

The names listed here and in `bnc.relaxations` are the public interface. The rest is internal.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bnc import relaxations
    from bnc.bounds import bound
    from bnc.compilation import inner_kernel, kernel
    from bnc.errors import InputError, InputWarning, PluginError, ScheduleError
    from bnc.formats.instances import read
    from bnc.formats.schedules import read_schedule
    from bnc.objectives import Costs
    from bnc.online import OnlineScheduler
    from bnc.openshop.check import Operation
    from bnc.openshop.shop import OpenShopResult, open_shop
    from bnc.options import CutPolicy
    from bnc.plugins.point import Point, Support
    from bnc.plugins.protocols import BranchingRule, Cut, Heuristic, Separator, Starts
    from bnc.problem import Problem
    from bnc.result import Guarantee, Progress, Result, Stats
    from bnc.schedule import Slot, check
    from bnc.solver import solve

__all__ = [
    "BranchingRule",
    "Costs",
    "Cut",
    "CutPolicy",
    "Guarantee",
    "Heuristic",
    "InputError",
    "InputWarning",
    "OnlineScheduler",
    "OpenShopResult",
    "Operation",
    "PluginError",
    "Point",
    "Problem",
    "Progress",
    "Result",
    "ScheduleError",
    "Separator",
    "Slot",
    "Starts",
    "Stats",
    "Support",
    "bound",
    "check",
    "inner_kernel",
    "kernel",
    "open_shop",
    "read",
    "read_schedule",
    "relaxations",
    "solve",
]

_MODULES = (
    *("errors", "compilation", "problem", "objectives", "schedule", "result", "plugins.point"),
    *("plugins.protocols", "options", "formats.instances", "solver", "bounds", "online"),
    *("openshop.check", "openshop.shop", "formats.schedules"),
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Names are imported on first use, so that `bnc --help` does not wait for NumPy."""
        if name == "relaxations":
            return importlib.import_module("bnc.relaxations")
        for home in _MODULES if name in __all__ else ():
            if name in (members := vars(importlib.import_module(f"bnc.{home}"))):
                globals()[name] = members[name]
                return members[name]
        raise AttributeError(f"module 'bnc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
