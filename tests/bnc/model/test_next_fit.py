import random
from itertools import count

from bnc.model.breaks import next_fit, next_longer_gaps


def test_it_finds_what_trying_each_start_does_whether_or_not_it_skips_gaps():
    draw = random.Random(1)
    for _ in range(200):
        stops = sorted(draw.sample(range(60), draw.randint(0, 20)))
        for start, length in ((draw.randint(-3, 65), draw.randint(0, 12)) for _ in range(30)):
            first = next(s for s in count(start) if not any(s < at < s + length for at in stops))
            assert next_fit(stops, start, length) == first
            assert next_fit(stops, start, length, next_longer_gaps(stops)) == first
