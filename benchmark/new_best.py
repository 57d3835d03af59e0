"""Keeps every solution that beats its instance's best-known cost, so that none is lost."""

import contextlib
import logging
import re
from pathlib import Path

from ..instances import (
    InputError,
    Instance,
    Reference,
    Result,
    check,
    known_cost,
    read_solution,
    write_solution,
)
from ..instances.catalog.known_costs import beats
from ..instances.formats.files import PathLike

FOLDER = "new-best"


def keep_if_new_best(
    instance: Instance, result: Result, given: Reference | None = None, out: PathLike | None = None
) -> None:
    """In `out`, or else in the user's data folder. `given` is a cost from the user's own table."""
    known = [reference.cost for reference in (given, known_cost(instance)) if reference]
    if result.cost is None or not known or not beats(result.cost, min(known)):
        return
    path, log = _path(instance, out), logging.getLogger("lrpbench")
    with contextlib.suppress(InputError):
        kept = check(instance, read_solution(path))
        if kept.ok and kept.cost <= result.cost:
            return
    news = f"{instance.name}: {result.cost:.10g} is below the best-known cost {min(known):.10g}"
    try:
        write_solution(result, path)
    except InputError as error:
        log.warning("%s, but %s", news, error)
    else:
        log.info("%s. The solution is kept in %s", news, path)


def _path(instance: Instance, out: PathLike | None) -> Path:
    from platformdirs import user_data_path

    name = re.sub(r"[^\w-]+", "_", instance.name)[:50]
    folder = Path(out or user_data_path("lrpbench", False), FOLDER)
    return folder / f"{name}-{instance.fingerprint[:6]}.json"
