"""Emissions that grow with the load on board, at a price."""


def evaluate(instance, solution, verdict):
    demand = {customer.id: customer.demand for customer in instance.customers}
    emitted = 0
    for route, legs in zip(solution.routes, verdict.legs, strict=True):
        for stop, length in enumerate(legs):
            load = sum(demand[name] for name in route.customers[stop:])
            emitted += length * (1 + instance.extra["per load"] * load)
    return {"cost": verdict.cost + instance.extra["price"] * emitted, "emitted": emitted}
