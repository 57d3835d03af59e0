"""Many routes in two arrays, which is how the master, the pricing and the pool hold them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.problem_data.data import Tour

Stops = NDArray[np.int16]
Key = tuple[int, bytes]


@dataclass(frozen=True)
class Routes:
    """A row of `stops` has a route's customers, and then n, the depot, at least once.

    A route from the pricing may visit a customer more than once.
    """

    n: int
    homes: Ints
    stops: Stops

    @classmethod
    def of(cls, n: int, tours: Sequence[Tour]) -> "Routes":
        width = 1 + max((len(stops) for _, stops in tours), default=0)
        table = np.full((len(tours), width), n, np.int16)
        for row, (_, stops) in zip(table, tours, strict=True):
            row[: len(stops)] = stops
        return cls(n, np.array([home for home, _ in tours], np.int64), table)

    @classmethod
    def joined(cls, parts: Sequence["Routes"]) -> "Routes":
        n, homes = parts[0].n, np.concatenate([part.homes for part in parts])
        table = np.full((len(homes), max(part.stops.shape[1] for part in parts)), n, np.int16)
        first = 0
        for part in parts:
            table[first : first + len(part), : part.stops.shape[1]] = part.stops
            first += len(part)
        return cls(n, homes, table)

    def __len__(self) -> int:
        return len(self.homes)

    def __getitem__(self, chosen: Flags | Ints) -> "Routes":
        stops = self.stops[chosen]
        width = 1 + int((stops < self.n).any(axis=0).sum())
        return Routes(self.n, self.homes[chosen], np.ascontiguousarray(stops[:, :width]))

    @property
    def bytes(self) -> int:
        return self.homes.nbytes + self.stops.nbytes

    def tours(self) -> list[Tour]:
        rows = zip(self.homes.tolist(), self.stops.tolist(), strict=True)
        return [(home, row[: row.index(self.n)]) for home, row in rows]

    def keys(self) -> Iterator[Key]:
        """They are equal for equal routes, whatever the width of `stops`."""
        data, width = self.stops.tobytes(), self.stops.shape[1] * self.stops.itemsize
        sizes = ((self.stops < self.n).sum(axis=1) * self.stops.itemsize).tolist()
        for index, home in enumerate(self.homes.tolist()):
            yield home, data[index * width : index * width + sizes[index]]

    def previous(self) -> Stops:
        """The vertex before each stop."""
        return np.roll(self.stops, 1, axis=1)

    def totals(self, amounts: Ints) -> Ints:
        return np.asarray(amounts[self.stops].sum(axis=1))

    def visits(self) -> Floats:
        """Route × customer."""
        cells = np.arange(len(self))[:, None] * (self.n + 1) + self.stops
        counts = np.bincount(cells.ravel(), minlength=len(self) * (self.n + 1))
        return counts.reshape(len(self), self.n + 1)[:, :-1].astype(float)

    def elementary(self) -> Flags:
        """Which routes visit no customer twice."""
        ordered = np.sort(self.stops, axis=1)
        repeated = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < self.n)
        return np.asarray(~repeated.any(axis=1))

    def keep_to(self, arcs: Flags) -> Flags:
        """Which routes use only `arcs`, given as home × tail × head."""
        tails = self.previous()
        allowed = arcs[self.homes[:, None], tails, self.stops] | (tails == self.stops)
        return np.asarray(allowed.all(axis=1))
