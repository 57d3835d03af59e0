"""The supply routes, and every rule that they break."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..instance import Instance
from ..plants import Plant
from ..sites import Depot
from ..solution import SupplyRoute
from .arithmetic import by_rule
from .routes import overload
from .verdict import Violation


class Delivery(NamedTuple):
    """One supply route. Its costs are those of all periods, and its last leg is the way home."""

    plant: Plant
    depots: list[Depot]
    loads: list[Fraction | int]
    distances: list[float]
    vehicle_cost: float
    travel_cost: float


class SupplyChecker:
    """`loads` has the load of each depot that runs routes.

    Each supply route that has depots, and no unknown id, has a delivery under its number.
    """

    def __init__(
        self, instance: Instance, routes: Sequence[SupplyRoute], loads: Mapping[str, Fraction | int]
    ) -> None:
        self._instance, self._routes, self._loads = instance, dict(enumerate(routes, 1)), loads
        self._sites = instance.supply_sites
        self._rows = {(isinstance(s, Plant), s.id): row for row, s in enumerate(self._sites)}
        self._unknown = list(self._strangers())
        unclear = {fault.place for fault in self._unknown}
        self.knows_all = not unclear
        known = (pair for pair in self._routes.items() if pair[0] not in unclear)
        self.deliveries = {k: self._delivery(route) for k, route in known if route.depots}
        self.open_plants = list(dict.fromkeys(own.plant for own in self.deliveries.values()))

    def _strangers(self) -> Iterator[Violation]:
        for number, route in self._routes.items():
            for key in [(True, route.plant), *((False, depot) for depot in route.depots)]:
                if key not in self._rows:
                    what = "starts at unknown plant" if key[0] else "visits unknown depot"
                    text = f"supply route {number} {what} {key[1]!r}"
                    yield Violation("unknown", number, 1, text)

    def _delivery(self, route: SupplyRoute) -> Delivery:
        instance, home = self._instance, self._rows[True, route.plant]
        stops, vehicle = [self._rows[False, name] for name in route.depots], instance.supply_vehicle
        assert vehicle
        legs = [self._distance(*leg) for leg in pairwise([home, *stops, home])]
        own_rate, length = vehicle.cost_per_distance, math.fsum(legs)
        rate = instance.periods * (instance.cost_per_distance if own_rate is None else own_rate)
        return Delivery(
            instance.plants[home],
            [instance.depots[row - len(instance.plants)] for row in stops],
            [self._loads.get(name, 0) for name in route.depots],
            legs,
            instance.periods * vehicle.fixed_cost,
            rate * length if length < math.inf else math.inf,
        )

    def _distance(self, start: int, end: int) -> float:
        if self._instance.supply_matrix is not None:
            return float(self._instance.supply_matrix[start, end])
        return by_rule(self._instance, self._sites[start], self._sites[end])

    def violations(self) -> Iterator[Violation]:
        yield from self._unknown
        if vehicle := self._instance.supply_vehicle:
            yield from self._visits()
            yield from self._capacities(vehicle.capacity)
            yield from self._roads()

    def _visits(self) -> Iterator[Violation]:
        visits = Counter(name for route in self._routes.values() for name in route.depots)
        for name in (depot.id for depot in self._instance.depots):
            times, due = visits[name], int(name in self._loads)
            if times != due:
                runs = "runs routes" if due else "runs no route"
                text = f"depot {name!r} {runs}, but supply routes visit it {times} time(s)"
                yield Violation("supply_routes", name, abs(times - due), text)

    def _capacities(self, room: float) -> Iterator[Violation]:
        sent = defaultdict[Plant, Fraction | int](int)
        for number, own in self.deliveries.items():
            sent[own.plant] += (load := sum(own.loads))
            whose = f"the vehicle of supply route {number}"
            yield from overload("supply_vehicle", number, whose, load, room)
        for plant, load in sent.items():
            yield from overload("plants", plant.id, f"plant {plant.id!r}", load, plant.capacity)

    def _roads(self) -> Iterator[Violation]:
        for number, own in self.deliveries.items():
            ids = [own.plant.id, *(depot.id for depot in own.depots), own.plant.id]
            for (start, end), distance in zip(pairwise(ids), own.distances, strict=True):
                if distance == math.inf:
                    leg = f"supply route {number} drives from {start!r} to {end!r}"
                    yield Violation("supply_matrix", number, 1, f"{leg}, where there is no road")
