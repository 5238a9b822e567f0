"""Branching on the job in the next position. It needs costs that never fall with time."""

import numpy as np

import bnc


class Positional:
    """Try each job that can come next, in order of mean start time, depth first."""

    name = "positional"
    supported_features = (
        "release-dates deadlines precedence zero-lengths zero-length-precedence "
        "nonlinear-costs arbitrary-costs breaks min-max"
    )
    depth_first = True
    needs_regular = True

    def branch(self, point: bnc.Point) -> list[list[tuple[int, int, int]]] | None:
        allowed = point.allowed
        has_one_start = allowed.sum(axis=1) == 1
        unplaced = np.flatnonzero(point.p > 0)
        now = 0
        # The fixed positions are read from the node's bounds, so the rule keeps no state and
        # stays right when SCIP fixes a job by itself.
        while len(unplaced):
            # Only a job whose predecessors are placed can come next, or dominate another.
            free = unplaced[~point.precedes[np.ix_(unplaced, unplaced)].any(axis=0)]
            earliest = np.maximum(now, point.earliest[free])
            # Dominance: a job is not next if another could be completed before it starts.
            undominated = earliest < (earliest + point.p[free]).min()
            candidates = [
                (j, start)
                for j, start in zip(
                    free[undominated].tolist(), earliest[undominated].tolist(), strict=True
                )
                if start <= point.latest[j] and allowed[j, start]
            ]
            fixed = [(j, start) for j, start in candidates if has_one_start[j]]
            if not fixed:
                mean_start = point.mean_start
                candidates.sort(key=lambda candidate: mean_start[candidate[0]])
                return [[(j, 0, s), (j, s + 1, allowed.shape[1])] for j, s in candidates]
            j, start = fixed[0]
            now = start + int(point.p[j])
            unplaced = unplaced[unplaced != j]
        return None
