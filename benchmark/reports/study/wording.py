"""What a study says in sentences: its recommendation, how sure that is, and its assumptions."""

import math
from collections.abc import Iterable, Iterator

from ...studies.reloading import MOST_TRIPS
from ...studies.study import Scenario, Study

PARTS = {
    "opening": "Depots",
    "closing": "Closures",
    "handling": "Handling",
    "vehicles": "Vehicles",
    "travel": "Distance",
    "time": "Time",
    "inbound": "Inbound",
}
_WHOLE_FROM = 10_000  # the cost from which decimals only distract


class Wording:
    def __init__(self, study: Study) -> None:
        self.study, self.currency = study, study.costs.unit.name
        self.period = f" a {study.costs.unit.per.name}" if study.costs.unit.per else ""
        dearest = max((scenario.cost or 0 for scenario in study.scenarios), default=0)
        self.decimals = 0 if dearest >= _WHOLE_FROM else 2 if dearest >= 1 else 6
        depots = [depot for own in study.scenarios for depot in own.instance.depots]
        self.depots = {depot.id: depot.name or depot.id for depot in depots}

    @property
    def unit(self) -> str:
        """To stand after a heading."""
        words = f"{self.currency}{self.period}".strip()
        return f" ({words})" if words else ""

    def money(self, amount: float) -> str:
        figure = f"{amount:,.{self.decimals}f}"
        return (
            self.currency + figure
            if len(self.currency) < 2
            else f"{figure} {self.currency.upper()}"
        )

    def title(self, scenario: Scenario) -> str:
        lost = scenario.name.removeprefix("without ")
        if lost != scenario.name and self.depots.get(lost, lost) != lost:
            return f"{scenario.name} ({self.depots[lost]})"
        return "1 depot" if scenario.depot_count == 1 else scenario.name

    def named(self, depots: Iterable[str], sized: Scenario | None = None) -> str:
        sizes = {name: f" (size {size})" for name, size in sized.sizes.items()} if sized else {}
        *others, last = [self.depots[depot] + sizes.get(depot, "") for depot in depots] or ["none"]
        return f"{', '.join(others)} and {last}" if others else last

    def headline(self) -> str:
        best, saving, today = self.study.best, self.study.saving(), self.study.today
        if best.result.interrupted and best.cost is None:
            return "No recommendation: the study was interrupted"
        if best.status == "error":
            return "No recommendation: the search for the best network failed"
        if best.cost is None:
            return "No network was found that keeps every rule"
        same = today is not None and (today.open_depots, today.sizes) == (
            best.open_depots,
            best.sizes,
        )
        action = f"{'Keep' if same else 'Run'} {counted(len(best.open_depots), 'depot')}"
        if saving is None or not today or not today.cost or round(saving, self.decimals) <= 0:
            return f"{action}, at {self.money(best.cost)}{self.period}"
        return (
            f"{action}, and save {self.money(saving)}{self.period} "
            f"({100 * saving / today.cost:.1f} %)"
        )

    def recommendation(self) -> Iterator[str]:
        best, today = self.study.best, self.study.today
        if best.cost is None:
            yield reason(best)
            yield from self.left_out()
            return
        yield (
            f"Serve the customers from {self.named(best.open_depots, best)}, at a cost of "
            f"{self.money(best.cost)}{self.period}."
        )
        if today is None:
            yield "No customer has a current depot, so there is no saving against today to report."
        elif today.cost is None:
            yield (
                "Today's network could not be costed, so there is no saving to report. "
                f"{reason(today)}"
            )
        else:
            yield from self._changes(best, today)
        yield from self.trips()
        yield from self.one_off_costs()
        yield self._certainty(best, today)
        yield from self.left_out()
        if self.study.interrupted:
            yield "The study was interrupted, so some scenarios were not searched."

    def _changes(self, best: Scenario, today: Scenario) -> Iterator[str]:
        assert today.cost is not None
        yield (
            f"Today's network of {self.named(today.open_depots, today)} costs "
            f"{self.money(today.cost)}{self.period}, with its routes planned as carefully."
        )
        steps = [
            f"{verb} {self.named(depots)}"
            for verb, one, other in (("open", best, today), ("close", today, best))
            if (depots := [depot for depot in one.open_depots if depot not in other.open_depots])
        ]
        if best.moved_customers:
            count = len(best.instance.customers)
            steps.append(
                f"move {len(best.moved_customers)} of the {count} customers to another depot"
            )
        if steps:
            yield (
                f"To get there, {'; '.join(steps)}. It takes "
                f"{counted(best.vehicles.total(), 'vehicle')}, against "
                f"{today.vehicles.total()} today."
            )

    def trips(self) -> Iterator[str]:
        study, best = self.study, self.study.best_with_trips
        if best is None:
            return
        reloads = sorted({vehicle.reload_time for vehicle in best.instance.fleet})
        unit = best.instance.time_unit or "units of time"
        time = f"{' or '.join(f'{own:g}' for own in reloads)} {unit}"
        yield (
            "These figures give each route a vehicle of its own, though two routes would fit into "
            f"one shift. So the scenarios 'with trips' let a vehicle run up to {MOST_TRIPS} trips, "
            f"with {time} for a reload. Give --max-trips and --reload-time to say what holds."
        )
        if best.cost is None:
            return
        saving, usual = study.saving(best), study.saving()
        if saving is None or usual is None:
            change = f"the cost is {self.money(best.cost)}{self.period}"
        else:
            change = f"the saving is {self.money(saving)}{self.period} and not {self.money(usual)}"
        depots = f"{self.named(best.open_depots)}, and not {self.named(study.best.open_depots)}"
        depots = "the same" if best.open_depots == study.best.open_depots else depots
        yield f"With trips, {change}. The best depots are then {depots}."

    def left_out(self) -> Iterator[str]:
        if names := list(dict.fromkeys(self.study.left_out)):
            yield f"Left out on request, and so no part of any figure: {'; '.join(names)}."

    def one_off_costs(self) -> Iterator[str]:
        study, best = self.study, self.study.best
        if best.cost is not None and (once := study.paid_once(best)):
            yield (
                f"It costs {self.money(once)} once. Spread over {study.costs.horizon}, that is "
                f"{self.money(once * study.costs.spread)}{self.period} of the cost."
            )
        elif closing := best.parts.get("closing"):
            yield f"Its cost includes {self.money(closing)} for depots that it does not use."
        unused = (d for d in best.instance.depots if d.id not in best.open_depots and best.parts)
        if idle := [depot.id for depot in unused if 0 < depot.closing_cost == depot.opening_cost]:
            yield f"Leave {self.named(idle)} standing idle, which is no dearer than closing."
        if years := study.payback():
            time = counted(math.ceil(12 * years), "month") if years <= 2 else f"{years:.1f} years"
            yield f"The payback of the move takes {time}."

    def _certainty(self, best: Scenario, today: Scenario | None) -> str:
        if best.status == "optimal":
            unsure = today is not None and today.status == "feasible"
            return "It is proven that no network costs less." + (
                " Today's cost is not proven, so the saving may be smaller." if unsure else ""
            )
        used = " that is not left out" if self.study.left_out else ""
        bound = (
            f" No network can cost less than {self.money(best.result.bound)}."
            if best.result.bound
            else ""
        )
        return (
            f"The plan has been checked against every rule{used}. It is the cheapest that was "
            f"found, but is not proven to be the cheapest possible.{bound}"
        )


def proof(scenario: Scenario) -> str:
    bound, cost = scenario.result.bound, scenario.cost
    if scenario.status == "feasible" and bound and cost:
        return f"within {math.ceil(1000 * (cost / bound - 1)) / 10:.1f} %"
    return {"optimal": "proven", "feasible": "not proven", "infeasible": "proven impossible"}.get(
        scenario.status, "no plan"
    )


def reason(scenario: Scenario) -> str:
    """Why it has no plan."""
    if scenario.result.interrupted:
        return "The study was interrupted before this search had ended."
    first = {
        "infeasible": "It is impossible",
        "no-solution": "No plan was found, though one may exist",
    }.get(scenario.status, "The search failed")
    return f"{first}: {scenario.result.message}." if scenario.result.message else f"{first}."


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' if count != 1 else ''}"
