"""Forbidden changes, which a heuristic sees as set-ups that leave no time for any job."""

import numpy as np
from numpy.typing import NDArray

import bnc


def forbidden_changes(point: bnc.Point) -> NDArray[np.bool_]:
    """For each entry of `point.setups.between`."""
    if point.setups is None:
        return np.zeros((1, 1), np.bool_)
    is_forbidden: NDArray[np.bool_] = point.setups.between > max(point.latest.max(), 0)
    # No order has a group of one job after itself.
    alone = np.flatnonzero(np.bincount(point.setups.group[:-1]) == 1)
    is_forbidden[alone, alone] = False
    return is_forbidden


def allowed_setups(point: bnc.Point) -> NDArray[np.int64]:
    """`point.setups.between`, in which a forbidden change takes as long as the longest other."""
    if point.setups is None:
        return np.zeros((1, 1), np.int64)
    between, is_forbidden = point.setups.between, forbidden_changes(point)
    if not is_forbidden.any():
        return between
    return np.where(is_forbidden, between.max(where=~is_forbidden, initial=0), between)
