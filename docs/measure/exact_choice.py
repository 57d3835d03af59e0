"""`branch-cut` against `branch-price` from the same start, as routes grow longer."""

from dataclasses import replace

from lrpbench.benchmark import solve
from lrpbench.instances import Instance, Result, Vehicle, generate

SECONDS = 12
# Whether there is a fleet, the customers, and the fewest routes that can serve them.
CASES = [(True, 40, 4), (True, 60, 4), (True, 60, 3), (True, 60, 2)]
CASES += [(False, 30, 3), (False, 40, 3), (False, 40, 2)]


def instance_of(fleet: bool, customers: int, routes: int) -> Instance:
    instance = generate(5, customers, seed=1)
    room = round(1.1 * sum(customer.demand for customer in instance.customers) / routes)
    if fleet:
        return replace(instance, vehicle=Vehicle(room))
    return replace(instance, depots=[replace(d, capacity=room) for d in instance.depots])


def cell(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.seconds:.1f} s"
    assert result.cost and result.bound
    return f"{100 * (result.cost / result.bound - 1):.1f} %"


if __name__ == "__main__":
    for fleet, customers, routes in CASES:
        instance = instance_of(fleet, customers, routes)
        start = solve(instance, iterations=2000)
        methods = "branch-cut", "branch-price"
        cells = (cell(solve(instance, m, start=start, time_limit=SECONDS)) for m in methods)
        name = f"{'Fleet' if fleet else 'One vehicle'}, {customers} customers"
        print("|", " | ".join([name, str(customers // routes), *cells]), "|", flush=True)
