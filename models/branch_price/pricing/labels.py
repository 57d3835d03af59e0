"""The store of one labelling: each vertex's paths, in buckets by their load."""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.records import Record, Records
from .graph import Label


class Rank(Record):
    """What a test of dominance reads first, packed closely."""

    cost: float
    memory: int
    label: int


class Cursor(Record):
    """Where a kernel goes on after it has returned to let Python look at the clock."""

    bucket: int
    vertex: int
    work: int  # labels looked at; a measure of time that is the same on every machine
    pause: int  # the work at which to return
    overflow: bool


class Labels(NamedTuple):
    """Each vertex has its own places. Those after the depot's hold candidates."""

    firsts: Ints  # the first place of each vertex, and of the candidates
    items: Records[Label]  # by bucket, and within a bucket by cost
    states: Ints
    ranks: Records[Rank]  # by cost
    starts: Ints  # bucket × vertex: a bucket's first place, and so the end of the one before
    cheapest: Floats  # bucket × vertex: in that bucket
    best: Floats  # vertex × bucket: up to that bucket
    last: Ints  # of each vertex: the highest bucket that has a label
    ceilings: Floats  # bucket × vertex: a cost from which every label is dominated

    @staticmethod
    def bytes_each(words: int) -> int:
        return Label.layout.itemsize + Rank.layout.itemsize + 8 * words

    @classmethod
    def empty(cls, vertices: int, top_bucket: int, room: int, words: int) -> "Labels":
        """The system hands out zeroed memory only as it is touched, so spare room costs nothing."""
        places, buckets = (vertices + 1) * room, top_bucket + 1
        return cls(
            np.arange(vertices + 1) * room,
            Label.zeros(places),
            np.zeros((places, words), np.int64),
            Rank.zeros(places),
            np.zeros((buckets + 1, vertices), np.int64),
            np.zeros((buckets, vertices)),
            np.zeros((vertices, buckets)),
            np.zeros(vertices, np.int64),
            np.zeros((buckets, vertices)),
        )

    def share_evenly(self) -> None:
        self.firsts[:] = np.arange(len(self.firsts)) * (len(self.items) // len(self.firsts))

    def share_by_need(self) -> None:
        """By the labels that each vertex has now. The candidates keep their places."""
        vertices = np.arange(len(self.last))
        counts = self.starts[self.last + 1, vertices] - self.firsts[:-1]
        needs = np.cumsum(np.r_[0, counts + counts.mean() / 2])
        spare = self.firsts[-1] - len(counts)  # each vertex has one place at least
        self.firsts[:] = np.arange(len(self.firsts)) + (needs / needs[-1] * spare).astype(np.int64)

    def with_words(self, words: int) -> "Labels":
        """The same memory, for states of fewer words."""
        places = len(self.items)
        return self._replace(states=self.states.ravel()[: places * words].reshape(places, words))
