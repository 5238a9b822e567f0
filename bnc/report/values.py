"""What a plan costs by each term and goal.

After a replanning, only its timeline knows the set-ups from jobs that have left the file.
"""

from bnc.checking import costs
from bnc.model.objective import Objective
from bnc.model.terms import Term
from bnc.model.timeline import Timeline
from bnc.model.units import Exact


def goal_value(timeline: Timeline, goal: Objective) -> Exact:
    return sum(factor * term_value(timeline, term) for term, factor in goal.terms.items())


def term_value(timeline: Timeline, term: Term) -> Exact:
    match term.name:
        case "setup-time":
            return sum(timeline.setups.values())
        case "changeovers":
            return len(timeline.setups)
        case "setup-cost":
            return sum(timeline.setup_costs.values())
    return costs.term_value(term.name, timeline.problem, timeline.solution)
