"""The prize-collecting problem: a customer may be left out, and its prize is then lost."""

import random
from dataclasses import replace

from lrpbench.instances import read_instance


def evaluate(instance, solution, verdict):
    served = {name for route in solution.routes for name in route.customers}
    lost = sum(c.extra["prize"] for c in instance.customers if c.id not in served)
    return {
        "cost": verdict.cost + lost,
        "violations": [v.text for v in verdict.details if v.rule != "missing"],
        "served": len(served),
    }


def read(path):
    """Any standard instance, with prizes of up to four times the mean rent for a load."""
    instance, draw = read_instance(path), random.Random(1)
    rent = sum(d.opening_cost / d.capacity for d in instance.depots) / len(instance.depots)
    prizes = (round(draw.uniform(0, 4) * rent * c.demand) for c in instance.customers)
    customers = [replace(c, extra={"prize": next(prizes)}) for c in instance.customers]
    return replace(instance, customers=customers)
