import numpy as np


class MeanEnd:
    """Order the jobs by their mean completion time in the LP solution."""

    name = "mean-end"

    def propose(self, point):
        yield np.argsort(point.mean_start + point.p)
