"""Users' methods that go wrong in each way."""

import os
import time

from lrpbench.instances import Route, Solution


def all_in_one(instance):
    """Feasible on `single_depot`, and it lies about its cost."""
    print("chatter")
    return Solution([Route(instance.depots[0].id, [c.id for c in instance.customers])], cost=1)


def slow(instance, seconds=0.05):
    time.sleep(seconds)
    return all_in_one(instance)


def by_seed(instance, seed):
    if seed == 1:
        raise ZeroDivisionError("my mistake")
    if seed == 2:
        os._exit(7)
    if seed == 3:
        time.sleep(600)
    return {4: Solution([]), 5: None, 6: "routes"}.get(seed, all_in_one(instance))
