"""What a study has found."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ...instances import Instance, Result, Solution, Verdict, check
from ...instances.checker import Checker
from ...instances.display import html_table
from ...instances.formats.plan_file import STUDY_FORMAT
from ...instances.formats.reading.summary import CostBasis
from ...instances.formats.solution_file import beside_routes, route_records
from ...instances.values.units import MEASURES
from .defining import BEST, NEXT_BEST, REASSIGNED, TODAY, TYPICAL, WITH_TRIPS
from .stressing import DateTest


class Work(NamedTuple):
    """Of all periods, in the instance's units."""

    length: float
    duration: float
    demand: float


@dataclass(frozen=True)
class Scenario:
    """`instance` is the network as this scenario has it. `depot_count` is set if it fixes that.

    `reading` has the options by which a user has defined it, and `assigned` the depots of
    customers that its routes may not visit.
    """

    name: str
    instance: Instance
    result: Result
    depot_count: int | None = None
    demand_factor: float = 1.0
    reading: Mapping[str, Any] = field(default_factory=dict)
    assigned: Mapping[str, str] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return self.result.status

    @property
    def cost(self) -> float | None:
        return self.result.cost

    @property
    def reloads(self) -> bool:
        """Whether it is one of the two that show what several trips would change."""
        return self.name in (TODAY + WITH_TRIPS, BEST + WITH_TRIPS)

    @cached_property
    def _verdict(self) -> Verdict | None:
        return check(self.instance, self.result.solution) if self.result.solution else None

    @cached_property
    def parts(self) -> dict[str, float]:
        """Each part of the cost, by name."""
        return self._verdict.parts if self._verdict else {}

    @cached_property
    def open_depots(self) -> list[str]:
        used, solved = {route.depot for route in self.result.routes}, self.cost is not None
        return [d.id for d in self.instance.depots if solved and (d.id in used or d.must_open)]

    @cached_property
    def vehicles(self) -> Counter[tuple[str, str | None]]:
        """The number of routes of each depot and vehicle type, on the `peak`."""
        return Counter((r.depot, r.vehicle_type) for r in self.result.routes if r.day == self.peak)

    @cached_property
    def peak(self) -> str | None:
        """The day with the most routes."""
        return max(self.instance.by_day, key=Counter(r.day for r in self.result.routes).__getitem__)

    @cached_property
    def work(self) -> Work:
        checker = Checker(self.instance, self.result.solution or Solution([]))
        routes, supplies = checker.schedules.values(), checker.supply.deliveries.values()
        supply = self.instance.periods * math.fsum(sum(own.distances) for own in supplies)
        return Work(
            supply + math.fsum(route.periods * route.length for route in routes),
            math.fsum(route.periods * route.duration for route in routes),
            math.fsum(day.periods * day.total_demand for day in self.instance.by_day.values()),
        )

    @property
    def sizes(self) -> Mapping[str, str]:
        """Of each open depot that has several."""
        return self._verdict.sizes if self._verdict else {}

    @cached_property
    def depot_of(self) -> dict[str, str]:
        served = {name: route.depot for route in self.result.routes for name in route.customers}
        return {**self.assigned, **served}

    @cached_property
    def moved_customers(self) -> list[str]:
        """Those that it serves from another depot than their current one."""
        placed = (c for c in self.instance.customers if c.current_depot and c.id in self.depot_of)
        return [c.id for c in placed if self.depot_of[c.id] != c.current_depot]


@dataclass(frozen=True)
class Stress:
    """How the best network has stood up to each date of a history, and to each demand factor.

    `avoided` has the dates on which the typical days' own best network overflows.
    """

    dates: Sequence[DateTest] = ()
    factors: Mapping[float, Sequence[DateTest]] = field(default_factory=dict)
    avoided: Sequence[DateTest] = ()
    depot_of: Mapping[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        factors = [
            {"factor": factor, "dates": list(map(_record, tests))}
            for factor, tests in self.factors.items()
        ]
        dates = {"dates": list(map(_record, self.dates)), "demand_factors": factors}
        return dates | {"depot_of": dict(self.depot_of)}


def _record(test: DateTest) -> dict[str, Any]:
    return {
        "date": test.day.id,
        "demand": test.day.total_demand,
        "holds": test.holds,
        "overflows": dict(test.overflows),
        "reassigned": test.reassigned,
        "status": test.result and test.result.status,
        "cost": test.cost,
        "vehicles": test.vehicles.total() if test.served else None,
    }


@dataclass(frozen=True, repr=False)
class Study:
    """`study["best"]` is a scenario. `notes` tell how the files were read, and `doubts` warn.

    `left_out` names the columns and sheets that the user has said to ignore. `noise` is the most
    by which two searches of one network have differed, where the best is not proven.
    """

    instance: Instance
    scenarios: Sequence[Scenario]
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()
    costs: CostBasis = field(default_factory=CostBasis)
    left_out: Sequence[str] = ()
    noise: float | None = None
    stress: Stress = field(default_factory=Stress)
    cut_short: bool = False

    def __getitem__(self, name: str) -> Scenario:
        return {scenario.name: scenario for scenario in self.scenarios}[name]

    @property
    def best(self) -> Scenario:
        return self[BEST]

    @property
    def today(self) -> Scenario | None:
        return self._named(TODAY)

    @property
    def reassigned(self) -> Scenario | None:
        return self._named(REASSIGNED)

    @property
    def next_best(self) -> Scenario | None:
        return self._named(NEXT_BEST)

    @property
    def typical_best(self) -> Scenario:
        """As it was before it was made to hold on every date."""
        return self._named(TYPICAL) or self.best

    @property
    def lead(self) -> float | None:
        """What the next best network costs more."""
        rival, best = self.next_best.cost if self.next_best else None, self.best.cost
        return None if rival is None or best is None else rival - best

    @property
    def cost_of_all_dates(self) -> float | None:
        """Of the best network, with routes of its own for each date."""
        dates, parts = self.stress.dates, self.best.parts
        if not (dates and all(test.served for test in dates)):
            return None
        routes = ((test.cost or 0) * test.day.periods for test in dates)
        return math.fsum([parts["opening"], parts.get("closing", 0), *routes])

    @property
    def best_with_trips(self) -> Scenario | None:
        return self._named(BEST + WITH_TRIPS)

    def _named(self, name: str) -> Scenario | None:
        return next((scenario for scenario in self.scenarios if scenario.name == name), None)

    def present(self, scenario: Scenario) -> Scenario | None:
        """Today's network, with trips if the scenario is one of the two that add them."""
        return self._named(TODAY + WITH_TRIPS * scenario.reloads)

    @property
    def interrupted(self) -> bool:
        return self.cut_short or any(scenario.result.interrupted for scenario in self.scenarios)

    def saving(self, scenario: Scenario | None = None) -> float | None:
        """Against today, by default that of `best`. Another demand has nothing to compare with."""
        scenario = scenario or self.best
        today = self.present(scenario)
        if not today or today.cost is None or scenario.cost is None or scenario.demand_factor != 1:
            return None
        return today.cost - scenario.cost

    def paid_once(self, scenario: Scenario) -> float:
        """In full. A depot that would be dearer to close stands idle, and pays no such cost."""
        total = 0.0
        for depot in scenario.instance.depots:
            is_open = depot.id in scenario.open_depots
            if is_open or depot.closing_cost < depot.opening_cost:
                key = "opening_cost" if is_open else "closing_cost"
                key += f":{scenario.sizes[depot.id]}" if depot.id in scenario.sizes else ""
                total += self.costs.once.get((depot.id, key), 0)
        return total

    def payback(self, scenario: Scenario | None = None) -> float | None:
        """In years: until the running costs saved against today cover what the move costs once."""
        saving, period = self.saving(scenario), self.costs.unit.per
        today = self.present(scenario or self.best)
        if saving is None or today is None or period is None:
            return None
        once = self.paid_once(scenario or self.best) - self.paid_once(today)
        running = saving + self.costs.spread * once
        return (
            float(period.over(MEASURES["year"])) * once / running
            if min(once, running) > 0
            else None
        )

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        records = [
            {"name": own.name, "status": own.status, "cost": own.cost}
            | {"open_depots": own.open_depots, "routes": route_records(own.result.solution)}
            | beside_routes(own.result.solution)
            | {"bound": own.result.bound, "message": own.result.message, "parts": own.parts}
            | {"saving": self.saving(own), "payback_years": self.payback(own)}
            | {"moved_customers": own.moved_customers, "sizes": dict(own.sizes)}
            | {"method": own.result.method, "seconds": round(own.result.seconds, 4)}
            for own in self.scenarios
        ]
        about: dict[str, Any] = {"format": STUDY_FORMAT, "instance": self.instance.name}
        about |= {"left_out": list(self.left_out), "scenarios": records}
        tests = {
            "lead": self.lead,
            "noise": self.noise,
            "cost_of_all_dates": self.cost_of_all_dates,
        }
        return about | tests | self.stress.to_dict()

    def __repr__(self) -> str:
        return f"<Study of {self.instance.name!r}: {', '.join(s.name for s in self.scenarios)}>"

    def _repr_html_(self) -> str:
        rows = [(s.name, s.status, s.cost or "", ", ".join(s.open_depots)) for s in self.scenarios]
        return html_table(("scenario", "status", "cost", "open depots"), rows)
