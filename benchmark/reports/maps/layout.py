"""The one map: where each of its marks stands. A page and a picture only paint them."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats
from .scene import Scene, Shape
from .tips import depot_tip, idle_tip, plant_tip, route_tip, supply_tip, visit_tip

SIDE, _MARGIN = 600.0, 30.0  # of the map, in its own units, which are pixels at its usual size
FONT, _LINE, _LONGEST_LABEL = 12.0, 15.0, 24
SCALE_BAR = 80.0
MOST_LABELS = 60  # with more depots, the closed ones have none
_EQUATOR_KM, _GREY = 40_075.0, "#777777"
SUPPLY_COLOUR = "#222222"
# Where a label is tried, from its depot: the nearest places first.
_DIRECTIONS = ((1, 0), (-1, 0), (0, -1), (0, 1), (0.8, -0.8), (-0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))
_REACHES = (10, 24, 40, 58, 78, 100)
_SHADES = (0.0, -0.4, 0.3, -0.65, -0.2)  # of a depot's routes in turn; below 0 is darker
Box = tuple[float, float, float, float]  # left, top, width and height


class Line(NamedTuple):
    points: Floats
    colour: str
    route: int
    tip: list[str]


class Pin(NamedTuple):
    """A depot, closed, customer, idle, arrow, number or label. It keeps its size under zoom.

    `box` is that of its text, from its place. `angle` is in degrees, clockwise from the right.
    """

    kind: str
    place: Floats
    colour: str
    size: float = 0.0
    text: str = ""
    tip: tuple[str, ...] = ()
    route: int = 0
    box: Box = (0, 0, 0, 0)
    angle: float = 0.0
    strong: bool = False

    @property
    def leader(self) -> tuple[float, float] | None:
        """The point of a far label to which a line leads."""
        left, top, width, height = self.box
        x, y = min(max(0, left), left + width), min(max(0, top), top + height)
        return (x, y) if self.kind == "label" and math.hypot(x, y) > 1.5 * _REACHES[0] else None


class Layout:
    """Degrees are projected as street maps are, so that their tiles fit under it."""

    def __init__(self, scene: Scene) -> None:
        self.scene, points = scene, _projected(scene.points, scene.geographic)
        span = np.ptp(points, axis=0)
        self.scale = (SIDE - 2 * _MARGIN) / (float(span.max()) or 1e-4)
        self.size = np.maximum(span * self.scale + 2 * _MARGIN, (0.8 * SIDE, 0.5 * SIDE))
        self.corner = points.min(axis=0) + span / 2 - self.size / 2 / self.scale
        self._dot = max(1.2, min(4.0, 48 / math.sqrt(len(scene.customers))))

    @property
    def unit(self) -> tuple[float, str]:
        """What one of its own stands for."""
        if not self.scene.geographic:
            return 1 / self.scale, ""
        latitude = math.radians(self.scene.points[:, 1].mean())
        return _EQUATOR_KM * math.cos(latitude) / self.scale, " km"

    def _at(self, shape: Shape) -> Floats:
        points = _projected(shape.points, self.scene.geographic)
        return np.asarray((points - self.corner) * self.scale)

    def _colour(self, shape: Shape) -> str:
        return self.scene.colours.get(shape.facts["depot"], _GREY)

    def lines(self, day: str) -> list[Line]:
        shades, seen, lines = dict[int, str](), Counter[str](), []
        for route in (own for own in self.scene.routes if own.facts.get("day", "") == day):
            number, depot = route.facts["route"], route.facts["depot"]
            if number not in shades:
                shades[number] = _shaded(self._colour(route), _SHADES[seen[depot] % len(_SHADES)])
                seen[depot] += 1
            tip = route_tip(route.facts, self.scene.money)
            lines.append(Line(self._at(route), shades[number], number, tip))
        return lines

    def supply_lines(self) -> Iterator[Line]:
        """Their numbers are negative, so that none is taken for a route to customers."""
        for route in self.scene.supply_routes:
            tip = supply_tip(route.facts, self.scene.money)
            yield Line(self._at(route), SUPPLY_COLOUR, -route.facts["supply_route"], tip)

    def visits(self, day: str) -> Iterator[Pin]:
        for visit in (own for own in self.scene.visits if own.facts.get("day", "") == day):
            facts, tip = visit.facts, tuple(visit_tip(visit.facts))
            place, name = self._at(visit)[0], facts["customer_name"]
            yield Pin("customer", place, self._colour(visit), self._dot, name, tip, facts["route"])

    def idle(self) -> Iterator[Pin]:
        """Under each day's visits, the customers that some day leaves out."""
        scene, days = self.scene, len(self.scene.days)
        visits = Counter(visit.facts["customer"] for visit in scene.visits)
        depots = {depot.facts["depot"]: depot.facts["depot_name"] for depot in scene.depots}
        for own in (own for own in scene.customers if visits[own.facts["customer"]] < days):
            name, tip = own.facts["customer_name"], tuple(idle_tip(own.facts, depots))
            yield Pin("idle", self._at(own)[0], self._colour(own), 0.65 * self._dot, name, tip)

    def depots(self) -> Iterator[Pin]:
        """And the plants, as squares that stand on a corner."""
        scene = self.scene
        for plant in scene.plants:
            look = ("depot", SUPPLY_COLOUR, 7.0) if plant.facts["open"] else ("closed", _GREY, 5.0)
            name, tip = plant.facts["plant_name"], tuple(plant_tip(plant.facts, scene.money))
            yield Pin(look[0], self._at(plant)[0], *look[1:], name, tip, angle=45)
        for depot in sorted(scene.depots, key=lambda depot: depot.facts["open"]):
            kind, size = ("depot", 6.5) if depot.facts["open"] else ("closed", 4.5)
            tip = tuple(depot_tip(depot.facts, scene.money, len(scene.days) > 1))
            yield Pin(
                kind, self._at(depot)[0], self._colour(depot), size, depot.facts["depot_name"], tip
            )

    def labels(self) -> Iterator[Pin]:
        """Each at the nearest free place, over the fewest customers. Open depots choose first."""
        depots = list(self.depots())[::-1]
        dots = np.vstack(list(map(self._at, self.scene.customers)))
        taken: list[Box] = [(pin.place[0] - 7, pin.place[1] - 7, 14, 14) for pin in depots]
        for pin in (own for own in depots if own.kind == "depot" or len(depots) <= MOST_LABELS):
            name = (
                pin.text
                if len(pin.text) <= _LONGEST_LABEL
                else pin.text[: _LONGEST_LABEL - 1] + "…"
            )
            width = _width(name) * (1.12 if pin.kind == "depot" else 1)
            rings = ([_beside(r * x, r * y, width) for x, y in _DIRECTIONS] for r in _REACHES)
            covered = partial(_covered, dots - pin.place)
            boxes = (box for ring in rings for box in sorted(ring, key=covered))
            box = min(boxes, key=partial(self._clashes, pin.place, taken))
            taken.append(moved(box, pin.place))
            strong = pin.kind == "depot"
            yield Pin(
                "label",
                pin.place,
                "#111111" if strong else "#666666",
                FONT,
                name,
                box=box,
                strong=strong,
            )

    def _clashes(self, place: Floats, taken: list[Box], box: Box) -> int:
        left, top, width, height = own = moved(box, place)
        inside = min(left, top) >= 0 and (np.array([left + width, top + height]) <= self.size).all()
        return 2 * (not inside) + sum(overlap(own, other) for other in taken)


def arrows(line: Line) -> Iterator[Pin]:
    """On its way out, and on its way home."""
    for start, end in (line.points[:2], line.points[-2:]):
        if (end != start).any():
            angle = math.degrees(math.atan2(*(end - start)[::-1]))
            yield Pin(
                "arrow", start + 0.6 * (end - start), line.colour, 4, route=line.route, angle=angle
            )


def number(line: Line) -> Pin:
    """Beyond its farthest stop."""
    offsets = line.points - line.points[0]
    far = int(np.hypot(*offsets.T).argmax())
    x, y = 6 * offsets[far] / (np.hypot(*offsets[far]) or 1)
    text = str(line.route)
    box = _beside(x, y, _width(text))
    return Pin(
        "number", line.points[far], _shaded(line.colour, -0.25), FONT - 1, text, (), line.route, box
    )


def moved(box: Box, place: Floats) -> Box:
    return box[0] + place[0], box[1] + place[1], box[2], box[3]


def overlap(one: Box, other: Box) -> bool:
    return all(one[k] < other[k] + other[k + 2] and other[k] < one[k] + one[k + 2] for k in (0, 1))


def _covered(dots: Floats, box: Box) -> int:
    return int(((dots > box[:2]) & (dots < np.add(box[:2], box[2:]))).all(axis=1).sum())


def _beside(x: float, y: float, width: float) -> Box:
    """A text's box, whose nearest edge is there."""
    across, down = np.clip(np.array([x, y]) / (0.7 * math.hypot(x, y) or 1), -1, 1).tolist()
    return x + (across - 1) * width / 2, y + (down - 1) * _LINE / 2, width, _LINE


def _width(text: str) -> float:
    """Generously, since the fonts of a reader's machine are not known."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" or letter in "MW@" for letter in text)
    return FONT * (0.62 * len(text) + 0.4 * wide) + 2


def _shaded(colour: str, lighter: float) -> str:
    parts = (int(colour[k : k + 2], 16) for k in (1, 3, 5))
    mixed = (part + abs(lighter) * (255 * (lighter > 0) - part) for part in parts)
    return "#" + "".join(f"{round(part):02x}" for part in mixed)


def _projected(points: Floats, geographic: bool) -> Floats:
    """With y downwards. The whole Earth is a square of side 1."""
    if not geographic:
        return np.asarray(points * (1, -1))
    latitudes = np.radians(points[:, 1].clip(-85, 85))
    return np.column_stack([points[:, 0] / 360, -np.arcsinh(np.tan(latitudes)) / (2 * np.pi)]) + 0.5
