"""Branching on an assignment constraint."""

import numpy as np

import bnc


class GubDichotomy:
    """Split the job whose LP starts lie furthest apart at its mean start time."""

    name = "gub"

    def branch(self, point: bnc.Point) -> list[list[tuple[int, int, int]]] | None:
        job, start, _ = point.support
        jobs = np.arange(len(point.p))
        first = start[np.searchsorted(job, jobs)]
        last = start[np.searchsorted(job, jobs, side="right") - 1]
        j = int(np.argmax(last - first))
        if first[j] == last[j]:
            return None
        # Both children must lose part of the point, even when rounding moves the mean to an end.
        split = int(np.clip(np.floor(point.mean_start[j]), first[j], last[j] - 1)) + 1
        return [[(j, split, point.x.shape[1])], [(j, 0, split)]]
