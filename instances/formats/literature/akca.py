"""The format of Akca, Berger and Ralphs."""

from collections.abc import Sequence

from ...instance import MAX_NODES, Instance
from ...sites import Customer, Depot
from ...vehicles import Vehicle
from .number_lines import NumberLines

_DISTANCES = ("euclidean", "euclidean-ceil", "euclidean-round")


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
    distance = _DISTANCES[lines.whole("the rounding rule", 0, 2)]
    customers = [_customer(lines, i + 1) for i in range(n)]
    depots = [_depot(lines, j + 1, handling) for j in range(m)]
    lines.finish()
    return Instance(name, depots, customers, distance, vehicle)


def _customer(lines: NumberLines, number: int) -> Customer:
    (x, y), (demand,) = _site(lines, f"customer {number}", "demand")
    return Customer(str(number), demand, x, y)


def _depot(lines: NumberLines, number: int, handling: float) -> Depot:
    (x, y), (cost, capacity, _) = _site(
        lines, f"depot {number}", "opening cost", "capacity", "last column"
    )
    return Depot(f"D{number}", capacity, cost, x, y, handling_cost=handling)


def _site(lines: NumberLines, whose: str, *columns: str) -> tuple[tuple[float, float], list[float]]:
    lines.number(f"the id of {whose}")
    point = lines.point(whose)
    values = [lines.number(f"the {column} of {whose}") for column in columns]
    if lines.rest_of_line():
        raise lines.error(f"{whose} needs a line of exactly {3 + len(columns)} numbers")
    return point, values
