import numpy as np


class Strong:
    """Probe splits of the most undecided jobs, and take the one that raises both bounds most."""

    name = "strong"

    def __init__(self, candidates=5):
        self.candidates = candidates

    def branch(self, point):
        job, start, value = point.support
        doubt = np.bincount(job, value * np.abs(start - point.mean_start[job]), len(point.p))
        splits = []
        for j in np.argsort(-doubt * (1 + point.w))[: self.candidates].tolist():
            if len(own := start[job == j]) > 1:
                split = int(np.clip(point.mean_start[j], own[0], own[-1] - 1)) + 1
                children = [[(j, split, point.x.shape[1])], [(j, 0, split)]]
                gains = [point.probe(child) - point.lp_value + 1e-6 for child in children]
                if np.inf in gains:
                    # The starts that one child forbids are all that the other has for this job.
                    point.forbid(children[1 - gains.index(np.inf)])
                    return None
                splits.append((gains[0] * gains[1], children))
        return max(splits)[1] if splits else None
