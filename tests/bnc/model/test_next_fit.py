import random

from bnc.model.breaks import next_fit
from bnc.model.breaks import next_fit, next_longer_gaps


def test_skipping_short_gaps_finds_what_trying_each_does():
    draw = random.Random(1)
    for _ in range(200):
        stops = sorted(draw.sample(range(60), draw.randint(0, 20)))
        gaps = Gaps(stops)
        for start, length in ((draw.randint(-3, 65), draw.randint(0, 12)) for _ in range(30)):
            assert gaps.next_fit(start, length) == next_fit(stops, start, length)
