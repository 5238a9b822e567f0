"""The methods take turns, in rounds that grow."""

import math

from bnc.algorithms.min_max import by_carlier
from bnc.algorithms.min_max.improving import Improving
from bnc.algorithms.min_max.rounds import Rounds
from bnc.algorithms.min_max.targets import Targets
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import StageChoice
from bnc.support.jit.compilation import loading

# Without these, the makespan is the length of a tour.
BINDING = {"release-dates", "deadlines", "precedence", "falling-costs"}


def search(run: Run, primal: Primal, rounds: Rounds) -> None:
    run.enter("carlier")
    targets = Targets(run)
    run.check_overrun()
    by_carlier.begin(run, targets)
    is_exact = by_carlier.is_exact(targets.jobs)
    if "carlier" not in (without := run.tuning[StageChoice].without):
        by_carlier.search(run, targets, rounds.plain_seconds if is_exact else rounds.first_seconds)
    if run.proved:
        return
    with loading():
        from bnc.algorithms.min_max.with_setups import WithSetups
    methods, improving = WithSetups(run, targets), Improving(run, primal, rounds)

    def dispatch(seconds: float) -> None:
        methods.dispatch(seconds * rounds.dispatching_share)

    def improve(seconds: float) -> None:
        factor = rounds.heuristics_with_families if targets.jobs.has_families else 1
        if seconds >= rounds.heuristics_from:
            improving.take_turn(factor * seconds)

    def tour(seconds: float) -> None:
        if run.windows.objective.is_makespan and not run.features & BINDING:
            methods.tour(seconds * rounds.salesman_share, max(seconds, rounds.salesman_seconds))
        else:
            methods.tour(seconds, seconds)

    def branch(seconds: float) -> None:
        by_carlier.search(run, targets, seconds if is_exact else seconds * rounds.relaxed_share)

    stages = (
        ("heuristics", dispatch),
        ("lot-sizing", methods.size_lots),
        ("set-search", methods.search_all),
        ("heuristics", improve),
        ("tours", tour),
        ("set-search", methods.search_bottlenecks),
        ("carlier", branch),
    )
    turns = [turn for name, turn in stages if name not in without]
    with improving:
        for seconds in rounds.seconds(math.isfinite(run.seconds_left)):
            for turn in turns:
                turn(seconds)
                if run.proved:
                    return
                run.check_limits()
        improving.finish()
