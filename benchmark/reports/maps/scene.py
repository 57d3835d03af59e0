"""What a map shows, whatever it is drawn with."""

from dataclasses import dataclass

import numpy as np

from ....instances import Instance
from ....instances.plan import Plan, Record
from ....instances.values.arrays import Floats
from ..tables import amount

_SAFE_COLOURS = 6  # of the figures' own; the seventh is black
_MORE_COLOURS = ("#7b3294", "#8c510a", "#a6a600", "#e7298a", "#1b5e20", "#607d8b")


@dataclass(frozen=True)
class Shape:
    """A site or a route: its points as x and y, and its record in the plan."""

    points: Floats
    facts: Record


@dataclass(frozen=True)
class Scene:
    title: str
    geographic: bool
    depots: list[Shape]
    customers: list[Shape]
    routes: list[Shape]
    colours: dict[str, str]  # of each open depot

    @classmethod
    def of(cls, plan: Plan) -> "Scene":
        shapes: dict[str, list[Shape]] = {"depot": [], "customer": [], "route": []}
        for feature in plan.features():
            points = _unwrapped(
                plan.instance, np.reshape(feature["geometry"]["coordinates"], (-1, 2))
            )
            shapes[feature["properties"]["kind"]].append(Shape(points, feature["properties"]))
        opened = [depot for depot in shapes["depot"] if depot.facts["open"]]
        routes = {shape.facts["route"] for shape in shapes["route"]}
        title = (
            f"{plan.instance.name}: cost {amount(plan.verdict.cost)}, "
            f"{len(opened)} open depot(s), {len(routes)} route(s)"
        )
        geographic = plan.instance.geographic
        drawn = shapes["depot"], shapes["customer"], shapes["route"]
        return cls(title, geographic, *drawn, colours_of(opened))

    @property
    def points(self) -> Floats:
        return np.vstack([site.points for site in (*self.depots, *self.customers)])


def _unwrapped(instance: Instance, points: Floats) -> Floats:
    """Longitudes are taken around the first depot's, so that no route crosses the whole map."""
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
