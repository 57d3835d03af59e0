"""Makes a campaign's runs in worker processes on this machine."""

import contextlib
import queue
import threading
from collections.abc import Callable, Generator, Sequence

from .campaign import Task
from .worker import Finished, Worker, failure

Completions = Generator[tuple[Task, Finished], None, None]
Following = Callable[[Task, Finished], Sequence[Task]]  # the runs that a finished one calls for


def run_locally(
    tasks: Sequence[Task], jobs: int, following: Following = lambda *_: ()
) -> Completions:
    waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    done: queue.SimpleQueue[tuple[Task, Finished]] = queue.SimpleQueue()
    stop = threading.Event()
    for task in tasks:
        waiting.put(task)

    def work() -> None:
        with contextlib.closing(Worker(stop)) as worker:
            while (task := waiting.get()) and not stop.is_set():
                try:
                    done.put((task, worker.run(task)))
                except Exception as error:
                    # No process could start, and the campaign must not wait for ever.
                    done.put((task, failure(task, f"{type(error).__name__}: {error}")))

    threads = [threading.Thread(target=work, daemon=True) for _ in range(jobs if tasks else 0)]
    try:
        for thread in threads:
            thread.start()
        pending = len(tasks)
        while pending:
            more = following(*(finished := done.get()))
            for task in more:
                waiting.put(task)
            pending += len(more) - 1
            yield finished
    finally:
        stop.set()
        for _ in threads:
            waiting.put(None)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
