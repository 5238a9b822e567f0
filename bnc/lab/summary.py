"""From an experiment's stored runs to the figures of its table."""

from collections import Counter
from typing import NamedTuple

from bnc.lab.config import Config
from bnc.lab.metrics import AGGREGATES, LP_ERROR, Outcome, metric
from bnc.lab.run_store import RunStore
from bnc.lab.supervisor import FAILURES
from bnc.lab.tasks import Cell, tasks_of


class Figure(NamedTuple):
    value: float | None
    published: float | None
    is_partial: bool
    """Some run behind it timed out or failed."""


class Row(NamedTuple):
    group: str
    statistic: str
    figures: list[Figure]


class Summary(NamedTuple):
    title: str
    variants: list[str]
    rows: list[Row]
    notes: list[str]
    contradictions: list[str]


def load_outcomes(config: Config, store: RunStore) -> dict[Cell, Outcome]:
    return {cell: found for cell, task in tasks_of(config) if (found := store.load(task))}


def mishap(outcome: Outcome) -> str | None:
    if outcome["status"] in (*FAILURES, "unsupported"):
        return str(outcome["status"])
    stopped_by = outcome.get("stopped_by")
    return {"time-limit": "timed out", "gap-limit": None}.get(stopped_by or "", stopped_by)


def summarise(config: Config, outcomes: dict[Cell, Outcome]) -> Summary:
    rules = {variant.name: variant.rules for variant in config.variants}
    # A table's optimum holds where a variant adds no rule.
    optima: dict[tuple[int, tuple[object, ...]], float | None] = {
        (number, (None,)): instance.optimum for number, instance in enumerate(config.instances)
    } | {
        (cell.instance, rules[cell.variant]): outcome["objective"]
        for cell, outcome in outcomes.items()
        if outcome["status"] == "optimal"
    }
    skipped = {
        cell.instance
        for cell, outcome in outcomes.items()
        if cell.variant == config.skip_integral and outcome.get("integral")
    }
    runs: dict[tuple[str, str], list[tuple[Outcome, float | None]]] = {
        (group, variant.name): [] for group in config.groups for variant in config.variants
    }
    for cell, outcome in outcomes.items():
        if cell.instance not in skipped:
            group = config.instances[cell.instance].group
            runs[group, cell.variant].append(
                (outcome, optima.get((cell.instance, rules[cell.variant])))
            )

    rows = []
    for group in config.groups:
        for statistic in config.statistics:
            figures = []
            for column, variant in enumerate(config.shown):
                behind = runs[group, variant.name]
                measured = [metric(statistic.metric)(*run) for run in behind]
                values = [value + 0 for value in measured if value is not None]
                figures.append(
                    Figure(
                        AGGREGATES[statistic.aggregate](values) if values else None,
                        statistic.published[group][column]
                        if group in statistic.published
                        else None,
                        any(mishap(run[0]) for run in behind) or 0 < len(values) < len(behind),
                    )
                )
            rows.append(Row(group, statistic.name, figures))

    notes = []
    for (group, name), behind in runs.items():
        if counts := Counter(filter(None, (mishap(outcome) for outcome, _ in behind))):
            listed = ", ".join(f"{count} {what}" for what, count in counts.items())
            notes.append(f"* {name} on {group}: of {len(behind)} runs, {listed}.")
    if notes:
        notes.append("A timed-out run counts as it stood at the limit. A failed run is left out.")
    notes += _uncalled(config, outcomes)
    if skipped:
        notes.append(f"{len(skipped)} instances with an integral LP solution are left out.")
    shown = [variant.name for variant in config.shown]
    return Summary(config.title, shown, rows, notes, contradictions(config, outcomes))


def _uncalled(config: Config, outcomes: dict[Cell, Outcome]) -> list[str]:
    """A run that never called a plug-in says nothing of it, not even that it is valid."""
    called: dict[str, list[dict[str, object]]] = {variant.name: [] for variant in config.variants}
    for cell, outcome in outcomes.items():
        if "plugins" in outcome:
            called[cell.variant].append(outcome["plugins"])
    return [
        f"{variant.name}: {name!r} was never called in {count} of {len(called[variant.name])} "
        "runs, which ended before its turn."
        for variant in config.variants
        for name in variant.own_plugins
        if (count := sum(name not in names for names in called[variant.name]))
    ]


def contradictions(config: Config, outcomes: dict[Cell, Outcome]) -> list[str]:
    """No run's bound may exceed the value of another run's schedule, under the same rules."""
    rules = {variant.name: variant.rules for variant in config.variants}
    bounds: dict[tuple[int, object], tuple[float, str]] = {}
    values: dict[tuple[int, object], tuple[float, str]] = {}
    for (instance, variant, _), outcome in outcomes.items():
        # A known optimum comes from no variant, and is that of the plain problem.
        key = instance, rules.get(variant, (None,))
        bound = float("inf") if outcome["status"] == "infeasible" else outcome.get("bound")
        if bound is not None:
            if outcome["status"] == "relaxed":
                bound -= LP_ERROR * max(1, abs(bound) * LP_ERROR)
            bounds[key] = max(bounds.get(key, (bound, variant)), (bound, variant))
        if (value := outcome.get("objective")) is not None:
            values[key] = min(values.get(key, (value, variant)), (value, variant))
    return [
        f"{config.instances[key[0]].label}: {bounds[key][1]!r} proves at least "
        f"{bounds[key][0]}, but {finder!r} found a schedule of {value}"
        for key, (value, finder) in values.items()
        if key in bounds and bounds[key][0] > value
    ]
