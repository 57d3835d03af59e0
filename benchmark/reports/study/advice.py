"""A study's first screen: what it recommends, whether that holds, and how sure it is."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from statistics import fmean

from ....instances.display import counted
from ...studies.reloading import MOST_TRIPS
from ...studies.rivals import REPEATS
from . import stress
from .definitions import plain_reason
from .wording import Wording


def advice(words: Wording) -> Iterator[tuple[str, str]]:
    """Paragraphs, each with its topic."""
    solved = words.study.best.cost is not None
    for topic, sentences in (_TOPICS if solved else _WITHOUT_A_PLAN).items():
        if text := " ".join(sentences(words)):
            yield topic, text


def beside_the_table(words: Wording) -> Iterator[str]:
    """What a table of the scenarios does not show."""
    if words.study.best.cost is not None:
        for sentences in (stress.of_dates, stress.of_growth, _trips, _noise, _one_off_costs):
            yield from sentences(words)
    yield from _left_out(words)


def _network(words: Wording) -> Iterator[str]:
    best = words.study.best
    if best.cost is None:
        yield plain_reason(best)
        return
    depots, each = words.named(best.open_depots, best), ""
    if best.work.demand and words.study.costs.load:
        each = f", or {words.money(best.cost / best.work.demand, 2)} {words.per_unit}"
    yield f"Serve the customers from {depots}, at a cost of {words.yearly(best.cost)}{each}."
    if routes := best.result.supply_routes:
        yield f"Supply the depots from {words.plants(best)}, on {counted(len(routes), 'route')}."


def _today(words: Wording) -> Iterator[str]:
    study, best, today = words.study, words.study.best, words.study.today
    if today is None:
        yield "No customer has a current depot, so there is no saving against today to report."
        return
    if today.cost is None:
        yield "Today's network has no plan, so no saving is given."
        yield from list(stress.of_today(words, today)) or [plain_reason(today)]
    else:
        yield (
            f"Today's network of {words.named(today.open_depots, today)} costs "
            f"{words.yearly(today.cost)}, with its routes planned as carefully."
        )
    if study.reassigned and study.reassigned.cost is not None and best.cost is not None:
        yield (
            f"With today's depots and the customers reassigned, the cost is "
            f"{words.yearly(study.reassigned.cost)}, which is "
            f"{words.difference(study.reassigned.cost - best.cost)} the recommendation's."
        )


def _steps(words: Wording) -> Iterator[str]:
    best = words.study.best
    present = {customer.current_depot for customer in best.instance.customers} - {""}
    present |= set(words.study.today.open_depots if words.study.today else ())
    depots = best.instance.depots if present else ()
    steps = [
        f"{verb} {words.named(ids)}"
        for verb, one, other in (
            ("open", best.open_depots, present),
            ("close", present, best.open_depots),
        )
        if (ids := [d.id for d in depots if d.id in one and d.id not in other])
    ]
    steps += [
        f"change {words.depots[d.id]} from size {d.current_size} to {best.sizes[d.id]}"
        for d in depots
        if d.current_size and best.sizes.get(d.id, d.current_size) != d.current_size
    ]
    if moved := len(best.moved_customers):
        count = len(best.instance.customers)
        steps.append(f"move {moved} of the {count} customers to another depot")
    if steps:
        yield f"To get there, {'; '.join(steps)}."
    yield from _one_off_costs(words)


def _fleet(words: Wording) -> Iterator[str]:
    study, best, today = words.study, words.study.best, words.study.today
    now = f", against {today.vehicles.total()} today" if today and today.cost is not None else ""
    if routed := [test for test in study.stress.dates if test.served]:
        peak = max(routed, key=lambda test: test.vehicles.total())
        mean = fmean([t.vehicles.total() for t in routed], [t.day.periods for t in routed])
        yield f"The peak, on {peak.day.id}, needs {words.fleet(peak.vehicles)}."
        yield f"An average date needs {mean:.0f}."
        return
    fleet = words.fleet(Counter(vehicle for _, vehicle in best.vehicles.elements()))
    yield (
        f"The peak, on {best.peak}, needs {fleet}{now}." if best.peak else f"It takes {fleet}{now}."
    )


def _trips(words: Wording) -> Iterator[str]:
    study, best = words.study, words.study.best_with_trips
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
        change = f"the cost is {words.yearly(best.cost)}"
    else:
        change = f"the saving is {words.yearly(saving)} and not {words.money(usual)}"
    depots = f"{words.named(best.open_depots)}, and not {words.named(study.best.open_depots)}"
    depots = "the same" if best.open_depots == study.best.open_depots else depots
    yield f"With trips, {change}. The best depots are then {depots}."


def _runner_up(words: Wording) -> Iterator[str]:
    study, rival = words.study, words.study.next_best
    if rival and study.lead is not None:
        share = abs(100 * study.lead / (study.best.cost or math.inf))
        percent = f" ({share:.1f} %)" * words.counts(study.lead)
        yield (
            f"The next best network is {words.named(rival.open_depots, rival)}. It costs "
            f"{words.difference(study.lead)} this one{percent}."
        )
    elif rival:
        found = "was found that " * (rival.status != "infeasible")
        yield f"No other choice of depots {found}keeps the rules."
    yield from _noise(words)


def _noise(words: Wording) -> Iterator[str]:
    noise, lead = words.study.noise, words.study.lead
    if lead is None or words.study.typical_best.status == "optimal":
        return
    if noise is None:
        yield "It is not known whether the lead is more than the search's own noise."
        return
    spread = f"lay within {words.yearly(noise)}" if words.counts(noise) else "ended at one cost"
    repeats = f"{REPEATS} further searches of each {spread}"
    if lead > noise and words.counts(lead):
        yield f"The lead over the next best is more than the search's own noise: {repeats}."
    else:
        yield (
            f"The lead over the next best is within the search's own noise: {repeats}. "
            "Treat the two networks as equal in cost."
        )


def _one_off_costs(words: Wording) -> Iterator[str]:
    study, best = words.study, words.study.best
    if once := study.paid_once(best):
        yield (
            f"It costs {words.money(once)} once. Spread over {study.costs.horizon}, that is "
            f"{words.yearly(once * study.costs.spread)} of the cost."
        )
    elif closing := best.parts.get("closing"):
        yield f"Its cost includes {words.yearly(closing)} for depots that it does not use."
    unused = (depot for depot in best.instance.depots if depot.id not in best.open_depots)
    if idle := [depot.id for depot in unused if 0 < depot.closing_cost == depot.opening_cost]:
        yield f"Leave {words.named(idle)} standing idle, which is no dearer than closing."
    if years := study.payback():
        time = counted(math.ceil(12 * years), "month") if years <= 2 else f"{years:.1f} years"
        yield f"The payback of the move takes {time}."


def _certainty(words: Wording) -> Iterator[str]:
    study, best = words.study, words.study.best
    typical = len(study.instance.days) < len({test.day.orders for test in study.stress.dates})
    days = f" on the {counted(len(study.instance.days), 'typical day')}" * typical
    if best.status == "optimal":
        yield f"It is proven that no network costs less{days}."
        if study.today and study.today.status == "feasible":
            yield "Today's cost is not proven, so the saving may be smaller."
    else:
        used = " that is not left out" if study.left_out else ""
        yield (
            f"The plan has been checked against every rule{used}. It is the cheapest that was "
            f"found{' to hold' * bool(study.stress.avoided)}, but is not proven to be the cheapest "
            "possible."
        )
        if best.result.bound:
            yield f"No network can cost less than {words.yearly(best.result.bound)}{days}."
    if study.interrupted:
        yield "The study was interrupted, so some scenarios and tests are missing."
    yield from _left_out(words)


def _left_out(words: Wording) -> Iterator[str]:
    if names := list(dict.fromkeys(words.study.left_out)):
        yield f"Left out on request, and so no part of any figure: {'; '.join(names)}."


_TOPICS: dict[str, Callable[[Wording], Iterator[str]]] = {
    "Network": _network,
    "Every date": stress.of_dates,
    "Other demand": stress.of_growth,
    "Today": _today,
    "Steps": _steps,
    "Fleet": _fleet,
    "Trips": _trips,
    "Runner-up": _runner_up,
    "Certainty": _certainty,
}
_WITHOUT_A_PLAN = {"Network": _network, "Data": _left_out}
