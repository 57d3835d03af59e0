"""Paints the map as a picture, with the routes of its busiest day."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ....instances.formats.files import PathLike
from ..drawing.figures import add_legend, new_figure, picture, save_figure
from .layout import FONT, SCALE_BAR, SUPPLY_COLOUR, Box, Layout, Pin, arrows, moved, number, overlap
from .scene import Scene

_POINTS = 0.85  # for each unit of the map
_ABOVE, _BELOW = 0.7, 0.45  # inches, for the title and the legend
_TITLE_CHARACTERS_PER_INCH = 10
_ARROW = Path([(5, 0), (-4, 3), (-4, -3), (5, 0)])
_MOST_NUMBERED = 120  # routes; the numbers and arrows of more would hide them


def write_picture(scene: Scene, path: PathLike) -> None:
    with _drawn(scene) as figure:
        save_figure(figure, path)


def map_png(scene: Scene) -> bytes:
    with _drawn(scene) as figure:
        return picture(figure, "png")


@contextmanager
def _drawn(scene: Scene) -> Iterator[Any]:
    layout, day = Layout(scene), scene.days[0]
    width, height = layout.size * _POINTS / 72
    with new_figure(width, whole := height + _ABOVE + _BELOW) as figure:
        figure.set_layout_engine("none")  # the labels are placed for this very size
        axes = figure.add_axes((0, _BELOW / whole, 1, height / whole))
        axes.set(xlim=(0, layout.size[0]), ylim=(layout.size[1], 0))
        axes.set_axis_off()
        _paint(axes, layout, day)
        _scale_bar(axes, layout)
        kinds = [("s", "grey", 9), ("s", "white", 7), ("o", "grey", 4)]
        names = ["open depot", "closed depot", "customer"]
        if scene.plants:
            kinds, names = [*kinds, ("D--", SUPPLY_COLOUR, 7)], [*names, "plant and supply"]
        handles = [axes.plot([], [], m, mfc=c, color="grey", markersize=s)[0] for m, c, s in kinds]
        add_legend(figure, handles, names)
        title = f"{scene.title}; the routes of {day}" if day else scene.title
        # Matplotlib's own wrapping takes whatever stands between two $ for mathematics.
        axes.set_title(textwrap.fill(title, int(_TITLE_CHARACTERS_PER_INCH * width), max_lines=3))
        yield figure


def _paint(axes: Any, layout: Layout, day: str) -> None:
    lines = layout.lines(day)
    for line in lines:
        axes.plot(*line.points.T, color=line.colour, linewidth=1.1 * _POINTS, alpha=0.8, zorder=1)
    for line in (supply := list(layout.supply_lines())):
        axes.plot(*line.points.T, "--", color=line.colour, linewidth=1.8 * _POINTS, zorder=2)
    numbered = lines if len(lines) <= _MOST_NUMBERED else []
    for pin in (pin for line in (*numbered, *supply) for pin in arrows(line)):
        marker = MarkerStyle(_ARROW).rotated(deg=-pin.angle)
        axes.plot(*pin.place, marker=marker, color=pin.colour, markersize=8, markeredgewidth=0)
    _dots(axes, list(layout.idle()), "o", filled=False)
    _dots(axes, list(layout.visits(day)), "o")
    for pin in layout.depots():
        _dots(axes, [pin], "D" if pin.angle else "s", filled=pin.kind == "depot")
    taken: list[Box] = []
    for pin in (*layout.labels(), *map(number, numbered)):
        box = moved(pin.box, pin.place)
        if pin.kind == "label" or not any(overlap(box, other) for other in taken):
            taken.append(box)
            _text(axes, pin)


def _dots(axes: Any, pins: Sequence[Pin], marker: str, filled: bool = True) -> None:
    colours = [pin.colour for pin in pins]
    axes.scatter(
        [pin.place[0] for pin in pins],
        [pin.place[1] for pin in pins],
        [(2 * pin.size * _POINTS) ** 2 for pin in pins],
        marker=marker,
        facecolors=colours if filled else "white",
        edgecolors="black" if marker != "o" and filled else colours,
        linewidths=1.2 if marker != "o" else 0.6 * (not filled),
        zorder=3,
    )


def _text(axes: Any, pin: Pin) -> None:
    left, top, width, height = moved(pin.box, pin.place)
    if pin.leader:
        axes.plot(*zip(pin.place, pin.place + pin.leader, strict=True), color="grey", linewidth=0.6)
    axes.text(
        left + width / 2,
        top + height / 2,
        pin.text,
        color=pin.colour,
        fontweight="bold" if pin.strong else "normal",
        fontsize=pin.size * _POINTS,
        ha="center",
        va="center",
        path_effects=[withStroke(linewidth=2.5, foreground="white")],  # a box would hide customers
        zorder=4,
    )


def _scale_bar(axes: Any, layout: Layout) -> None:
    (each, unit), low = layout.unit, layout.size[1] - 6
    axes.plot(
        [10, 10, 10 + SCALE_BAR, 10 + SCALE_BAR], [low - 4, low, low, low - 4], color="#444444"
    )
    length = f"{float(f'{SCALE_BAR * each:.2g}'):,.10g}{unit}"
    axes.annotate(length, (16 + SCALE_BAR, low), fontsize=FONT * _POINTS, color="#444444")
