"""Heuristics that misbehave, for the experiment runner to survive. Each run leaves a mark."""

import os
import time
from pathlib import Path


class Marking:
    name, when, seconds = "marking", "start", 0

    def propose(self, point):
        os.write(1, b"noise on standard output\n")
        with Path(os.environ["BNC_TEST_MARKS"]).open("a") as marks:
            marks.write(f"{point.r.tolist()}\n")
        time.sleep(self.seconds)
        return [range(len(point.p))]


class Slow(Marking):
    seconds = 0.25


class Raising(Marking):
    def propose(self, point):
        raise ZeroDivisionError("from the plug-in")


class Dying(Marking):
    def propose(self, point):
        os._exit(9)


class Hanging(Marking):
    seconds = 1000


class Hungry(Marking):
    def propose(self, point):
        self.hoard = b"x" * 2**29
        time.sleep(1000)


class Listening(Marking):
    def propose(self, point):
        assert os.read(0, 1) == b""
        return super().propose(point)


class Discarding:
    """A branching rule that throws the optimum away."""

    name = "discarding"

    def branch(self, point):
        return []
