"""Paints the map within a page. It needs no network, and no script but to be moved."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import jinja2
from markupsafe import Markup

from ....instances.formats.files import PathLike, write_file
from .layout import MOST_LABELS, SCALE_BAR, Layout, arrows, number
from .scene import Scene

# Its policy asks for the page's address, which a page that is opened from a file does not send.
_STREETS = {
    "address": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": "© OpenStreetMap contributors",
    "served": True,
}


@cache
def templates() -> jinja2.Environment:
    """Those of all reports, by their paths from this package's parent."""
    loader = jinja2.FileSystemLoader(Path(__file__).parents[1])
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def write_page(scene: Scene, path: PathLike, tiles: str | None) -> None:
    page = templates().get_template("maps/whole.html")
    write_file(path, page.render(title=scene.title, map=map_html(scene, tiles, alone=True)))


def map_html(scene: Scene, tiles: str | None, alone: bool = False) -> Markup:
    """The page must include `maps/map.css` and `maps/map.js`."""
    layout = Layout(scene)
    own = {"address": tiles, "credit": f"Tiles from {urlsplit(tiles).hostname}"} if tiles else None
    streets = {**(own or _STREETS), "on": alone} if scene.geographic else None
    view = {"corner": layout.corner.tolist(), "scale": layout.scale, "unit": layout.unit}
    return Markup(
        templates()
        .get_template("maps/map.html")
        .render(
            layout=layout,
            scene=scene,
            view=json.dumps(view | {"streets": streets, "alone": alone, "bar": SCALE_BAR}),
            legend=list(_legend(scene))[:MOST_LABELS],
            arrows=arrows,
            number=number,
        )
    )


def _legend(scene: Scene) -> Iterator[tuple[str, str]]:
    opened = (depot.facts for depot in scene.depots if depot.facts["open"])
    return ((facts["depot_name"], scene.colours[facts["depot"]]) for facts in opened)
