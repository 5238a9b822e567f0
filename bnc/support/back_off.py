"""Trying less often what keeps being in vain."""


class BackOff:
    """After each try in vain in a row, twice as many chances are skipped, up to `most`."""

    def __init__(self, most: int) -> None:
        self._most, self._pause, self._to_skip = most, 0, 0

    def skips(self) -> bool:
        """Count one chance, and say whether to let it go."""
        self._to_skip -= 1
        return self._to_skip >= 0

    def record(self, was_in_vain: bool) -> None:
        self._to_skip = self._pause = min(2 * self._pause + 1, self._most) if was_in_vain else 0
