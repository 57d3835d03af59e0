"""The exact test of whole-number values of the layered formulation."""

import numpy as np

from ..instances.arrays import Floats, Tour
from .cuts import as_row
from .layered import Layered, Row, row
from .separator import Separator


def routes_and_faults(
    model: Layered, separator: Separator, values: Floats
) -> tuple[list[Tour], list[Row]]:
    """The routes in `values`, and a row against each subtour and overload."""
    arrays, (tours, subtours) = model.arrays, _walks(model, values)
    overloaded = [s for _, s in tours if arrays.demand[list(s)].sum() > arrays.vehicle_capacity]
    sets = (np.isin(np.arange(arrays.n), stops) for stops in [*subtours, *overloaded])
    faults = [as_row(model, separator.capacity_cut(members)) for members in sets]
    # A solver's tolerance can let through an overload in the seventh digit.
    for assigned, depot in zip(model.z, model.depots, strict=True):
        own = values[assigned] > 0.5
        if arrays.demand[own].sum() > arrays.capacity[depot]:
            faults.append(row("overload", -np.inf, own.sum() - 1, (assigned[own], 1)))
    return tours, faults


def _walks(model: Layered, values: Floats) -> tuple[list[Tour], list[list[int]]]:
    """Split the edges into routes, and cycles that miss the depots."""
    n, times = model.arrays.n, np.round(values[model.x]).astype(np.int64).clip(0)
    onward: list[list[int]] = [[] for _ in range(n + model.arrays.m)]
    for tail, head in zip(*(np.repeat(end, times).tolist() for end in model.ends), strict=True):
        onward[tail].append(head)
        if not model.directed:
            onward[head].append(tail)

    def walk(start: int) -> list[int]:
        node, visited = start, list[int]()
        while onward[node] and (not visited or node != start):
            previous, node = node, onward[node].pop()
            if not model.directed:
                onward[node].remove(previous)
            visited.append(node)
        return [stop for stop in visited if stop < n]

    tours: list[Tour] = []
    for depot in model.depots.tolist():
        while onward[n + depot]:
            tours.append((depot, walk(n + depot)))
    return tours, [walk(customer) for customer in range(n) if onward[customer]]
