from shop_features import FEATURES

import bnc


class NotBefore:
    name, supported_features = "not-before", FEATURES

    def __init__(self, step):
        self.step = step

    def separate(self, point):
        if point.x[0, : self.step].sum() > 0.001:
            yield bnc.Cut([(0, 0, self.step)], rhs=0)


class Rotated:
    name, when, supported_features = "rotated", "start", FEATURES

    def __init__(self, by):
        self.by = by

    def propose(self, point):
        jobs = list(range(len(point.p)))
        yield jobs[self.by :] + jobs[: self.by]
