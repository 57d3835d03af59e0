"""The sum of the arrival times, on files that have a depot's point and then the customers'."""

from lrpbench.instances import Customer, Depot, Instance, Vehicle


def evaluate(instance, solution, verdict):
    return {
        "cost": sum(sum(times[:-1]) for times in verdict.arrivals),
        "length": verdict.travel_cost,
    }


def read(path):
    home, *points = (list(map(float, line.split("/"))) for line in path.read_text().split())
    customers = [Customer("abcdef"[k], 1, *point) for k, point in enumerate(points)]
    return Instance(path.stem, [Depot("D", 9, 10, *home)], customers, vehicle=Vehicle(9))
