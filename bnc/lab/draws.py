"""Random numbers that are the same in every version of Python, which promises only `random()`."""

import random


def uniform(stream: random.Random, count: int, least: int, most: int) -> list[int]:
    return [least + int(stream.random() * (most - least + 1)) for _ in range(count)]
