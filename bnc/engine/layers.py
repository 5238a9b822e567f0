"""Dynamic programming in layers, which becomes a beam search where a layer is too wide.

A *label* is a partial schedule, made by one step from its *parent* in the layer before. A search
supplies the labels, their extension and their dominance rules. The loop over the layers, the
trimming and the way back from a label to the root are here.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from bnc.support.arrays import Floats, Ints

Layer = TypeVar("Layer")
Links = tuple[NDArray[Any], ...]
"""Columns with a row for each label: first its parent's row, and then what its step has added."""


class LayeredSearch(ABC, Generic[Layer]):
    """One pass. A layer is whatever the search finds convenient, with a row for each label.

    Attributes:
        least_dropped: The least bound of a label that was dropped only for lack of room. So every
            schedule that the pass has missed costs at least this.
        held: The bytes of the links so far.
    """

    def __init__(self) -> None:
        self.least_dropped: float = math.inf
        self.held = 0
        # Labels are numbered in the order in which they are recorded, from 0 for the root. A record
        # has the number of its first label, that of the row 0 of their parents, and their links.
        self._records: list[tuple[int, int, Links]] = []
        self._labels, self._first_of_layer = 1, 0

    @abstractmethod
    def next_layer(self, layer: Layer, depth: int) -> Layer | None:
        """The children of these labels that are worth keeping. None gives the pass up."""

    @abstractmethod
    def links(self, layer: Layer) -> Links:
        """They outlive the layer, so they should not be views of a larger array."""

    @property
    def is_exact(self) -> bool:
        return self.least_dropped == math.inf

    def last_layer(self, layer: Layer, steps: int) -> Layer | None:
        """So many steps after the root's layer. None if no label gets that far."""
        for depth in range(steps):
            if (children := self.next_layer(layer, depth)) is None:
                self.least_dropped = -math.inf
                return None
            layer, first, links = children, self._labels, self.links(children)
            if not len(links[0]):
                return None
            self.record(links)
            self._first_of_layer = first
        return layer

    def trim(self, bounds: Ints | Floats, width: int) -> tuple[Ints, float]:
        """The rows of the `width` least bounds, in rising order, and the least of the others."""
        if len(bounds) <= width:
            return np.arange(len(bounds)), math.inf
        rows = np.argpartition(bounds, width)
        least_other = bounds.item(rows[width])
        self.least_dropped = min(self.least_dropped, least_other)
        return np.sort(rows[:width]), least_other

    def record(self, links: Links) -> None:
        """A search calls this for steps within a layer. Such labels become its further rows."""
        self._records.append((self._labels, self._first_of_layer, links))
        self._labels += len(links[0])
        for column in links:
            self.held += column.nbytes

    def steps_to(self, row: int) -> Ints:
        """From the root to this row of the last layer: each label's links, without the parent."""
        label, backwards = self._first_of_layer + row, []
        for first_label, first_parent, links in reversed(self._records):
            if label >= first_label:
                parent, *step = [column.item(label - first_label) for column in links]
                label = first_parent + parent
                backwards.append(step)
        return np.array(backwards[::-1], np.int64)
