"""A proof from its first branch on: on one and on two workers, and estimated for more.

The estimate replays the nodes' times on one worker, each ready once its parent has ended. It takes
the tree to stay the same, and leaves out the time of sending.
"""

import argparse
import heapq
import math
import os
import shutil
import signal
import threading
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from distributed import LocalCluster

from lrpbench.benchmark import solve
from lrpbench.instances import Instance, load_instance
from lrpbench.models.branch_price.tree.best_first import Tree

Turn = tuple[int, float]  # the number of the turn that it waits for, or −1, and its seconds


def until_the_first_branch(instance: Instance, checkpoint: Path) -> None:
    file = Tree._file

    def stopping(tree: Tree, future: Any) -> None:
        file(tree, future)
        if len(future.result().successors) > 1:
            tree._run.interrupt.set()

    with patch.object(Tree, "_file", stopping):
        solve(instance, "branch-price", checkpoint=checkpoint)


def on_workers(instance: Instance, first: Path, workers: int, kill_after: float = 0) -> list[Turn]:
    turns, made_by, advance = list[Turn](), dict[int, int](), Tree._advance

    def timed(tree: Tree, node: Any, pricer: Any) -> Any:
        began, parent = time.perf_counter(), made_by.pop(id(node), -1)
        done = advance(tree, node, pricer)
        turns.append((parent, time.perf_counter() - began))
        made_by.update(dict.fromkeys(map(id, done.successors), len(turns) - 1))
        return done

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **local) as cluster:
        address, checkpoint = cluster.scheduler_address, shutil.copy(first, first.with_name("rest"))
        solve("uniform-5x30", "branch-price", scheduler=address)  # the workers load their code
        if kill_after:
            threading.Timer(kill_after, os.kill, (cluster.workers[0].pid, signal.SIGKILL)).start()
        with patch.object(Tree, "_advance", timed):
            result = solve(instance, "branch-price", checkpoint=checkpoint, scheduler=address)
    who = f"{workers} worker(s){', one killed' * bool(kill_after)}"
    print(f"{who}: {result.status} {result.cost} in {result.seconds:.0f} s", flush=True)
    return turns


def replayed(turns: list[Turn], workers: int) -> float:
    """A free worker takes the ready turn that came first on one worker."""
    ready = [number for number, (parent, _) in enumerate(turns) if parent < 0]
    busy, now = list[tuple[float, int]](), 0.0
    while ready or busy:
        while ready and len(busy) < workers:
            number = heapq.heappop(ready)
            heapq.heappush(busy, (now + turns[number][1], number))
        now, ended = heapq.heappop(busy)
        for number in (k for k, (parent, _) in enumerate(turns) if parent == ended):
            heapq.heappush(ready, number)
    return now


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    loaded = load_instance(parser.parse_args().instance)
    with TemporaryDirectory() as folder:
        until_the_first_branch(loaded, root := Path(folder) / "root")
        alone = on_workers(loaded, root, 1)
        on_workers(loaded, root, 2)
        on_workers(loaded, root, 2, math.fsum(seconds for _, seconds in alone) / 4)
    for count in (1, 2, 16, 64):
        print(f"{count} worker(s), estimated: {replayed(alone, count):.0f} s")
