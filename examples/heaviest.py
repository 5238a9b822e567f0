class Heaviest:
    """Split the heaviest job that the LP solution starts more than once, after its first start."""

    name = "heaviest"

    def branch(self, point):
        job, start, value = point.support
        split = [(point.w[j], j, s) for j, s, x in zip(job, start, value, strict=True) if x < 0.999]
        if not split:
            return None
        _, j, _ = max(split)
        first = start[job == j].min()
        return [[(j, first + 1, point.x.shape[1])], [(j, 0, first + 1)]]
