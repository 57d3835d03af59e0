"""The format of Akca, Berger and Ralphs."""

from collections.abc import Sequence

from ...instance import MAX_NODES, Instance
from ...sites import Customer, Depot
from ...vehicles import Vehicle
from .number_lines import NumberLines

DISTANCES = ("euclidean", "euclidean-ceil", "euclidean-round")


def has_shape(rows: Sequence[Sequence[str]]) -> bool:
    """`rows` are the words of a file's first lines."""
    return [len(row) for row in rows[:2]] == [5, 3]


def read(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    n = lines.whole("the number of customers", 1, MAX_NODES)
    m = lines.whole("the number of depots", 1, MAX_NODES)
    vehicle = Vehicle(lines.number("the vehicle capacity"), lines.number("the vehicle cost"))
    handling = lines.number("the cost per unit carried")  # the same from every depot
    lines.number("the lower bound")
    lines.number("the upper bound")
    distance = DISTANCES[lines.whole("the rounding rule", 0, 2)]
    customers = [customer(lines, i + 1) for i in range(n)]
    depots = [_depot(lines, j + 1, handling) for j in range(m)]
    lines.finish()
    return Instance(name, depots, customers, distance, vehicle)


def customer(lines: NumberLines, number: int) -> Customer:
    lines.number(f"the id of customer {number}")
    (x, y), (demand,) = lines.site(f"customer {number}", "demand")
    return Customer(str(number), demand, x, y)


def _depot(lines: NumberLines, number: int, handling: float) -> Depot:
    lines.number(f"the id of depot {number}")
    columns = "opening cost", "capacity", "last column"
    (x, y), (cost, capacity, _) = lines.site(f"depot {number}", *columns)
    return Depot(f"D{number}", capacity, cost, x, y, handling_cost=handling)
