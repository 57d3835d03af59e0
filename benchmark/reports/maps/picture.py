"""The map as a picture."""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from ....instances.formats.files import PathLike
from ..drawing.figures import add_legend, new_figure, picture, save_figure
from ..drawing.fonts import add_fonts
from .scene import Scene, Shape

_MOST_LABELS = 60  # with more depots, the closed ones have none
_LONGEST_LABEL = 28
_TITLE_CHARACTERS_PER_INCH = 10
# Where a label is tried, in points from its depot: the nearest places first.
_DIRECTIONS = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1.4, 0), (-1.4, 0), (0, 1.4), (0, -1.4))
_OFFSETS = [(reach * x, reach * y) for reach in (6, 16, 28, 42, 58, 76) for x, y in _DIRECTIONS]


def write_picture(scene: Scene, path: PathLike) -> None:
    with _drawn(scene) as figure:
        save_figure(figure, path)


def map_png(scene: Scene) -> bytes:
    with _drawn(scene) as figure:
        return picture(figure, "png")


@contextmanager
def _drawn(scene: Scene) -> Iterator[Any]:
    dot = max(0.8, min(4.0, 45 / math.sqrt(len(scene.customers))))
    side = min(10.0, 7.0 + 0.15 * max(0, len(scene.depots) - 10))
    with new_figure(side + 0.5, side) as figure:
        axes = figure.add_subplot()
        for route in scene.routes:
            shade = scene.colours[route.facts["depot"]]
            axes.plot(*route.points.T, "o-", color=shade, markersize=dot, linewidth=dot / 4)
        for depot in scene.depots:
            _draw_depot(axes, depot, scene.colours.get(depot.facts["depot"]))
        kinds = [("s", "grey", 9), ("s", "white", 7), ("o", "grey", 4)]
        handles = [
            axes.plot([], [], m, markerfacecolor=c, color="grey", markersize=s)[0]
            for m, c, s in kinds
        ]
        add_legend(figure, handles, ["open depot", "closed depot", "customer"])
        # Matplotlib's own wrapping takes whatever stands between two $ for mathematics.
        axes.set_title(textwrap.fill(scene.title, int(_TITLE_CHARACTERS_PER_INCH * side)))
        _set_axes(axes, scene)
        figure.draw_without_rendering()  # labels are placed by where things have ended up
        _label_depots(axes, scene.depots)
        yield figure


def _draw_depot(axes: Any, depot: Shape, shade: str | None) -> None:
    face, edge, size = (shade, "black", 10) if shade else ("white", "grey", 7)
    axes.plot(*depot.points.T, "s", markerfacecolor=face, color=edge, markersize=size, zorder=size)


def _label_depots(axes: Any, depots: list[Shape]) -> None:
    half = 5 * axes.figure.dpi / 72
    centres = axes.transData.transform(np.vstack([depot.points for depot in depots]))
    taken = [Bbox([centre - half, centre + half]) for centre in centres]
    for depot in sorted(depots, key=lambda depot: not depot.facts["open"]):
        if depot.facts["open"] or len(depots) <= _MOST_LABELS:
            taken.append(_label(axes, depot, taken))


def _label(axes: Any, depot: Shape, taken: list[Bbox]) -> Bbox:
    """At the nearest place that is free; a far one is tied to its depot by a line."""
    name, is_open = depot.facts["depot_name"], depot.facts["open"]
    text = axes.annotate(
        name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…",
        depot.points[0],
        (0, 0),
        textcoords="offset points",
        color="black" if is_open else "dimgrey",
        fontweight="bold" if is_open else "normal",
        fontsize=8.5,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],  # a box would hide customers
        zorder=20,
        in_layout=False,
    )
    add_fonts(text)
    box, scale = text.get_window_extent(), axes.figure.dpi / 72

    def shift(offset: tuple[float, float]) -> Any:
        """Of the text's corner, so that its nearest edge is at `offset`."""
        return np.array(offset) * scale + (np.sign(offset) - 1) / 2 * box.size

    def clashes(offset: tuple[float, float]) -> int:
        moved = box.translated(*shift(offset))
        inside = all(axes.bbox.contains(*corner) for corner in moved.get_points())
        return int(moved.count_overlaps(taken)) + (not inside)

    offset = min(_OFFSETS, key=clashes)
    text.set_position(shift(offset) / scale + (0, 2))
    if _OFFSETS.index(offset) >= len(_DIRECTIONS):
        line = {"arrowstyle": "-", "color": "dimgrey", "linewidth": 0.6, "shrinkA": 0}
        axes.annotate(
            "", depot.points[0], offset, textcoords="offset points", arrowprops=line, zorder=15
        )
    return Bbox(box.translated(*shift(offset)).padded(1).get_points())


def _set_axes(axes: Any, scene: Scene) -> None:
    stretch = 1.0
    if scene.geographic:
        stretch /= max(0.1, math.cos(math.radians(scene.points[:, 1].mean())))
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.ticklabel_format(useOffset=False)
    axes.set_aspect(stretch, adjustable="datalim")
