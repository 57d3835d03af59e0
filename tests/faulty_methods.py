"""Users' methods that go wrong in each way."""

import os
import random
import time
from pathlib import Path

import numpy as np

from lrpbench.instances import Customer, Depot, Instance, Route, Solution

ZIGZAG = Instance(
    "zigzag", [Depot("D", 5, 10, 0, 0)], [Customer(c, 1, x, 0) for x, c in enumerate("abc", 1)]
)
DEAR, CHEAP = [Route("D", list("bac"))], [Route("D", list("abc"))]  # 18 and 16


def all_in_one(instance):
    """Feasible on `single_depot`, and it lies about its cost."""
    print("chatter")
    return Solution([Route(instance.depots[0].id, [c.id for c in instance.customers])], cost=1)


def slow(instance, seed, seconds=0.05):
    time.sleep(seconds)
    return all_in_one(instance)


def by_seed(instance, seed):
    if seed == 1:
        raise ZeroDivisionError("my mistake")
    if seed == 2:
        os._exit(7)
    if seed == 3:
        Path("draft").write_text(str(os.getpid()))
        Path("draft").rename("hanging")
        time.sleep(600)
    return {4: Solution([]), 5: None, 6: "routes"}.get(seed, all_in_one(instance))


def draws(instance):
    raise ValueError(random.random(), np.random.random(), next(iter(set("abcdefghij"))))


def improving(instance, on_improvement):
    for routes in (DEAR, [Route("D", ["a"])], CHEAP):
        on_improvement(routes)
    return DEAR


def failing_late(instance, seed, on_improvement):
    on_improvement(DEAR)
    on_improvement(CHEAP)
    if seed == 1:
        os._exit(7)
    return [Route("D", ["a"])] if seed == 2 else 1 / 0
