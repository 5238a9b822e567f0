"""How high to set the tentative upper bound of each label search.

A search assumes that some schedule is cheaper than this bound, and prunes all that is not. The
searches under the optimum are wasted, and so is the part of the last one above it. Both stay
small if each search makes a few times the labels of the one before.
"""

import math

LABEL_GROWTH = 4
# While labels are few, they grow with about this power of the room above the floor.
POWER = 6
# A search with fewer than the cheap labels over this says nothing of their growth.
MEASURABLE = 3
# The best schedule itself is the target, if it is at most this share of a step further.
REACH = 0.5
# On a large network labels grow far more steeply. A search would overshoot by far if it aimed at
# more of them, or added more than this share to the room.
MOST_CHEAP_LABELS, LONGEST_STEP = 1_200_000, 0.4


class TentativeBounds:
    """`floor` is the network's bound, and the *room* is how far a search aims above it.

    Making `cheap` labels takes no longer than preparing a search does.
    """

    def __init__(self, floor: int, cheap: int) -> None:
        self._floor, self._cheap = floor, min(cheap, MOST_CHEAP_LABELS)
        self._longest = LONGEST_STEP if cheap > MOST_CHEAP_LABELS else 1
        self._searches: list[tuple[int, int]] = []

    def record(self, target: int, labels: int) -> None:
        self._searches.append((target, labels))

    def next_target(self, bound: int, objective: int) -> int:
        """The bound that the next search should prove, unless it finds a schedule below."""
        room = bound - self._floor
        step = min(self._step(room), self._longest * room)
        if objective - bound <= (1 + REACH) * step:
            return objective
        return bound + max(round(step), 1)

    def _step(self, room: int) -> float:
        if not self._searches:
            return room
        target, labels = self._searches[-1]
        growth = max(LABEL_GROWTH, self._cheap / labels)
        lower, fewer = self._searches[-2] if len(self._searches) > 1 else (0, labels)
        # Later they grow at most exponentially.
        if labels > fewer > self._cheap / MEASURABLE:
            return (target - lower) * math.log(growth) / math.log(labels / fewer)
        step: float = room * (growth ** (1 / POWER) - 1)
        return step
