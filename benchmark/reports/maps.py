"""A solution drawn on its coordinates."""

import math
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, Solution, check
from ...instances.checker import Audit
from ...instances.formats.files import PathLike, require_writable
from .tables import amount

MAP_SUFFIXES = (".png", ".svg", ".pdf")


def require_drawable(instance: Instance, path: PathLike) -> None:
    require_writable(Path(path), MAP_SUFFIXES)
    if not instance.has_coordinates:
        raise InputError(f"{path}: {instance.name} has no coordinates to draw")


def plot_solution(instance: Instance, solution: Solution, path: PathLike) -> None:
    """Draw depots and routes as .png, .svg or .pdf, one colour for each open depot."""
    from .figures import add_legend, colour, new_figure, save_figure

    require_drawable(instance, path)
    audit, verdict = Audit(instance), check(instance, solution)
    opened = audit.open_depots(solution)
    if not verdict.ok:
        raise InputError(f"the solution is not feasible: {verdict.violations[0]}")
    dot = max(0.8, min(4.0, 45 / math.sqrt(len(instance.customers))))
    with new_figure(7.5, 7.0) as figure:
        axes = figure.add_subplot()
        for route in (route for route in solution.routes if route.customers):
            stops = [audit.depot(route.depot), *map(audit.customer, route.customers)]
            shade = colour(opened.index(route.depot))
            axes.plot(
                *_points(instance, [*stops, stops[0]]),
                "o-",
                color=shade,
                markersize=dot,
                linewidth=dot / 4,
            )
        _draw_depots(axes, instance, {name: colour(k) for k, name in enumerate(opened)})
        kinds = [("s", "grey", 9), ("s", "white", 7), ("o", "grey", 4)]
        handles = [
            axes.plot([], [], m, markerfacecolor=c, color="grey", markersize=s)[0]
            for m, c, s in kinds
        ]
        add_legend(figure, handles, ["open depot", "closed depot", "customer"])
        axes.set_title(
            f"{instance.name}: cost {amount(verdict.cost)}, "
            f"{len(opened)} open depot(s), {len(solution.routes)} route(s)",
            wrap=True,
        )
        _set_axes(axes, instance)
        save_figure(figure, path)


def _points(instance: Instance, sites: Any) -> tuple[list[float], list[float]]:
    # Longitudes are taken around the first depot's, so that no route crosses the whole map.
    centre, wraps = instance.depots[0].x or 0, instance.geographic
    across = [centre + (site.x - centre + 180) % 360 - 180 if wraps else site.x for site in sites]
    return across, [site.y for site in sites]


def _draw_depots(axes: Any, instance: Instance, shades: dict[str, str]) -> None:
    from matplotlib.patheffects import withStroke

    halo = [withStroke(linewidth=2.5, foreground="white")]  # a box would hide customers
    for depot in instance.depots:
        (x,), (y,), is_open = *_points(instance, [depot]), depot.id in shades
        face, edge = (shades[depot.id], "black") if is_open else ("white", "grey")
        axes.plot(
            x,
            y,
            "s",
            markerfacecolor=face,
            color=edge,
            markersize=10 if is_open else 7,
            zorder=3 + is_open,
        )
        if is_open or len(instance.depots) <= 15:
            axes.annotate(
                depot.id[:30],
                (x, y),
                (7, 7),
                textcoords="offset points",
                color=edge,
                path_effects=halo,
                zorder=5,
            )


def _set_axes(axes: Any, instance: Instance) -> None:
    if not instance.geographic:
        axes.set_aspect(1, adjustable="datalim")
        return
    latitude = sum(site.y or 0 for site in instance.sites) / len(instance.sites)
    axes.set_aspect(1 / max(0.1, math.cos(math.radians(latitude))), adjustable="datalim")
    axes.set(xlabel="longitude", ylabel="latitude")
