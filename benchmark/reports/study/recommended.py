"""The tables of a study's recommendation: its depots, and the customers that move."""

from collections import Counter
from typing import Any

from ....instances import Customer
from ....instances.display import counted
from ....instances.plan import Plan, Record
from ...studies.study import Scenario
from ..tables import Table
from .cells import Money, Percent
from .wording import Wording


def depots(words: Wording) -> Table:
    """With those that cost something to close, so that they add up to the total."""
    best, title = words.study.best, "The recommended depots"
    if best.result.solution is None:
        return Table(title)
    before = Counter(customer.current_depot for customer in best.instance.customers)
    plan, after = Plan(best.instance, best.result.solution), Counter(best.depot_of.values())

    def named(own: Record, state: str) -> list[Any]:
        depot = own["depot"]
        name = words.depots[depot] + f" ({depot})" * (words.depots[depot] != depot)
        return [name, state, before[depot] if words.study.today else None, after[depot]]

    def row(own: Record) -> list[Any]:
        fill, rent, total = own["fill_percent"], own["opening_cost"], own["total_cost"]
        loads = [own["load"], own["capacity"], fill and Percent(fill), own["routes"]]
        state = f"size {own['size']}" if "size" in own else "open"
        return [*named(own, state), *loads, Money(rent), Money(total - rent), Money(total)]

    rows = list(map(row, plan.parts()["depots"]))
    for own in plan.closed_depots():
        if (cost := Money(own.get("closing_cost", 0))) or before[own["depot"]]:
            rows.append([*named(own, "closed"), *[None] * 4, cost, Money(0), cost])
    rows += [_plant_row(own) for own in plan.parts().get("plants", ()) if own["open"]]
    sums = [Money(sum(own[k] for own in rows)) for k in (-3, -2, -1)]
    served = [before.total() - before[""] if words.study.today else None, after.total()]
    rows.append(["Total", None, *served, *[None] * 4, *sums])
    header = ["Depot", "State", "Customers today", "Customers", words.of_load("Load")]
    header += [words.of_load("Capacity"), "Full %", "Vehicles"]
    header += [f"{cost}{words.unit}" for cost in ("Rent or closure", "Running", "Cost")]
    table = Table(title, header, rows).without_empty_columns()
    day = "each depot's busiest typical day" if best.instance.days else "one run of the routes"
    note = f"Loads and vehicles are those of {day}. Running is its routes, handling and supply."
    return Table(title, table.header, table.rows, [note], stressed=len(rows) - 1)


def _plant_row(own: Record) -> list[Any]:
    fill, rent, total = own["fill_percent"], own["opening_cost"], own["total_cost"]
    loads = own["load"], own["capacity"], fill and Percent(fill), own["routes"]
    costs = map(Money, (rent, total - rent, total))
    return [own["plant_name"], "plant", None, None, *loads, *costs]


def flows(words: Wording) -> Table:
    best = words.study.best
    ids = set(best.moved_customers)
    moved = (customer for customer in best.instance.customers if customer.id in ids)
    counts = Counter((c.current_depot, best.depot_of[c.id]) for c in moved)
    rows = [[words.depots[old], words.depots[new], n] for (old, new), n in counts.most_common()]
    return Table("The customers that change depot", ["From", "To", "Customers"], rows)


def moves(words: Wording, scenario: Scenario) -> Table:
    moved, names, days = set(scenario.moved_customers), words.depots, scenario.instance.days
    dates = [test.day for test in words.study.stress.dates if scenario is words.study.best]

    def row(own: Customer) -> list[Any]:
        load = max((day.demand.get(own.id, 0) for day in dates or days), default=own.demand)
        return [own.id, own.name, names[own.current_depot], names[scenario.depot_of[own.id]], load]

    rows = [row(customer) for customer in scenario.instance.customers if customer.id in moved]
    title = f"{counted(len(rows), 'customer')} with a new depot in '{words.title(scenario)}'"
    load = words.of_load("Largest order" if days else "Demand")
    return Table(title, ["Customer", "Name", "Today", "New depot", load], rows)
