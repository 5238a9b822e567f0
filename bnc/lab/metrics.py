"""What can be measured in one run, and how the measurements of many are summed up."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import Any

from bnc.model.result import relative_gap

Outcome = dict[str, Any]
Metric = Callable[[Outcome, float | None], float | None]

# An LP value may be this far off.
LP_ERROR = 1e-4
SHIFT = 1.0


def _field(name: str) -> Metric:
    return lambda outcome, _: outcome.get(name)


def _percent_off(name: str) -> Metric:
    def measure(outcome: Outcome, optimum: float | None) -> float | None:
        if optimum is None or outcome.get(name) is None:
            return None
        return float(100 * abs(outcome[name] - optimum) / max(abs(optimum), 1))

    return measure


def _gap(outcome: Outcome, _: float | None) -> float | None:
    if outcome.get("objective") is None or outcome.get("bound") is None:
        return None
    return float(100 * relative_gap(outcome["objective"], outcome["bound"]))


def _of_last_goal(measure: Metric) -> Metric:
    return lambda outcome, _: measure(outcome["then"][-1], None) if outcome.get("then") else None


def _closed(outcome: Outcome, optimum: float | None) -> float | None:
    if optimum is None or outcome.get("bound") is None:
        return None
    return bool(outcome["bound"] > optimum - 1 + LP_ERROR)


def has_gap(first_lp: float, optimum: float) -> bool:
    return optimum > first_lp + LP_ERROR * max(1, abs(optimum) * LP_ERROR)


def share_closed(bound: float, first_lp: float, optimum: float) -> float:
    """In percent, of a gap that there is."""
    return min(max(100 * (bound - first_lp) / (optimum - first_lp), 0.0), 100.0)


def _gap_closed(outcome: Outcome, optimum: float | None) -> float | None:
    bound, first_lp = outcome.get("bound"), outcome.get("first_lp")
    if optimum is None or bound is None or first_lp is None or not has_gap(first_lp, optimum):
        return None
    return share_closed(bound, first_lp, optimum)


def _separator_seconds(outcome: Outcome, _: float | None) -> float | None:
    if "plugins" not in outcome:
        return None
    plugins = outcome["plugins"]
    return float(sum(plugins[name]["seconds"] for name in outcome["cuts"] if name in plugins))


def _preemptive_ratio(outcome: Outcome, _: float | None) -> float | None:
    if outcome.get("objective") is None or not outcome.get("preemptive"):
        return None
    return float(outcome["objective"] / outcome["preemptive"])


def _geomean(values: Sequence[float], shift: float) -> float:
    if min(values) <= -shift:
        return math.nan
    return statistics.geometric_mean(value + shift for value in values) - shift


def metric(name: str) -> Metric:
    """One of METRICS, or else a field of the outcome."""
    return METRICS.get(name) or _field(name)


METRICS: dict[str, Metric] = {
    **{name: _field(name) for name in ("seconds", "nodes", "objective", "bound", "integral")},
    **{name: _field(name) for name in ("megabytes", "guarantee", "skipped", "cpu_seconds")},
    "separator_seconds": _separator_seconds,
    "then_objective": _of_last_goal(_field("objective")),
    "then_gap": _of_last_goal(_gap),
    "preemptive_ratio": _preemptive_ratio,
    "cuts": lambda outcome, _: sum(outcome["cuts"].values()) if "cuts" in outcome else None,
    "solved": lambda outcome, _: outcome["status"] in ("optimal", "infeasible"),
    "gap": _gap,
    "bound_gap": _percent_off("bound"),
    "schedule_gap": _percent_off("objective"),
    "closed": _closed,
    "gap_closed": _gap_closed,
}
AGGREGATES: dict[str, Callable[[Sequence[float]], float]] = {
    "mean": statistics.fmean,
    "median": statistics.median,
    "geomean": lambda values: _geomean(values, 0.0),
    "shifted-geomean": lambda values: _geomean(values, SHIFT),
    "stdev": statistics.pstdev,
    "min": min,
    "max": max,
    "sum": sum,
}
