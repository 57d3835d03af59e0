"""The map as a drawing within a page, which needs no script and no network."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ....instances.values.arrays import Floats
from .scene import Scene, Shape
from .tips import customer_tip, depot_tip, route_tip

_SIDE, _MARGIN = 600.0, 30.0  # of the drawing, in its own units
_LETTER, _LINE, _LONGEST_LABEL = 7.2, 14.0, 24
_TILE, _EQUATOR_KM = 256, 40_075.0
_MOST_LABELS = 40  # with more depots, the closed ones have none
STYLE = """
svg.map { overflow: hidden; background: #f7f8f6; font: 12px system-ui, sans-serif; }
svg.map polyline { fill: none; stroke-width: 1.1; stroke-opacity: .6; stroke-linejoin: round; }
svg.map polyline:hover { stroke-width: 3.5; stroke-opacity: 1; }
svg.map text { paint-order: stroke; stroke: #fff; stroke-width: 3px; fill: #666; }
svg.map text.open { font-weight: 700; fill: #111; }
.legend { font: 13px/1.6 system-ui, sans-serif; color: #1c2430; }
.legend span { margin-right: 1em; white-space: nowrap; }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: .4em;
  border: 2px solid #222; vertical-align: -2px; }
.legend i.shut { background: #fff; border-color: #777; }
.legend i.dot { width: 8px; height: 8px; border: 0; border-radius: 50%; background: #666; }
.legend i.line { width: 18px; height: 0; border-width: 2px 0 0;
  border-color: #666; vertical-align: 4px; }
"""


def legend(scene: Scene, text: Callable[[str], str] = escape) -> str:
    """`text` makes a name safe."""
    opened = [depot.facts for depot in scene.depots if depot.facts["open"]]
    entries = [
        f'<i style="background: {scene.colours[facts["depot"]]}"></i>{text(facts["depot_name"])}'
        for facts in opened[:_MOST_LABELS]
    ]
    entries += ['<i class="shut"></i>closed depot'] if len(opened) < len(scene.depots) else []
    entries += ['<i class="dot"></i>customer', '<i class="line"></i>route']
    return (
        '<div class="legend">' + " ".join(f"<span>{entry}</span>" for entry in entries) + "</div>"
    )


class Drawing:
    """Degrees are projected as street maps are, so that their tiles fit under it."""

    def __init__(self, scene: Scene) -> None:
        self._scene, points = scene, _projected(scene.points, scene.geographic)
        span = np.ptp(points, axis=0)
        self._scale = (_SIDE - 2 * _MARGIN) / (float(span.max()) or 1e-4)
        self._size = np.maximum(span * self._scale + 2 * _MARGIN, (0.8 * _SIDE, 0.5 * _SIDE))
        self._corner = points.min(axis=0) + span / 2 - self._size / 2 / self._scale

    def svg(self, tiles: str | None = None) -> str:
        """Its `tiles` have their addresses as `data-href`, for the page to load on request."""
        scene, (width, height) = self._scene, self._size
        depots = sorted(scene.depots, key=lambda depot: depot.facts["open"])
        parts = [
            *(self._tiles(tiles) if tiles and scene.geographic else ()),
            *map(self._route, scene.routes),
            *map(self._customer, scene.customers),
            *map(self._depot, depots),
            *self._labels(depots[::-1]),
            self._scale_bar() if scene.geographic else "",
        ]
        opening = f'<svg class="map" viewBox="0 0 {width:.0f} {height:.0f}" role="img"'
        return f'{opening} aria-label="{escape(scene.title)}">{"".join(parts)}</svg>'

    def _at(self, shape: Shape) -> Floats:
        return np.asarray(
            (_projected(shape.points, self._scene.geographic) - self._corner) * self._scale
        )

    def _colour(self, shape: Shape) -> str:
        return self._scene.colours[shape.facts["depot"]]

    def _route(self, route: Shape) -> str:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in self._at(route))
        shape = f'points="{points}" stroke="{self._colour(route)}"'
        return f"<polyline {shape}>{_title(route_tip(route.facts))}</polyline>"

    def _customer(self, customer: Shape) -> str:
        (x, y) = self._at(customer)[0]
        size = max(1.2, min(4.0, 48 / math.sqrt(len(self._scene.customers))))
        shape = f'cx="{x:.1f}" cy="{y:.1f}" r="{size:.1f}" fill="{self._colour(customer)}"'
        return f"<circle {shape}>{_title(customer_tip(customer.facts))}</circle>"

    def _depot(self, depot: Shape) -> str:
        side, fill, edge = (
            (13, self._colour(depot), "#111") if depot.facts["open"] else (9, "#fff", "#777")
        )
        x, y = self._at(depot)[0] - side / 2
        shape = f'x="{x:.1f}" y="{y:.1f}" width="{side}" height="{side}" fill="{fill}"'
        shape += f' stroke="{edge}" stroke-width="1.6"'
        return f"<rect {shape}>{_title(depot_tip(depot.facts))}</rect>"

    def _labels(self, depots: list[Shape]) -> Iterator[str]:
        """Each at the first side of its depot that is free."""
        taken = [(*(self._at(depot)[0] - 7), 14.0) for depot in depots]
        for depot in (d for d in depots if d.facts["open"] or len(depots) <= _MOST_LABELS):
            name, (x, y) = depot.facts["depot_name"], self._at(depot)[0]
            name = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
            width = _LETTER * len(name)
            places = [
                (x + 10, y - 7),
                (x - 10 - width, y - 7),
                (x - width / 2, y - 22),
                (x - width / 2, y + 9),
            ]
            left, top = min(places, key=partial(self._clashes, width, taken))
            taken.append((left, top, width))
            kind = ' class="open"' if depot.facts["open"] else ""
            middle = f'x="{left + width / 2:.0f}" y="{top + 11:.0f}" text-anchor="middle"'
            yield f"<text {middle}{kind}>{escape(name)}</text>"

    def _clashes(self, width: float, taken: list[Any], place: tuple[float, float]) -> int:
        x, y = place
        outside = x < 0 or x + width > self._size[0]
        return 2 * outside + sum(
            x < u + w and u < x + width and abs(y - v) < _LINE for u, v, w in taken
        )

    def _scale_bar(self) -> str:
        km = _EQUATOR_KM * math.cos(math.radians(self._scene.points[:, 1].mean())) / self._scale
        power = 10 ** math.floor(math.log10(120 * km))
        length = max(step * power for step in (1, 2, 5) if step * power <= 120 * km)
        low = self._size[1] - 10
        line = f'<path d="M10 {low - 4:.0f}v4h{length / km:.1f}v-4" fill="none" stroke="#444"/>'
        return f'{line}<text x="14" y="{low - 5:.0f}">{length:g} km</text>'

    def _tiles(self, address: str) -> Iterator[str]:
        zoom = max(0, min(18, round(math.log2(self._scale / _TILE))))
        count, far = 2**zoom, self._corner + self._size / self._scale
        columns, rows = (
            range(math.floor(a * count), math.ceil(b * count))
            for a, b in zip(self._corner, far, strict=True)
        )
        side = self._scale / count
        for column, row in ((c, r) for c in columns for r in rows if 0 <= r < count):
            x, y = np.array([column, row]) * side - self._corner * self._scale
            url = address
            for key, value in (("{z}", zoom), ("{x}", column % count), ("{y}", row), ("{s}", "a")):
                url = url.replace(key, str(value))
            place = f'x="{x:.1f}" y="{y:.1f}" width="{side + 0.3:.1f}" height="{side + 0.3:.1f}"'
            yield f'<image {place} opacity=".6" data-href="{escape(url)}"/>'


def _projected(points: Floats, geographic: bool) -> Floats:
    """With y downwards. The whole Earth is a square of side 1."""
    if not geographic:
        return np.asarray(points * (1, -1))
    latitudes = np.radians(points[:, 1].clip(-85, 85))
    return np.column_stack([points[:, 0] / 360, -np.arcsinh(np.tan(latitudes)) / (2 * np.pi)]) + 0.5


def _title(lines: list[str]) -> str:
    return "<title>" + escape("\n".join(filter(None, lines))) + "</title>"
