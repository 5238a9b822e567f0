"""An exact solver for scheduling jobs on one machine.

The names listed here are the public interface. Everything in a submodule is internal.
"""

from bnc.bounds import bound
from bnc.compilation import inner_kernel, kernel
from bnc.errors import InputError, InputWarning, PluginError, ScheduleError
from bnc.formats.instances import read
from bnc.options import CutPolicy
from bnc.plugins.point import Point, Support
from bnc.plugins.protocols import BranchingRule, Cut, Heuristic, Separator
from bnc.problem import Problem
from bnc.result import Progress, Result, Stats
from bnc.schedule import Slot, check
from bnc.solver import solve

__all__ = [
    "BranchingRule",
    "Cut",
    "CutPolicy",
    "Heuristic",
    "InputError",
    "InputWarning",
    "PluginError",
    "Point",
    "Problem",
    "Progress",
    "Result",
    "ScheduleError",
    "Separator",
    "Slot",
    "Stats",
    "Support",
    "bound",
    "check",
    "inner_kernel",
    "kernel",
    "read",
    "solve",
]
