"""What is asked of the finished instance, such as the speed that real units call for."""

from ...instance import Instance
from ...questions import Remedy, ask
from ...scenario import ask_for_speed, ask_for_time_unit, length_unit
from ..tables.matrix.legs import Matrix
from . import bare_times, doubts
from .own_units import Measured
from .parts import Parts
from .statements import Statements
from .travel_times import Travel, ask_about_speed


def ask_about_gaps(
    instance: Instance, said: Statements, parts: Parts, measured: Measured, travel: Travel
) -> None:
    matrix, unit = travel.distances, said.flags.get("distance_unit")
    if instance.depends_on_time:
        _ask_about_times(instance, said, parts, measured, travel.times)
    if not (matrix and matrix.priced):
        _ask_for_cost_of_distance(instance, said, measured)
    if matrix and matrix.unit and unit and matrix.unit != unit:
        text = f"{matrix.source}: its distances are in {matrix.unit}, but are said to be in {unit}."
        ask(text, Remedy("as the file has it", {"distance_unit": matrix.unit}), accept="other-unit")
    if instance.has_coordinates and not said.is_formal:
        ruled = said.flags.get("distance") or said.in_file("distance") or instance.distance_unit
        doubts.ask_about_positions([*parts.sites, *parts.plants], instance, not ruled)
    doubts.match_further_loads(instance, said.tables.source)


def _ask_about_times(
    instance: Instance, said: Statements, parts: Parts, measured: Measured, times: Matrix | None
) -> None:
    source, unit, flags = said.tables.source, instance.time_unit, said.flags
    replaced = len(set(parts.own_speeds())) == 1 and (times is None or "speed" in flags)
    if parts.speeds and not (parts.speeds_are_used or replaced):
        cause = (
            "there are travel times"
            if times or instance.time_matrix is not None
            else "a speed is given"
        )
        cause = cause if parts.own_speeds() else "some type has none"
        advice = "A column speed_factor says how much quicker a type is"
        ask(f"{parts.speeds} is not used, since {cause}. {advice}.", parts.speeds.left_out())
    if not unit:
        return
    settled = said.is_formal and (said.in_file("time_unit") or not any(measured.named("time")))
    if not settled:
        bare_times.ask_about_times(measured.columns, unit, bool(said.time_unit))
    if not said.time_unit:
        bare_times.ask_about_flags(flags, unit)
        if said.whole:
            ask_for_time_unit(said.whole, "service_time" in flags)
        if times and not times.unit:
            answers = (Remedy(f"if in {own}", {"time_unit": own}) for own in ("min", "s", "h"))
            ask(f"{times.source or source}: the travel times name no unit.", *answers)
    # A file with no rule on time has had no need to state its speed.
    ruled = (
        said.in_file("max_route_duration")
        or any(vehicle.max_route_duration is not None for vehicle in instance.vehicle_types)
        or instance.has_windows
        or "time costs" in instance.features
    )
    known = times or instance.time_matrix is not None or said.is_given("speed")
    if not (known or (settled and (ruled or not said.in_file("time_unit")))):
        ask_for_speed(instance)
    elif not settled or "speed" in flags:
        ask_about_speed(instance, source)


def _ask_for_cost_of_distance(instance: Instance, said: Statements, measured: Measured) -> None:
    costs = (own.unit for own in measured.in_use if own.field.kind == "cost")
    real = any(unit.kind or (unit.per and unit.per.is_period) for unit in costs)
    rates = [vehicle.cost_per_distance for vehicle in instance.vehicle_types] or [None]
    rates += [own.cost_per_distance for own in filter(None, [instance.supply_vehicle])]
    if real and None in rates and not said.is_given("cost_per_distance"):
        unit = {"m": "km"}.get(length_unit(instance), length_unit(instance))
        rate = {"cost_per_distance": f"0.5/{unit}" if unit else 0.5}
        whose = " for every vehicle type" if len(set(rates)) > 1 else ""
        text = f"{said.tables.source}: the costs are in money, but that of distance is not given"
        ask(f"{text}{whose}.", Remedy("if it costs so much", rate))
