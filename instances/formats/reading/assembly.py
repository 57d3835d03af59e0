"""One instance from its parts: sites in one or two tables, a matrix, and the user's own values."""

from dataclasses import replace
from typing import Any, TypeVar

from ...display import at_most
from ...errors import InputError, brief, located, log
from ...instance import Customer, Depot, Instance
from ...scenario import with_limits
from ...values.times import converted
from ...vehicles import VehicleType
from ..tables.cells import Sheet
from ..tables.instance_table import Contents, instance_from, require_both_roles, vehicle_from
from ..tables.matrix import read_matrix
from ..tables.matrix.legs import Matrix
from .doubts import mirrored, misplaced, zero_triangle
from .recognition import Hints
from .time_units import in_one_unit

Part = Instance | Contents
Same = TypeVar("Same", bound=Part)
_SLOWEST, _FASTEST = 3, 150  # km/h


def joined(main: Part, depots: Part, source: object) -> Part:
    """The customers of one and the depots of the other, which comes from `source`."""
    if isinstance(main, Contents) and isinstance(depots, Contents) and not main.of_kind(Customer):
        main, depots = depots, main  # the two files may be given in either order
    own, given = (_depots_of(part) for part in (main, depots))
    if not given:
        raise InputError(f"{source} holds no depot")
    if own and own != given:
        log.warning("the depots of %s take the place of all others", source)
    if isinstance(main, Contents) and isinstance(depots, Contents):
        return main.with_depots_of(depots)
    if isinstance(main, Contents) or (own != given and _has_a_matrix(main)):
        raise InputError(f"it cannot take the depots of {source}; give both as tables")
    return replace(main, depots=given)


def with_vehicle_types(found: Same, types: list[VehicleType]) -> Same:
    """They take the place of its own vehicles."""
    if isinstance(found, Instance):
        return replace(found, vehicle=None, vehicle_types=types)
    settings = {
        k: v for k, v in found.settings.items() if k not in ("vehicle_capacity", "vehicle_cost")
    }
    return replace(found, settings=settings, vehicle_types=types)


def assembled(
    found: Part,
    name: str,
    source: object,
    hints: Hints,
    matrix: Matrix | tuple[object, bytes | Sheet] | None,
) -> Instance:
    """`matrix` is ready, or is its source and its content."""
    costs = matrix if isinstance(matrix, Matrix) else None
    if isinstance(found, Contents):
        with located(source):
            require_both_roles(found)
    if matrix is not None and not isinstance(matrix, Matrix):
        sites = found.sites if isinstance(found, Instance) else found.of_kind(object)
        with located(matrix[0]):
            costs = read_matrix(matrix[1], sites, hints.decimal, matrix[0])
    with located(source):
        if isinstance(found, Instance):
            if costs is None:
                return found
            return replace(found, distance="matrix", matrix=costs.costs, distance_unit=costs.unit)
        if hints.vehicle_capacity is not None:
            found.settings["vehicle_capacity"] = hints.vehicle_capacity
        instance = instance_from(found, name, hints.decimal, costs)
    if instance.has_coordinates:
        _warn_of_misplaced(found, instance.geographic)
    return instance


def with_times(
    instance: Instance,
    found: Part,
    source: object,
    hints: Hints,
    given: Matrix | tuple[object, bytes | Sheet] | None,
) -> Instance:
    """`given` takes the place of the file's own matrix of times."""
    tables = found if isinstance(found, Contents) else None
    if given is None and tables and tables.time_matrix:
        given = tables.source, tables.time_matrix
    if given is not None and not isinstance(given, Matrix):
        sites = tables.of_kind(object) if tables else instance.sites
        with located(given[0]):
            given = read_matrix(given[1], sites, hints.decimal, given[0], times=True)
    with located(source):
        columns = tables.time_units if tables else {}
        return in_one_unit(instance, columns, given, hints.time_unit, source)


def adjusted(
    instance: Instance,
    source: object,
    *,
    vehicle_capacity: float | None = None,
    vehicle_cost: float | None = None,
    cost_per_distance: float | None = None,
    distance_unit: str | None = None,
    mirror_matrix: bool = False,
    distance: str | None = None,
    periods: float | None = None,
    **limits: Any,
) -> Instance:
    """With what the user gives in the place of what the data say. `source` is the distances'."""
    if distance not in (None, instance.distance):
        with located(source):
            instance = _with_rule(instance, str(distance))
    if mirror_matrix:
        instance = mirrored(instance)
    elif zero_triangle(instance) is not None:
        log.warning(
            "%s: half the matrix is zero, so every leg is free in one direction. To let each cost "
            "hold both ways, give --mirror-matrix or leave those cells empty",
            source,
        )
    if distance_unit is not None:
        instance = replace(instance, distance_unit=distance_unit)
    if periods is not None:
        instance = replace(instance, periods=periods)
    instance = _with_costs(instance, vehicle_capacity, vehicle_cost, cost_per_distance)
    instance = with_limits(instance, **limits)
    _warn_of_speed(instance, source)
    _match_further_loads(instance, source)
    return instance


def _with_rule(instance: Instance, rule: str) -> Instance:
    if instance.geographic and rule.startswith("euclidean"):
        raise InputError(f"the distance {brief(rule)} does not suit latitudes and longitudes")
    return replace(instance, distance=rule, matrix=None)


def _warn_of_speed(instance: Instance, source: object) -> None:
    speed, km = instance.limits.speed, instance.km_per_unit
    if instance.time_matrix is not None and speed != 1:
        log.warning("%s: the speed is not used, since there is a matrix of times", source)
    elif instance.time_matrix is None and instance.has_windows and km and instance.time_unit:
        per_hour = converted(speed * km, "h", instance.time_unit)
        if not _SLOWEST <= per_hour <= _FASTEST:
            advice = "give --speed or --time-matrix"
            log.warning("%s: vehicles drive at %.4g km/h; %s", source, per_hour, advice)


def _match_further_loads(instance: Instance, source: object) -> None:
    """A slip in a load's name would leave that load unlimited."""
    carried = {name for customer in instance.customers for name in customer.demands}
    limited = {name for kind in instance.vehicle_types for name in kind.capacities}
    for name in sorted(carried - limited):
        for other in (other for other in limited - carried if other.casefold() == name.casefold()):
            raise InputError(f"{source}: the load {brief(name)} is also written {brief(other)}")
        log.warning("%s: no vehicle type has a capacity for the load %s", source, brief(name))


def _has_a_matrix(instance: Instance) -> bool:
    return instance.matrix is not None or instance.time_matrix is not None


def _depots_of(part: Part) -> list[Depot]:
    return list(part.depots) if isinstance(part, Instance) else part.of_kind(Depot)


def _warn_of_misplaced(contents: Contents, geographic: bool) -> None:
    places, sites = zip(*contents.sites.values(), strict=True)
    doubts = [
        f"{places[k]}: {type(sites[k]).__name__.lower()} {brief(sites[k].id)} {doubt}"
        for k, doubt in sorted(misplaced(sites, geographic))
    ]
    for doubt in at_most(10, doubts, "{} more positions are suspect"):
        log.warning("%s", doubt)


def _with_costs(
    instance: Instance, capacity: float | None, fixed_cost: float | None, rate: float | None
) -> Instance:
    if capacity is fixed_cost is rate is None:
        return instance
    if instance.vehicle_types and not (capacity is fixed_cost is None):
        raise InputError(f"{instance.name} has vehicle types, which --vehicles can replace")
    if own := instance.vehicle:
        capacity = own.capacity if capacity is None else capacity
        fixed_cost = own.fixed_cost if fixed_cost is None else fixed_cost
    rate = instance.cost_per_distance if rate is None else rate
    return replace(instance, vehicle=vehicle_from(capacity, fixed_cost), cost_per_distance=rate)
