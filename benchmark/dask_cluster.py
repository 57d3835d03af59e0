"""A Dask cluster, and the calls by which one search lends it its nodes."""

import contextlib
import functools
import pickle
import secrets
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from ..instances import InputError
from ..instances.errors import log
from ..runtime.run import Run, SolverError
from ..runtime.sources import digest_of, with_imports

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_LOOK_SECONDS, _GRACE_SECONDS = 0.25, 3.0  # between two looks, and for an answer after the end
_MOST_LOSSES = 3  # calls in a row. Dask itself has tried several workers for each


def connected(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install lrpbench with the extra [cluster]"
        ) from None
    try:
        return distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {scheduler}: cannot connect: {error}") from None


def sent_once(client: Any, function: Callable[[bytes], Any], value: Any) -> Any:
    """Scattered data would be lost with their worker, but a task can be made again."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(function, pickle.dumps(value), pure=False)


def is_the_clusters_fault(error: BaseException) -> bool:
    """Such as Dask's KilledWorker and NoWorkerError, of which not every release has all."""
    of_dask = type(error).__module__.partition(".")[0] == "distributed"
    return of_dask or isinstance(error, CancelledError | OSError)


@contextlib.contextmanager
def node_cluster(scheduler: str) -> Iterator["NodeCluster"]:
    with connected(scheduler) as client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"scheduler {scheduler}: it has no worker") from None
        yield NodeCluster(client)


class NodeCluster:
    """If the cluster is lost, the run ends as by Ctrl-C, with all that has come back."""

    def __init__(self, client: Any) -> None:
        import distributed

        self._client, self.slots, self._losses = client, sum(client.nthreads().values()), 0
        self._ended = distributed.Event(f"lrpbench-{secrets.token_hex(8)}", client)

    def shared(self, value: Any) -> Any:
        return sent_once(self._client, pickle.loads, value)

    def call(self, run: Run, function: Callable[..., Any], *arguments: Any) -> Any:
        import distributed

        # Dask would look through all of a large argument for its own futures.
        parts = [a if isinstance(a, distributed.Future) else pickle.dumps(a) for a in arguments]
        seconds = run.time_limit and run.remaining
        try:
            about = self._ended.name, seconds, _version(function), function
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(_called, *about, *parts, pure=False)
            answer = self._awaited(future, run)
        except Exception as error:
            if not is_the_clusters_fault(error) and self._client.status == "running":
                raise
            self._note_loss(error, run)
            return None
        self._losses = 0
        return answer

    def _awaited(self, future: Any, run: Run) -> Any:
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        while not (done.wait(_LOOK_SECONDS) or run.over):
            if self._client.status != "running":
                raise ConnectionError("the connection is lost")
        if run.interrupt.is_set():
            self._ended.set()
        return pickle.loads(future.result()) if done.wait(_GRACE_SECONDS) else None

    def _note_loss(self, error: Exception, run: Run) -> None:
        self._losses += 1
        if self._losses >= _MOST_LOSSES and not run.interrupt.is_set():
            log.warning("the cluster fails again and again (%r), so the search stops", error)
            run.interrupt.set()


@functools.cache
def _version(function: Callable[..., Any]) -> str:
    return digest_of(with_imports(function.__module__))


def _called(
    ended: str, seconds: float | None, version: str, function: Callable[..., Any], *parts: Any
) -> bytes:
    """On a worker."""
    import distributed

    if version != _version(function):
        raise SolverError("a worker has another version of lrpbench")
    run, event, finished = (
        Run(seconds),
        distributed.Event(ended, distributed.get_client()),
        threading.Event(),
    )

    def watch() -> None:
        while not finished.wait(4 * _LOOK_SECONDS):
            if event.is_set():
                run.interrupt.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        arguments = (pickle.loads(part) if isinstance(part, bytes) else part for part in parts)
        return pickle.dumps(function(run, *arguments))
    finally:
        finished.set()
