"""VRPLIB's `.sol` files. They name no depot, and number the customers from 1 in their order."""

import re

from ...checker import check
from ...errors import InputError, brief, located, log
from ...instance import Instance
from ...solution import Route, Solution
from ...values.validation import plain
from ..text import NUMBER

_ROUTE = re.compile(r"\s*Route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"\s*Cost\b\s*:?\s*(.*?)\s*", re.IGNORECASE)
_OTHER_KEY = re.compile(r"\s*(?!Route)[A-Za-z].*|\s*", re.IGNORECASE)


def is_solution(text: str) -> bool:
    return any(map(_ROUTE.match, text.split("\n", 20)[:20]))


def require_one_depot(instance: Instance) -> None:
    if len(instance.depots) > 1:
        raise InputError(
            f"a .sol file names no depot, but {instance.name} has {len(instance.depots)}; use .json"
        )


def read(text: str, instance: Instance | None) -> Solution:
    """Without an instance, the ids are those that the literature's readers give."""
    if instance:
        require_one_depot(instance)
    routes, cost, depot = [], None, instance.depots[0].id if instance else "D1"
    for number, line in enumerate(text.split("\n"), 1):
        with located(f"line {number}"):
            if route := _ROUTE.fullmatch(line):
                stops = [_customer(word, instance) for word in route[1].split()]
                routes.append(Route(depot, stops))
            elif stated := _COST.fullmatch(line):
                if not NUMBER.fullmatch(stated[1]):
                    raise InputError(f"the cost must be a number, not {brief(stated[1])}")
                cost = float(stated[1])
            elif not _OTHER_KEY.fullmatch(line):
                raise InputError(f"{brief(line)} is not of the form 'Route #1: 3 1 2'")
    return Solution(routes, None if instance and _is_rounded(cost, routes, instance) else cost)


def _is_rounded(cost: float | None, routes: list[Route], instance: Instance) -> bool:
    """This format's costs are whole numbers by custom, even where the distances are not."""
    true = check(instance, Solution(routes)).cost
    if cost is None or not cost.is_integer() or not 0.005 < abs(true - cost) <= 0.5:
        return False
    log.warning("the stated cost %d is taken as %.10g, rounded", cost, true)
    return True


def _customer(word: str, instance: Instance | None) -> str:
    most = len(instance.customers) if instance else 10**8
    if not re.fullmatch(r"[0-9]{1,9}", word) or not 1 <= int(word) <= most:
        raise InputError(
            f"{brief(word)} is no customer's number, from 1" + f" to {most}" * bool(instance)
        )
    return instance.customers[int(word) - 1].id if instance else str(int(word))


def write(solution: Solution, instance: Instance) -> str:
    require_one_depot(instance)
    numbers = {customer.id: str(k) for k, customer in enumerate(instance.customers, 1)}
    routes = [route.customers for route in solution.routes if route.customers]
    if unknown := [name for stops in routes for name in stops if name not in numbers]:
        raise InputError(f"{instance.name} has no customer {brief(unknown[0])}")
    written = (" ".join(numbers[name] for name in stops) for stops in routes)
    text = "".join(f"Route #{k}: {stops}\n" for k, stops in enumerate(written, 1))
    return text + ("" if solution.cost is None else f"Cost {plain(solution.cost)}\n")
