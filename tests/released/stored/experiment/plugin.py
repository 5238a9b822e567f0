class Backwards:
    name, when = "backwards", "start"

    def propose(self, point):
        yield range(len(point.p))[::-1]
