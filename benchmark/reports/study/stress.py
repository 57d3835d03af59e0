"""What a study says of how its recommendation stands up to each date, and to other demand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....instances.display import counted
from ....instances.instance import UNLIMITED
from ...studies.network import Network
from ...studies.stressing import DateTest, days_of
from ...studies.study import Scenario
from ..tables import Table
from .cells import Money, Percent
from .definitions import in_plain_words
from .wording import Wording

_NAMED_DATES = 2


def of_dates(words: Wording) -> Iterator[str]:
    study, tests = words.study, words.study.stress.dates
    if failed := [test for test in tests if not test.holds]:
        yield f"This network does not hold on {len(failed)} of the {len(tests)} dates."
        yield from _faults(words, tests)
    elif tests:
        own = ", with each customer at its own depot" * bool(study.stress.depot_of)
        yield f"This network holds on all {counted(len(tests), 'date')} of the history{own}."
        yield from _fullest(words)
    if avoided := study.stress.avoided:
        less = words.difference((study.typical_best.cost or 0) - (study.best.cost or 0))
        where = " ".join(_overflows(words, avoided, len(tests)))
        yield f"A plan for the typical days alone costs {less} this, but then {where}"
    if (cost := study.cost_of_all_dates) is not None and study.best.cost:
        change = 100 * (cost / study.best.cost - 1)
        yield (
            f"With routes for each date it costs {words.yearly(cost)}, which is "
            f"{abs(change):.1f} % {'more' if change > 0 else 'less'} than on the typical days."
        )


def of_growth(words: Wording) -> Iterator[str]:
    for factor, tests in words.study.stress.factors.items():
        demand = f"With {abs(100 * factor - 100):.6g} % {'more' if factor > 1 else 'less'} demand"
        if all(test.holds for test in tests):
            yield f"{demand} this network still holds."
        else:
            yield f"{demand} this network does not hold."
            yield from _faults(words, tests)


def of_today(words: Wording, today: Scenario) -> Iterator[str]:
    network, dates = Network.of_today(today.instance), words.study.stress.dates
    days = [test.day for test in dates] or days_of(today.instance)
    yield from _overflows(words, [DateTest(day, network.overflows(day)) for day in days], len(days))


def _faults(words: Wording, tests: Sequence[DateTest]) -> Iterator[str]:
    yield from _overflows(words, tests, len(tests))
    yield from _larger_sizes(words, tests)
    if saved := [test for test in tests if test.reassigned and test.served]:
        on = _on(words, saved, len(tests))
        yield f"The depots can serve all orders{on} if some customers change depot."
    if lost := [test for test in tests if test.result and not test.served]:
        result, on = lost[0].result, _on(words, lost, len(tests))
        proven = all(test.result and test.result.status == "infeasible" for test in lost)
        why = f": {in_plain_words(result.message)}" if proven and result else ""
        yield f"{'There is no plan' if proven else 'No plan was found'} from these depots{on}{why}."


def _overflows(words: Wording, tests: Sequence[DateTest], count: int) -> Iterator[str]:
    for depot in dict.fromkeys(depot for test in tests for depot in test.overflows):
        own = [test for test in tests if depot in test.overflows]
        own.sort(key=lambda test: -test.overflows[depot])
        most = f"{'up to ' * (len(own) > 1)}{words.load(own[0].overflows[depot])}"
        yield f"{words.depots[depot]} overflows by {most}{_on(words, own, count)}."


def _larger_sizes(words: Wording, tests: Sequence[DateTest]) -> Iterator[str]:
    best = words.study.best
    for depot in (depot for depot in best.instance.depots if depot.id in best.sizes):
        (size,) = (own for own in depot.sizes if own.id == best.sizes[depot.id])
        excess = max(test.overflows.get(depot.id, 0) for test in tests)
        larger = [own for own in depot.sizes if excess and own.capacity >= size.capacity + excess]
        if enough := min(larger, key=lambda own: own.opening_cost, default=None):
            rent = words.yearly(enough.opening_cost - size.opening_cost)
            name = words.depots[depot.id]
            yield f"Size {enough.id} of {name} would hold that, for {rent} more rent."


def _on(words: Wording, tests: Sequence[DateTest], count: int) -> str:
    if not words.study.instance.days:
        return ""
    if len(tests) <= _NAMED_DATES:
        return " on " + " and ".join(test.day.id for test in tests)
    what = "dates" if words.study.stress.dates else "days"
    return f" on {len(tests)} of the {count} {what} (such as {tests[0].day.id})"


def _fills(words: Wording) -> list[dict[str, float]]:
    """For each date, of each depot that has a capacity, in percent."""
    best, stress = words.study.best, words.study.stress
    if not (stress.depot_of and best.result.solution):
        return [{} for _ in stress.dates]
    network = replace(Network.of(best.instance, best.result.solution), depot_of=stress.depot_of)
    rooms = {d: size.capacity for d, size in network.sizes.items() if 0 < size.capacity < UNLIMITED}
    loads = (network.loads(test.day) for test in stress.dates)
    return [
        {depot: 100 * float(own[depot]) / room for depot, room in rooms.items()} for own in loads
    ]


def _fullest(words: Wording) -> Iterator[str]:
    pairs = zip(words.study.stress.dates, _fills(words), strict=True)
    if fills := [(fill, depot, test.day.id) for test, own in pairs for depot, fill in own.items()]:
        fill, depot, date = max(fills)
        yield f"The fullest is {words.depots[depot]}, at {fill:.1f} % on {date}."


def dates(words: Wording) -> Table:
    tests, fills = words.study.stress.dates, _fills(words)
    rows = [
        [
            test.day.id,
            _verdict(test),
            len(test.day.demand),
            test.day.total_demand,
            *map(Percent, own.values()),
            test.vehicles.total() if test.served else None,
            None if test.cost is None else Money(test.cost),
        ]
        for test, own in zip(tests, fills, strict=True)
    ]
    header = ["Date", "Holds", "Customers", words.of_load("Demand")]
    header += [f"{words.depots[depot]}, % full" for depot in next(iter(fills), {})]
    header += ["Vehicles", f"Cost of the day{words.in_currency}"]
    note = "A day's cost is that of its vehicles, routes, handling and supply, without the rents."
    return Table("The recommended network on each date", header, rows, [note])


def _verdict(test: DateTest) -> str:
    return "yes" if test.holds else "if customers change depot" if test.served else "no"
