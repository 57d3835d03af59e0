"""How a study words its amounts, its depots and its scenarios."""

import math
from collections.abc import Iterable, Mapping

from ....instances.display import counted
from ...studies.study import Scenario, Study

PARTS = {
    "opening": "Depots",
    "closing": "Closures",
    "handling": "Handling",
    "vehicles": "Vehicles",
    "travel": "Distance",
    "time": "Time",
    "inbound": "Inbound",
    "plants": "Plants",
    "supply": "Supply",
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

    @property
    def in_currency(self) -> str:
        return f" ({self.currency})" if self.currency else ""

    def of_load(self, heading: str) -> str:
        return f"{heading} ({self.study.costs.load})" if self.study.costs.load else heading

    @property
    def per_unit(self) -> str:
        return f"per {self.study.costs.load.removesuffix('s') or 'unit'}"

    def counts(self, amount: float) -> bool:
        """Whether it shows at all."""
        return round(amount, self.decimals) != 0

    def difference(self, amount: float) -> str:
        more = "more" if amount > 0 else "less"
        return f"{self.yearly(abs(amount))} {more} than" if self.counts(amount) else "the same as"

    def money(self, amount: float, decimals: int = 0) -> str:
        figure = f"{amount:,.{max(decimals, self.decimals)}f}"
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

    def plants(self, scenario: Scenario) -> str:
        used = {route.plant for route in scenario.result.supply_routes}
        return ", ".join(own.name or own.id for own in scenario.instance.plants if own.id in used)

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

    def yearly(self, amount: float) -> str:
        """Or for whatever period the depots are paid."""
        return self.money(amount) + self.period

    def load(self, amount: float) -> str:
        return f"{float(f'{amount:.6g}'):,.12g} {self.study.costs.load or 'units'}"

    def fleet(self, types: Mapping[str | None, int]) -> str:
        parts = [f"{count} × {name}" for name, count in types.items() if name]
        mixed = len(self.study.instance.vehicle_types) > 1
        return counted(sum(types.values()), "vehicle") + f" ({', '.join(parts)})" * mixed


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
