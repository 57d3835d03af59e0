"""Which site each row and column of a router's reply stands for, by the places that it lists."""

import math
from typing import Any

import numpy as np

from ....display import listed
from ....errors import InputError
from ....questions import ask
from ....values.arrays import Floats, Ints
from ....values.distances import distances
from .labels import SiteLabels

_NEAR_KM = 0.1  # within which a place may be any of the sites there
_FAR_KM = 1.0  # from its site, beyond which a place on the road is in doubt
_SIDES = (("sources", "origin_addresses"), ("destinations", "targets", "destination_addresses"))


def placed(
    reply: dict[str, Any], labels: SiteLabels, size: int, source: object
) -> tuple[Any, list[str]]:
    """Each site's row and column, or None if nothing tells them; and what is to be said."""
    sides = [next((reply[key] for key in keys if key in reply), None) for keys in _SIDES]
    if all(isinstance(side, list) and len(side) == size for side in sides):
        named = all(isinstance(name, str) for side in sides for name in side or ())
        if named and all(labels.covers(side or ()) for side in sides):
            found = [labels.find(side or ()) for side in sides]
            return [[own.index(k) for k in range(len(labels))] for own in found], []
    starts, ends = (_places(side, size) for side in sides)
    if starts is None or size < len(labels) or (size > len(labels) and not labels.geographic):
        return None, [labels.order_note()]
    if not labels.geographic:
        _ask_about_moves(np.nan_to_num(starts[:, 2]), labels, source)
        return None, [labels.order_note()]
    rows, away = _matched(starts, labels)
    columns = rows if ends is None else _matched(ends, labels)[0]
    if size > len(labels) and (away > _FAR_KM).any():
        raise InputError(
            f"the reply has {size} places, but none at {labels.name(int(away.argmax()))}"
        )
    _ask_about_moves(away, labels, source)
    if extra := size - len(labels):
        return (rows, columns), [
            f"{extra} of its places are no depot or customer, and are left out"
        ]
    same = (rows == np.arange(size)).all() and (columns == rows).all()
    told = "its places are in another order than the sites, and are matched by position"
    return (rows, columns), [told] if not same else []


def _places(side: Any, size: int) -> Floats | None:
    """For each its longitude, its latitude, and the km that the router has moved it, or NaN."""
    try:
        entries = side[0] if isinstance(side[0], list) else side  # Valhalla may nest them
        places = np.array(
            [
                [
                    *(entry.get("location") or (entry["lon"], entry["lat"])),
                    entry.get("distance", entry.get("snapped_distance", math.nan)),
                ]
                for entry in entries
            ],
            float,
        )
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError):
        return None
    usable = places.shape == (size, 3) and (np.abs(places[:, :2]) <= 180).all()
    return places / (1, 1, 1000) if usable else None


def _matched(places: Floats, labels: SiteLabels) -> tuple[Ints, Floats]:
    """Each site's place, and how far off that is. Their order holds unless it is plainly wrong."""
    from scipy.optimize import linear_sum_assignment

    count, moved = len(labels), np.nan_to_num(places[:, 2], posinf=0, neginf=0)
    points = np.vstack(
        [np.array([(site.x, site.y) for site in labels.sites], float), places[:, :2]]
    )
    apart = distances(points, "great-circle")[:count, count:]
    misfit = np.maximum(0, np.abs(apart - moved) - 0.01 * moved)
    sites = order = np.arange(count)
    if len(places) > count or misfit.diagonal().max() > _NEAR_KM:
        best = linear_sum_assignment(misfit)[1]
        given, lowest = (misfit[sites, own][best != sites] for own in (sites, best))
        if len(places) > count or given.sum() > 2 * lowest.sum() + _NEAR_KM:
            order = best
    return order, apart[sites, order]


def _ask_about_moves(km: Floats, labels: SiteLabels, source: object) -> None:
    if far := [
        f"{labels.name(k)} by {km[k]:,.1f} km" for k in np.flatnonzero(km > _FAR_KM).tolist()
    ]:
        text = f"{source}: the router has moved {len(far)} site(s): {listed(far, 30)}"
        ask(f"{text}. Check their positions, and that its map covers them.", accept="moved-sites")
