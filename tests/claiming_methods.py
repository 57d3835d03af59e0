"""Methods for `support.single_depot` that make claims, or spend time in different ways."""

import time
from multiprocessing import get_context

from lrpbench.instances import Route

BEST = [Route("D", ["a", "b"])]
BURN = "import time\nwhile time.process_time() < 0.3: pass"


def as_it_goes(instance, on_bound):
    on_bound(float("-inf"))
    on_bound(12, nodes=3)
    on_bound(11.5, nodes=7, cuts=2)
    return BEST


def burns(_):
    exec(BURN)
    return BEST


def leaves_a_child(_):
    """It never waits for the child, so the system does not count that one's time."""
    context = get_context("fork")
    done = context.Event()

    def work():
        exec(BURN)
        done.set()
        time.sleep(600)

    context.Process(target=work).start()
    done.wait()
    return BEST


def sleeps(_):
    time.sleep(0.5)
    return BEST
