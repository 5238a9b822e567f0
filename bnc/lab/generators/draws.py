"""Random numbers that are the same in every version of Python, which promises only `random()`."""

import math
import random
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from statistics import NormalDist
from typing import TypeVar

Item = TypeVar("Item")


def uniform(stream: random.Random, count: int, least: int, most: int) -> list[int]:
    return [least + int(stream.random() * (most - least + 1)) for _ in range(count)]


def picks(stream: random.Random, count: int, items: Sequence[Item]) -> list[Item]:
    return [items[k] for k in uniform(stream, count, 0, len(items) - 1)]


def shuffled(stream: random.Random, items: Sequence[Item]) -> list[Item]:
    return sorted(items, key=lambda _: stream.random())


def log_normal(stream: random.Random, count: int, median: float, sigma: float) -> list[float]:
    quantile = NormalDist(0, sigma).inv_cdf
    # A share of exactly 0 has no quantile.
    return [median * math.exp(quantile(stream.random() or 0.5)) for _ in range(count)]


def zipf(stream: random.Random, count: int, ranks: int, exponent: float) -> list[int]:
    """Ranks from 0. The chance of rank k is in proportion to (k + 1) ** −exponent."""
    sums = list(accumulate((k + 1) ** -exponent for k in range(ranks)))
    return [bisect_left(sums, stream.random() * sums[-1]) for _ in range(count)]
