"""Data that are valid, but probably not what was meant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...display import at_most
from ...errors import InputError, brief
from ...instance import Instance
from ...questions import Remedy, ask, note
from ...sites import Customer
from ...values.arrays import Flags, Floats
from ..tables.rows.row import TableRow

_FAR = 10  # times the usual distance from the middle of all sites
_FAR_KM = 100.0  # and at least this, since a depot may well stand outside the town that it serves
_EARTH_RADIUS_KM = 6371.0
_POLAR = (-62, 80)  # latitudes beyond which nobody runs depots
_FEWEST_SITES = 3
_ALONE = "is far from all other sites; is its position right?"


def ask_about_positions(rows: Sequence[TableRow], instance: Instance, any_rule: bool) -> None:
    """`any_rule` says that the user has named no rule for the distances."""
    positions = np.array([(row.plain["x"], row.plain["y"]) for row in rows], float)
    doubts, geographic = list[str](), instance.geographic
    for k, doubt in sorted(_misplaced(positions, geographic)):
        line = f"{rows[k].place()}: {brief(rows[k].plain['id'])} {doubt}"
        # A depot may well stand far off, and on a plane nothing tells what is far.
        harmless = doubt == _ALONE and (rows[k].kind is not Customer or not geographic)
        (note if harmless or instance.matrix is not None else doubts.append)(line)
    text = "\n   ".join(at_most(10, doubts, "{} more positions are suspect."))
    if "near a pole" in text:
        ask(text, *_renamed(rows, "if they are", lat="lon", lon="lat"), accept="positions")
    elif any_rule and instance.matrix is None and not geographic and _look_like_degrees(positions):
        planar = Remedy("if they are on a plane", {"distance": "euclidean"})
        x, y = abs(positions).max(axis=0)
        ways = _renamed(rows, "if x is the lon", x="lon", y="lat") if y <= 90 else []
        ways += _renamed(rows, "if x is the lat", x="lat", y="lon") if x <= 90 else []
        ask(f"{rows[0].table.where}: x and y look like degrees.", *ways, planar)
    elif doubts:
        ask(text, accept="positions")


def _renamed(rows: Sequence[TableRow], when: str, **fields: str) -> list[Remedy]:
    tables = list(dict.fromkeys(row.table for row in rows))
    if not all(fields.keys() <= table.columns.keys() for table in tables):
        return []
    own = (t.answer("", {t.columns[key]: meant for key, meant in fields.items()}) for t in tables)
    return [Remedy(when, columns={k: v for answer in own for k, v in answer.columns.items()})]


def _look_like_degrees(positions: Floats) -> bool:
    """They have decimals, and on some axis lie far from 0 for how little they are spread."""
    sizes, spread = abs(positions), np.ptp(positions, axis=0)
    in_range = sizes.max() <= 180 and sizes.max(axis=0).min() <= 90
    if not in_range or (positions.round(1) != positions).mean() <= 0.5:
        return False
    return bool((sizes.min(axis=0) > np.where(positions.max(axis=0) < 0, 1, 3) * spread).any())


def _misplaced(positions: Floats, geographic: bool) -> Iterator[tuple[int, str]]:
    """The index of each site whose position is suspect, and why."""
    place = _on_earth if geographic else np.asarray
    unknown = (positions == 0).all(axis=1) & geographic
    for k in np.flatnonzero(unknown).tolist():
        yield k, "is at (0, 0), in the Atlantic; is its position missing?"
    known = np.flatnonzero(~unknown)
    if len(known) < _FEWEST_SITES:
        return
    latitudes, points = positions[known, 1], place(positions[known])
    if geographic and ((latitudes < _POLAR[0]) | (latitudes > _POLAR[1])).all():
        yield int(known[0]), "and all others are near a pole; are latitude and longitude swapped?"
        return
    middle = np.median(points, axis=0)
    away = np.linalg.norm(points - middle, axis=1)
    reach = max(_FAR * float(np.median(away)), _FAR_KM * geographic) or math.inf
    for k in np.flatnonzero(away > reach).tolist():
        swapped = np.linalg.norm(place(positions[known[k : k + 1], ::-1]) - middle)
        if geographic and swapped * _FAR < away[k]:
            yield int(known[k]), "is far from the others; are its latitude and longitude swapped?"
        elif np.partition(np.linalg.norm(points - points[k], axis=1), 1)[1] > reach:
            yield int(known[k]), _ALONE


def _zero_triangle(matrix: Floats, depots: int) -> Flags | None:
    """The side of the matrix that is all zero while the other is not."""
    if np.count_nonzero(zero := matrix == 0) < matrix.size / 4:
        return None
    # Whatever order the file had, one of the two legs of each pair is then zero.
    used = ~np.eye(len(zero), dtype=np.bool_)
    used[:depots, :depots] = False
    side = zero & ~zero.T
    return side if (zero | zero.T)[used].all() and side[used].mean() > 0.25 else None


def with_both_halves(instance: Instance, mirror: bool, sources: dict[str, object]) -> Instance:
    """`sources` has the file of each matrix that is not in lrpbench's own format."""
    changes: dict[str, Any] = {}
    for key, matrix in instance.matrices.items():
        what = "takes no time" if key == "time_matrix" else "is free"
        starts = instance.plants if key == "supply_matrix" else instance.depots
        if (side := _zero_triangle(matrix, len(starts))) is None:
            continue
        source = sources.get(key, instance.name)
        text = f"{source}: half the matrix is zero, so each leg {what} one way"
        if mirror:
            changes[key] = np.where(side, matrix.T, matrix)
        elif key in sources and (key != "time_matrix" or instance.depends_on_time):
            both = Remedy("if each entry holds both ways", {"mirror_matrix": True})
            ask(f"{text}.", both, accept="zero-legs")
        else:
            note(text)
    if mirror and not changes:
        raise InputError(f"--mirror-matrix: {brief(instance.name)} has no matrix that is half zero")
    return replace(instance, **changes) if changes else instance


def _on_earth(positions: Floats) -> Floats:
    lon, lat = np.radians(positions).T
    directions = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(_EARTH_RADIUS_KM * directions.T)


def match_further_loads(instance: Instance, source: object) -> None:
    """A slip in a load's name would leave that load unlimited."""
    carried = {name for customer in instance.customers for name in customer.demands}
    limited = {name for vehicle in instance.vehicle_types for name in vehicle.capacities}
    for name in sorted(carried - limited):
        for other in (other for other in limited - carried if other.casefold() == name.casefold()):
            raise InputError(f"{source}: the load {brief(name)} is also written {brief(other)}")
        note(f"{source}: no vehicle type has a capacity for the load {brief(name)}")
