"""The exact test of integer values of the depot-indexed formulation."""

import numpy as np

from ...instances.values.arrays import Floats
from ...runtime.problem_data.data import Tour
from .cuts import as_row
from .formulation import DepotIndexed, LinearRow, row
from .separator import Separator


def routes_and_faults(
    model: DepotIndexed, separator: Separator, values: Floats
) -> tuple[list[Tour], list[LinearRow]]:
    """The routes in `values`, and a row against each subtour, overload and overlong route."""
    data, (tours, subtours) = model.data, _walks(model, values)
    faults = []
    for depots, stops in [*(([], cycle) for cycle in subtours), *data.overloads(tours)]:
        if not depots:
            cut = separator.capacity_cut(np.isin(np.arange(data.n), stops))
            faults.append(as_row(model, cut))
        else:
            assigned = model.z[np.isin(model.depots, depots)][:, stops].ravel()
            faults.append(row("overload", -np.inf, len(stops) - 1, (assigned, 1)))
    return tours, [*faults, *(_row_against(model, tour) for tour in tours if data.too_long(tour))]


def _row_against(model: DepotIndexed, tour: Tour) -> LinearRow:
    """Not all of a route's edges are used.

    Shorter routes may use an undirected edge at the depot twice, so the other edges weigh 3.
    """
    times = model.values_of([tour])[model.x]
    inner = np.maximum(model.tail, model.head) < model.data.n
    weights = (times > 0) * np.where(inner & (not model.directed), 3, 1)
    return row("too_long", -np.inf, float(weights @ times) - 1, (model.x, weights))


def _walks(model: DepotIndexed, values: Floats) -> tuple[list[Tour], list[list[int]]]:
    """Split the edges into routes, and cycles that miss the depots."""
    n, times = model.data.n, np.round(values[model.x]).astype(np.int64).clip(0)
    onward: list[list[int]] = [[] for _ in range(n + model.data.m)]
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
