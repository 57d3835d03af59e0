"""The map as a web page, through folium and Leaflet."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlsplit

import folium
import numpy as np

from ....instances.formats.files import PathLike, write_file
from ....instances.plan import Record
from ....instances.values.arrays import Floats
from .drawing import STYLE, Drawing, legend
from .scene import Scene, Shape
from .tips import customer_tip, depot_tip, route_tip

_PLANE = 1000.0  # the width that plain coordinates are scaled to, which suits Leaflet's zoom levels
_STYLE = """<style>
html, body { height: 100%; margin: 0; overflow: hidden; }
.folium-map, #plain { position: fixed !important; inset: 0; width: 100%; height: 100%; }
#plain svg { width: 100%; height: 100%; padding-top: 44px; box-sizing: border-box; }
body > .legend { position: fixed; z-index: 1000; right: 10px; bottom: 24px; max-height: 50%;
  overflow: auto; padding: 6px 10px; background: #fffe; border-radius: 4px; }
body > .legend span { display: block; margin: 0; }
.title { position: absolute; z-index: 1000; top: 10px; left: 56px; margin: 0 10px 0 0;
  padding: 6px 10px; background: #fff; border-radius: 4px; font: 600 14px system-ui, sans-serif; }
.depot i { position: absolute; width: 12px; height: 12px; border: 2px solid #222; }
.depot b { position: absolute; left: 20px; white-space: nowrap;
  font: 600 12px system-ui, sans-serif;
  text-shadow: 0 0 3px #fff, 0 0 3px #fff, 0 0 3px #fff; pointer-events: none; }
.closed i { border-color: #777; } .closed b { color: #555; font-weight: 400; }
</style>"""
# Folium's own tooltips of features show markup as text in some versions, and not in others.
_BIND_TIP = "(feature, layer) => layer.bindTooltip(feature.properties.tip, {sticky: true})"


def write_page(scene: Scene, path: PathLike, tiles: str | None) -> None:
    place, page = _placing(scene), _empty_map(scene, tiles)
    lines = [_feature(s, "LineString", place(s.points), route_tip, scene) for s in scene.routes]
    dots = [_feature(s, "Point", place(s.points)[0], customer_tip, scene) for s in scene.customers]
    _layer(lines, "routes", None).add_to(page)
    _layer(dots, "customers", folium.CircleMarker(radius=4, fill=True, fill_opacity=1)).add_to(page)
    for is_open, name in ((False, "closed depots"), (True, "open depots")):
        group = folium.FeatureGroup(name).add_to(page)
        for depot in (depot for depot in scene.depots if depot.facts["open"] == is_open):
            _depot_marker(depot, place(depot.points)[0], scene).add_to(group)
    folium.LayerControl().add_to(page)
    corners = place(scene.points)[:, ::-1]
    page.fit_bounds(
        [corners.min(0).tolist(), corners.max(0).tolist()], padding=(50, 50), max_zoom=16
    )
    root, title = page.get_root(), _inert(scene.title)
    root.header.add_child(folium.Element(f"<title>{title}</title>{_STYLE}<style>{STYLE}</style>"))
    root.html.add_child(folium.Element(f'<p class="title">{title}</p>{legend(scene, _inert)}'))
    write_file(path, _with_fallback(root.render(), Drawing(scene).svg()))


def _with_fallback(page: str, svg: str) -> str:
    """The drawing stays in the place of the map unless Leaflet has come."""
    before, _, rest = page.rpartition("<script>")
    script, _, after = rest.rpartition("</script>")
    guarded = f'if (window.L) {{\ndocument.getElementById("plain").remove();{script}}}'
    return f'{before}<div id="plain">{svg}</div>\n<script>\n{guarded}</script>{after}'


def _inert(text: str) -> str:
    """Folium puts text into HTML, into JavaScript and through Jinja. This is inert in all three."""
    return re.sub(r"[^A-Za-z0-9 ,.]", lambda found: f"&#{ord(found[0])};", text)


def _placing(scene: Scene) -> Callable[[Floats], Floats]:
    if scene.geographic:
        return np.asarray
    corner, span = scene.points.min(0), float(np.ptp(scene.points, axis=0).max()) or 1.0
    return lambda points: (points - corner) * _PLANE / span


def _empty_map(scene: Scene, tiles: str | None) -> Any:
    if not scene.geographic:
        page = folium.Map(tiles=None, crs="Simple", minZoom=-4, maxZoom=10, zoomSnap=0.25)
    else:
        page = folium.Map(tiles=None, control_scale=True, zoomSnap=0.25)
        address = quote(tiles, safe=":/?&={}%@") if tiles else "OpenStreetMap"
        credit = _inert(f"Tiles from {urlsplit(tiles).hostname}") if tiles else None
        folium.TileLayer(address, attr=credit, control=False).add_to(page)
    # The page needs none of the other libraries that folium would load.
    page.default_js = [link for link in page.default_js if link[0] == "leaflet"]
    page.default_css = [link for link in page.default_css if link[0] == "leaflet_css"]
    return page


def _feature(
    shape: Shape, kind: str, points: Floats, tip: Callable[[Record], list[str]], scene: Scene
) -> Record:
    properties = {"tip": _tip(tip(shape.facts)), "colour": scene.colours[shape.facts["depot"]]}
    geometry = {"type": kind, "coordinates": points.tolist()}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _layer(features: list[Record], name: str, marker: Any) -> Any:
    return folium.GeoJson(
        {
            "type": "FeatureCollection",
            "features": [f | {"id": str(k)} for k, f in enumerate(features)],
        },
        name=name,
        marker=marker,
        style_function=lambda f: dict.fromkeys(("color", "fillColor"), f["properties"]["colour"]),
        highlight_function=lambda _: {"weight": 6},
        on_each_feature=folium.JsCode(_BIND_TIP),
    )


def _depot_marker(depot: Shape, point: Floats, scene: Scene) -> Any:
    facts = depot.facts
    shade = scene.colours.get(facts["depot"], "#fff")
    icon = folium.DivIcon(
        f'<i style="background: {shade}"></i><b>{_inert(facts["depot_name"])}</b>',
        icon_size=(16, 16),
        class_name="depot" if facts["open"] else "depot closed",
    )
    tip, lift = _tip(depot_tip(facts)), 1000 * facts["open"]
    return folium.Marker(point[::-1].tolist(), icon=icon, tooltip=tip, z_index_offset=lift)


def _tip(lines: list[str]) -> str:
    first, *rest = map(_inert, filter(None, lines))
    return "<br>".join([f"<b>{first}</b>", *rest])
