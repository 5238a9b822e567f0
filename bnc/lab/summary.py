"""From an experiment's stored runs to the figures of its table."""

from collections import Counter
from typing import NamedTuple

from bnc.lab.config import Config
from bnc.lab.metrics import AGGREGATES, LP_ERROR, Outcome, has_gap, metric
from bnc.lab.run_store import RunStore
from bnc.lab.supervisor import FAILURES
from bnc.lab.tasks import Cell, tasks_of
from bnc.lab.variants import Variant

MOST_NAMED_SITTINGS = 4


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
    if stopped_by == "time-limit" and "bound" not in outcome:
        return "timed out under an earlier bnc, which stored no bound to count"
    return {"time-limit": "timed out", "gap-limit": None}.get(stopped_by or "", stopped_by)


class Counted(NamedTuple):
    outcome: Outcome
    """With "first_lp", the value of its instance's LP before any cut, if some run knows that."""
    optimum: float | None

    @property
    def lacks_gap(self) -> bool:
        first_lp = self.outcome["first_lp"]
        return not (first_lp is None or self.optimum is None or has_gap(first_lp, self.optimum))


def counted_runs(config: Config, outcomes: dict[Cell, Outcome]) -> dict[Cell, Counted]:
    """Those that `skip_integral` leaves, with what all runs together know of their instances."""
    rules = {variant.name: variant.rules for variant in config.variants}
    # A table's optimum holds where a variant adds no rule.
    optima: dict[tuple[int, tuple[object, ...]], float | None] = {
        (number, (None,)): instance.optimum for number, instance in enumerate(config.instances)
    }
    first_lps, skipped = {}, set()
    for cell, outcome in outcomes.items():
        key = cell.instance, rules[cell.variant]
        if outcome["status"] == "optimal":
            optima[key] = outcome["objective"]
        if (first_lp := _first_lp(outcome)) is not None:
            first_lps[key] = first_lp
        if cell.variant == config.skip_integral and outcome.get("integral"):
            skipped.add(cell.instance)
    return {
        cell: Counted(outcome | {"first_lp": first_lps.get(key)}, optima.get(key))
        for cell, outcome in outcomes.items()
        if (key := (cell.instance, rules[cell.variant]))[0] not in skipped
    }


def _first_lp(outcome: Outcome) -> float | None:
    if "rises" in outcome:
        return outcome["rises"][0][1] if outcome["rises"] else None
    # Earlier versions stored only the last LP's value.
    is_uncut = outcome["status"] == "relaxed" and not any(outcome["cuts"].values())
    return outcome["bound"] if is_uncut else None


def summarise(config: Config, outcomes: dict[Cell, Outcome]) -> Summary:
    counted = counted_runs(config, outcomes)
    skipped = {cell.instance for cell in outcomes.keys() - counted.keys()}
    runs: dict[tuple[str, str], list[Counted]] = {
        (group, variant.name): [] for group in config.groups for variant in config.variants
    }
    for cell, run in counted.items():
        runs[config.instances[cell.instance].group, cell.variant].append(run)

    rows = []
    for group in config.groups:
        for statistic in config.statistics:
            figures = []
            for column, variant in enumerate(config.shown):
                behind = runs[group, variant.name]
                if statistic.metric == "gap_closed":
                    behind = [run for run in behind if not run.lacks_gap]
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
    if any(statistic.metric == "gap_closed" for statistic in config.statistics):
        notes += _without_share(counted)
    shown = [variant.name for variant in config.shown]
    notes += _mixed_sittings({cell: outcomes[cell] for cell in counted if cell.variant in shown})
    return Summary(config.title, shown, rows, notes, contradictions(config, outcomes))


def _without_share(counted: dict[Cell, Counted]) -> list[str]:
    lacks = {
        "whose LP has no gap": {cell.instance for cell, run in counted.items() if run.lacks_gap},
        "whose optimum no variant has proved": {
            cell.instance for cell, run in counted.items() if run.optimum is None
        },
        'whose first LP is not known; a variant with relaxation = "lp" gives it': {
            cell.instance for cell, run in counted.items() if run.outcome["first_lp"] is None
        },
    }
    return [
        f"The gap closed leaves out {len(instances)} instance{'s' * (len(instances) > 1)} {lack}."
        for lack, instances in lacks.items()
        if instances
    ]


def _mixed_sittings(outcomes: dict[Cell, Outcome]) -> list[str]:
    """A sitting is one command's batch of runs. The machine, or its load, may differ in another."""
    variants: dict[str, dict[str, None]] = {}
    for cell, outcome in outcomes.items():
        if "seconds" in outcome:
            variants.setdefault(outcome.get("sitting", ""), {})[cell.variant] = None
    if len(variants) < 2:
        return []
    named = "; ".join(
        f"{sitting[:19].replace('T', ' ') + ' UTC' if sitting else 'undated'}: {', '.join(names)}"
        for sitting, names in sorted(variants.items())
    )
    detail = f" ({named})" * (len(variants) <= MOST_NAMED_SITTINGS)
    return [f"This table mixes runs from {len(variants)} sittings{detail}. Times may not compare."]


def _uncalled(config: Config, outcomes: dict[Cell, Outcome]) -> list[str]:
    """A run that never called a plug-in says nothing of it, not even that it is valid."""
    called: dict[str, list[dict[str, object]]] = {variant.name: [] for variant in config.variants}
    for cell, outcome in outcomes.items():
        if "plugins" in outcome:
            called[cell.variant].append(outcome["plugins"])
    return [
        f"{variant.name}: {name!r} was never called in {count} of {len(called[variant.name])} "
        f"runs, which ended{' or reached max_rounds' * _limits_rounds(variant)} before its turn."
        for variant in config.variants
        for name in variant.own_plugins
        if (count := sum(name not in names for names in called[variant.name]))
    ]


def _limits_rounds(variant: Variant) -> bool:
    return variant.options.get("cut_policy", {}).get("max_rounds") is not None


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
