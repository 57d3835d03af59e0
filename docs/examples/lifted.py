"""The Wu/Yu model with one set of positions for all routes, lifted as by Desrochers and Laporte."""

from itertools import permutations

from lrpbench.benchmark import build_model


def solve(instance, time_limit):
    model, n = build_model(instance, "milp", without=["mtz"]), len(instance.customers)
    place = {c: model.problem.add_variable(f"p{k}", 1, n) for k, c in enumerate(instance.customers)}
    for a, b in permutations(instance.customers, 2):
        legs = n * model.drives(a, b) + (n - 2) * model.drives(b, a)
        model.problem += place[a] - place[b] + legs <= n - 1
    return model.solve(time_limit)
