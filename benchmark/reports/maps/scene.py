"""What a map shows, whatever it is drawn with."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....instances import Instance
from ....instances.plan import Plan, Record
from ....instances.values.arrays import Floats
from ..tables import amount

_WHOLE_FROM = 1000
_SAFE_COLOURS = 6  # of the figures' own; the seventh is black
_MORE_COLOURS = ("#7b3294", "#8c510a", "#a6a600", "#e7298a", "#1b5e20", "#607d8b")


@dataclass(frozen=True)
class Shape:
    """A site or a route: its points as x and y, and its record in the plan."""

    points: Floats
    facts: Record


@dataclass(frozen=True)
class Scene:
    """`visits` has a customer once for each of its days. `money` words a part of the cost."""

    title: str
    geographic: bool
    depots: list[Shape]
    customers: list[Shape]
    visits: list[Shape]
    routes: list[Shape]
    colours: dict[str, str]  # of each open depot
    money: Callable[[float], str]
    plants: list[Shape]
    supply_routes: list[Shape]

    @classmethod
    def of(cls, plan: Plan, assigned: Mapping[str, str] | None = None) -> "Scene":
        """`assigned` has the depots of customers that no route visits."""
        instance, kinds = plan.instance, defaultdict[str, list[Shape]](list)
        for feature in plan.features():
            points = _unwrapped(instance, feature["geometry"]["coordinates"])
            kinds[feature["properties"]["kind"]].append(Shape(points, feature["properties"]))
        opened = [depot for depot in kinds["depot"] if depot.facts["open"]]
        routes = {shape.facts["route"] for shape in kinds["route"]}
        title = (
            f"{instance.name}: cost {figure(plan.verdict.cost)}, "
            f"{len(opened)} open depot(s), {len(routes)} route(s)"
        )
        served = {visit.facts["customer"]: visit.facts["depot"] for visit in kinds["customer"]}
        customers = _customers(instance, {**(assigned or {}), **served})
        drawn = kinds["depot"], customers, kinds["customer"], kinds["route"]
        money = _of_all_runs if instance.days or instance.periods != 1 else figure
        supply = kinds["plant"], kinds["supply_route"]
        return cls(title, instance.geographic, *drawn, colours_of(opened), money, *supply)

    @property
    def days(self) -> list[str]:
        """The one with the most routes comes first. Without days there is one, with no name."""
        counts = Counter(route.facts.get("day", "") for route in self.routes)
        return [day for day, _ in counts.most_common()]

    @property
    def points(self) -> Floats:
        return np.vstack([site.points for site in (*self.plants, *self.depots, *self.customers)])


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= _WHOLE_FROM else amount(value)


def _of_all_runs(cost: float) -> str:
    return f"{figure(cost)} over all periods"


def _customers(instance: Instance, depot_of: Mapping[str, str]) -> list[Shape]:
    return [
        Shape(
            _unwrapped(instance, [c.x, c.y]),
            {"customer": c.id, "customer_name": c.name or c.id, "depot": depot_of.get(c.id, "")},
        )
        for c in instance.customers
    ]


def _unwrapped(instance: Instance, coordinates: Any) -> Floats:
    """Longitudes are taken around the first depot's, so that no route crosses the whole map."""
    points = np.array(coordinates, float).reshape(-1, 2)
    if instance.geographic:
        points[:, 0] -= 360 * np.round((points[:, 0] - (instance.depots[0].x or 0)) / 360)
    return points


def colours_of(depots: list[Shape]) -> dict[str, str]:
    """Where there are too few, a depot takes the colour whose nearest use is farthest away."""
    from ..drawing.figures import colour  # Matplotlib would slow the start of every command

    palette = [*map(colour, range(_SAFE_COLOURS)), *_MORE_COLOURS]
    places = np.vstack([depot.points for depot in depots])
    nearest, chosen = np.full((len(depots), len(palette)), np.inf), {}
    for k, depot in enumerate(depots):
        best = int(nearest[k].argmax())
        nearest[:, best] = np.minimum(nearest[:, best], np.linalg.norm(places - places[k], axis=1))
        chosen[depot.facts["depot"]] = palette[best]
    return chosen
