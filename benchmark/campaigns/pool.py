"""Makes a campaign's runs in worker processes on this machine."""

import contextlib
import queue
import threading
from collections.abc import Generator, Sequence

from .campaign import Task
from .worker import Finished, Worker, failure

Completions = Generator[tuple[Task, Finished], None, None]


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
                except Exception as error:
                    # No process could start, and the campaign must not wait for ever.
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
