"""Branching where the LP is most undecided about the weighted completion times."""

import numpy as np

import bnc

from .gub import GubDichotomy, split_at_mean


class WeightedDeviation:
    """Split the job with the largest weight times mean distance of its LP starts from their mean.

    That is about what either child must move in the objective. Unlike the range of the starts, it
    is not misled by a sliver of a job far from the rest.
    """

    name = "deviation"
    supported_features = GubDichotomy.supported_features

    def branch(self, point: bnc.Point) -> list[list[tuple[int, int, int]]] | None:
        job, start, value = point.support
        deviation = np.bincount(job, value * np.abs(start - point.mean_start[job]), len(point.p))
        is_split = np.bincount(job, minlength=len(point.p)) > 1
        j = int(np.lexsort((deviation, point.w * deviation, is_split))[-1])
        return split_at_mean(point, j) if is_split[j] else None
