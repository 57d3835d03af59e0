"""Data that are valid, but probably not what was meant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, brief, log
from ...instance import Customer, Depot, Instance
from ...problem_data.data import Flags, Floats

_FAR = 10  # times the usual distance from the middle of all sites
_FAR_KM = 100.0  # and at least this, since a depot may well stand outside the town that it serves
_EARTH_RADIUS_KM = 6371.0
_POLAR = (-62, 80)  # latitudes beyond which nobody runs depots
_FEWEST_SITES = 3


def misplaced(sites: Sequence[Depot | Customer], geographic: bool) -> Iterator[tuple[int, str]]:
    """The index of each site whose position is suspect, and why."""
    positions = np.array([(site.x, site.y) for site in sites], float)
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
            yield int(known[k]), "is far from all other sites; is its position right?"


def zero_triangle(instance: Instance) -> Flags | None:
    """The side of the matrix that is all zero while the other is not."""
    if instance.matrix is None:
        return None
    zero, depots = instance.matrix == 0, len(instance.depots)
    if zero.mean() < 0.25:
        return None
    # Whatever order the file had, one of the two legs of each pair is then zero.
    used = ~np.eye(len(zero), dtype=np.bool_)
    used[:depots, :depots] = False
    side = zero & ~zero.T
    return side if (zero | zero.T)[used].all() and side[used].mean() > 0.25 else None


def mirrored(instance: Instance) -> Instance:
    side = zero_triangle(instance)
    if instance.matrix is None or side is None:
        raise InputError(f"--mirror-matrix: {brief(instance.name)} has no matrix that is half zero")
    return replace(instance, matrix=np.where(side, instance.matrix.T, instance.matrix))


def _on_earth(positions: Floats) -> Floats:
    lon, lat = np.radians(positions).T
    directions = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(_EARTH_RADIUS_KM * directions.T)


def match_further_loads(instance: Instance, source: object) -> None:
    """A slip in a load's name would leave that load unlimited."""
    carried = {name for customer in instance.customers for name in customer.demands}
    limited = {name for kind in instance.vehicle_types for name in kind.capacities}
    for name in sorted(carried - limited):
        for other in (other for other in limited - carried if other.casefold() == name.casefold()):
            raise InputError(f"{source}: the load {brief(name)} is also written {brief(other)}")
        log.warning("%s: no vehicle type has a capacity for the load %s", source, brief(name))
