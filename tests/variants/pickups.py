"""Simultaneous pickup and delivery: the load must fit after every stop."""


def evaluate(instance, solution, verdict):
    customers = {customer.id: customer for customer in instance.customers}
    violations, peak = list(verdict.violations), 0
    for number, route in enumerate(solution.routes, 1):
        load = sum(customers[name].demand for name in route.customers)
        for name in route.customers:
            load += customers[name].extra.get("pickup", 0) - customers[name].demand
            peak = max(peak, load)
            if load > instance.vehicle.capacity:
                violations.append(f"route {number} carries {load:g} after {name}")
    return {"violations": violations, "peak": peak}
