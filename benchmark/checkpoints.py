"""A campaign's unfinished exact runs, which go on from their checkpoints."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..instances import InputError, Instance, Result
from ..instances.errors import log
from ..runtime.checkpoint_file import CheckpointFile, held_alone, open_checkpoint
from ..runtime.run import PRECISION, Run

FOLDER = "checkpoints"


def as_one_run(path: Path, instance: Instance, run: Run, make: Callable[[Run], Result]) -> Result:
    """The earlier seconds count against the limit and in the result, so that times compare."""
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(held_alone(path))
        except InputError as error:
            log.warning("%s. The run begins anew, and keeps none", error)
            return make(run)
        return _continued(path, instance, run, make)


def _continued(path: Path, instance: Instance, run: Run, make: Callable[[Run], Result]) -> Result:
    assert run.time_limit
    try:
        earlier = open_checkpoint(path, instance)
    except InputError as error:
        log.warning("%s. The run begins anew", str(error).removesuffix(". It is left as it is"))
        earlier = CheckpointFile(path, instance.fingerprint)
    if earlier.seconds >= run.time_limit:
        return make(run)  # the checkpoint is of a longer run, which must not pass for this one
    result = make(replace(run, time_limit=run.time_limit - earlier.seconds, checkpoint=earlier))
    if not earlier.seconds:
        return result
    least = float("inf") if result.cost is None else result.cost * (1 - PRECISION)
    trace = [point for point in earlier.continued(result.trace) if point[1] >= least]
    seconds = earlier.seconds + result.seconds
    return replace(result, seconds=seconds, trace=trace or result.trace, cpu_seconds=None)


def drop_if_finished(path: Path | None, result: Result) -> None:
    if path and result.status in ("optimal", "infeasible"):
        with contextlib.suppress(OSError):
            path.unlink(missing_ok=True)
