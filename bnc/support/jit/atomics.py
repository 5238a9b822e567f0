"""Numbers that the threads of one kernel share, and ways for a thread to wait.

The bodies of these functions say what they mean, and `atomics_code` what they compile to.
"""

import threading
import time

from bnc.support.arrays import Ints

_adding = threading.Lock()


def publish(array: Ints, place: int, value: int) -> None:
    """A thread that reads this value with `published` also sees all that was written before it."""
    array[place] = value


def published(array: Ints, place: int) -> int:
    return int(array[place])


def fetch_add(array: Ints, place: int, amount: int) -> int:
    """Add in one step, and return the value from before."""
    with _adding:
        array[place] += amount
        return int(array[place]) - amount


def spin() -> None:
    """Tell the processor that this thread only waits. It keeps its core."""
    time.sleep(0)


def nap(microseconds: int) -> None:
    """Leave the core to other threads."""
    time.sleep(microseconds / 1e6)
