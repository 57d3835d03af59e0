"""Keeps the solutions that must not be lost: new best ones, and those whose own file has failed."""

import contextlib
import re
import secrets
import tempfile
import time
from collections.abc import Callable
from functools import partial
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
from ..instances.catalog.known_costs import is_new_best
from ..instances.errors import log
from ..instances.formats.files import PathLike
from ..instances.formats.solution_file import solution_text

FOLDER = "new-best"


def keep_if_new_best(
    instance: Instance, result: Result, given: Reference | None = None, out: PathLike | None = None
) -> None:
    """In `out`, or else in the user's data folder. `given` is a cost from the user's own table."""
    shipped = None if result.problem else known_cost(instance)
    known = [reference.cost for reference in (given, shipped) if reference]
    fingerprint = instance.fingerprint if shipped else ""
    if result.cost is None or not known or not is_new_best(result.cost, min(known), fingerprint):
        return
    path = Path(
        out or _data_folder(), FOLDER, _plain(result.problem), f"{file_stem(instance)}.json"
    )
    with contextlib.suppress(InputError):
        kept = read_solution(path)
        verdict = check(instance, kept)
        cost = kept.cost if result.problem else verdict.cost if verdict.ok else None
        if cost is not None and cost <= result.cost:
            return
    news = f"{instance.name}: {result.cost:.10g} is below the best-known cost {min(known):.10g}"
    try:
        write_solution(result, path)
    except InputError as error:
        log.warning("%s, but %s", news, error)
    else:
        log.info("%s. The solution is kept in %s", news, path)


def rescue(instance: Instance, result: Result) -> str:
    """Write a copy wherever that can be done, and say where. Else the sentence holds the copy."""
    if path := rescued(file_stem(instance), ".json", partial(write_solution, result)):
        return f"The solution is kept in {path}"
    return f"No copy can be written, so here is the solution:\n{solution_text(result)}"


def rescued(stem: str, suffix: str, write: Callable[[Path], None]) -> Path | None:
    """The first place in which `write` succeeds. They are often on different disks."""
    name = f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}{suffix}"
    places: tuple[Callable[[], Path], ...] = (
        lambda: _data_folder() / "rescued" / name,
        lambda: Path(tempfile.gettempdir(), f"lrpbench-rescued-{name}"),
        lambda: Path.cwd() / f"lrpbench-rescued-{name}",
    )
    for place in places:
        with contextlib.suppress(InputError, OSError):
            write(path := place())
            return path
    return None


def _data_folder() -> Path:
    from platformdirs import user_data_path

    return user_data_path("lrpbench", False)


def file_stem(instance: Instance) -> str:
    return f"{_plain(instance.name)}-{instance.fingerprint[:6]}"


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name)[:50]
