"""Where a campaign's runs are made: in local worker processes, or on a Dask cluster."""

import contextlib
import inspect
import itertools
import pickle
import queue
import threading
from collections.abc import Generator, Sequence

import cloudpickle

from ...instances import InputError
from ..user_methods import Function
from .campaign import Task
from .worker import Finished, Worker, failure

Completions = Generator[tuple[Task, Finished], None, None]
_CONNECT_SECONDS = 10
_LOCAL = threading.local()


def run_locally(tasks: Sequence[Task], jobs: int) -> Completions:
    waiting: queue.SimpleQueue[Task] = queue.SimpleQueue()
    done: queue.SimpleQueue[tuple[Task, Finished]] = queue.SimpleQueue()
    stop = threading.Event()
    for task in tasks:
        waiting.put(task)

    def work() -> None:
        with contextlib.closing(Worker(stop)) as worker, contextlib.suppress(queue.Empty):
            while not stop.is_set():
                task = waiting.get_nowait()
                try:
                    done.put((task, worker.run(task)))
                except (
                    Exception
                ) as error:  # no process could start; the campaign must not wait for ever
                    done.put((task, failure(task, f"{type(error).__name__}: {error}")))

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(jobs, len(tasks)))]
    try:
        for thread in threads:
            thread.start()
        for _ in tasks:
            yield done.get()
    finally:
        stop.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


def run_on_cluster(tasks: Sequence[Task], scheduler: str) -> Completions:
    """Each task carries its instance and its function, so the workers need no shared disk."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install lrpbench with the extra [cluster]"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {scheduler}: cannot connect: {error}") from None
    with client:
        waiting, sent, futures = iter(tasks), {}, distributed.as_completed(loop=client.loop)

        def send(count: int) -> None:
            for task in itertools.islice(waiting, count):
                future = client.submit(_run_remotely, _packed(task), pure=False)
                sent[future] = task
                futures.add(future)

        send(200 + 4 * sum(client.nthreads().values()))
        for future in futures:
            task = sent.pop(future)
            if future.status == "cancelled":
                raise InputError(
                    f"scheduler {scheduler}: the connection is lost; run again to go on"
                )
            raised = future.exception()
            yield (task, failure(task, repr(raised)) if raised else future.result())
            send(1)


def _packed(task: Task) -> bytes:
    """A user's lone module travels with its function; a package must be on the workers."""
    method = task.setup.method
    module = inspect.getmodule(method.function) if isinstance(method, Function) else None
    if module is None or module.__package__ or module.__name__ == "__main__":
        return bytes(cloudpickle.dumps(task))
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(task))
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def _run_remotely(payload: bytes) -> Finished:
    if not hasattr(_LOCAL, "worker"):
        _LOCAL.worker = Worker()
    worker: Worker = _LOCAL.worker
    return worker.run(pickle.loads(payload))
