"""Makes a campaign's or a study's runs on a Dask cluster, whose workers need no shared disk."""

import pickle
import sys
import threading
from collections import Counter, deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cloudpickle

from ...instances import InputError, Instance
from ..dask_cluster import connected, is_the_clusters_fault, sent_once
from ..user_methods.function import Function
from .campaign import Setup, Task
from .pool import Completions, Following
from .worker import Finished, Worker, failure

_MOST_TRIES = 3  # Dask itself has tried several workers before it gives a run up once
_LOCAL = threading.local()


def run_on_cluster(
    tasks: Sequence[Task], scheduler: str, following: Following = lambda *_: ()
) -> Completions:
    with connected(scheduler) as client:
        import distributed

        dispatch = _Dispatch(client, distributed.as_completed(loop=client.loop), tasks)
        dispatch.send(room := 200 + 4 * sum(client.nthreads().values()))
        for future in dispatch.futures:
            task = dispatch.sent.pop(future)
            if client.status != "running":
                raise InputError(
                    f"scheduler {scheduler}: the connection is lost; run again to go on"
                )
            finished = _outcome(future, task)
            if finished:
                dispatch.add(following(task, finished))
                dispatch.settle(task)
                yield task, finished
            else:
                dispatch.retry(task)
            dispatch.send(room - len(dispatch.sent))
    if dispatch.abandoned:
        raise InputError(
            f"scheduler {scheduler}: {dispatch.abandoned} run(s) found no worker, or lost it again "
            "and again, and are not stored; run again to go on"
        )


def _outcome(future: Any, task: Task) -> Finished | None:
    """None if the cluster is at fault, and not the method."""
    try:
        finished: Finished = future.result()
    except Exception as error:
        if is_the_clusters_fault(error):
            return None
        return failure(task, repr(error))  # such as a user's package that the worker lacks
    return finished


class _Dispatch:
    """Sends each instance once. The scheduler keeps it until its last run has ended."""

    def __init__(self, client: Any, futures: Any, tasks: Sequence[Task]) -> None:
        self._client, self.futures, self._waiting = client, futures, deque(tasks)
        self._left, self._tries = Counter(task.instance for task in tasks), Counter[str]()
        self._instances: dict[Instance, Any] = {}
        self._setups: dict[int, tuple[Setup, bytes]] = {}  # kept, so that no id is reused
        self.sent: dict[Any, Task] = {}
        self.abandoned = 0

    def add(self, tasks: Sequence[Task]) -> None:
        self._waiting += tasks
        self._left.update(task.instance for task in tasks)

    def send(self, count: int) -> None:
        for _ in range(min(count, len(self._waiting))):
            task = self._waiting.popleft()
            if (key := id(task.setup)) not in self._setups:
                self._setups[key] = task.setup, _packed(task.setup)
            start = pickle.dumps(task.start)
            parts = self._instance(task.instance), self._setups[key][1], task.seed, start
            future = self._client.submit(_run_remotely, *parts, pure=False)
            self.sent[future] = task
            self.futures.add(future)

    def settle(self, task: Task) -> None:
        self._left[task.instance] -= 1
        if not self._left[task.instance]:
            self._instances.pop(task.instance, None)

    def retry(self, task: Task) -> None:
        self._tries[task.key] += 1
        if self._tries[task.key] < _MOST_TRIES:
            self._waiting.appendleft(task)
        else:
            self.abandoned += 1
            self.settle(task)

    def _instance(self, instance: Instance) -> Any:
        known = self._instances.get(instance)
        if known is None or known.status in ("cancelled", "error"):
            known = sent_once(self._client, bytes, instance)
            self._instances[instance] = known
        return known


def _packed(setup: Setup) -> bytes:
    """A user's lone modules travel with the function; a package must be on the workers."""
    files = set(setup.method.files()) if isinstance(setup.method, Function) else set()
    files |= setup.judge.files.keys()
    lone = [
        module
        for name, module in list(sys.modules.items())
        if name.isidentifier()
        and name == getattr(module, "__name__", None) != "__main__"
        and not hasattr(module, "__path__")
        and Path(getattr(module, "__file__", None) or "") in files
        and name not in cloudpickle.list_registry_pickle_by_value()
    ]
    for module in lone:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(setup))
    finally:
        for module in lone:
            cloudpickle.unregister_pickle_by_value(module)


def _run_remotely(instance: bytes, setup: bytes, seed: int, start: bytes) -> Finished:
    if not hasattr(_LOCAL, "worker"):
        _LOCAL.worker = Worker()
    worker: Worker = _LOCAL.worker
    return worker.run(Task(pickle.loads(instance), pickle.loads(setup), seed, pickle.loads(start)))
