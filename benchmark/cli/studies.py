"""`scenarios`."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ...instances import InputError
from ...instances.display import listed
from ...instances.errors import brief
from ...instances.formats.files import require_writable
from ...instances.formats.json_values import dump
from ..interrupts import ctrl_c_put_off
from ..keeping import file_stem, rescued
from ..reports.maps import require_tiles
from ..reports.study import STUDY_SUFFIXES, write_study
from ..reports.study.advice import beside_the_table
from ..reports.study.cells import Money, text_of
from ..reports.study.wording import Wording, proof, reason
from ..reports.tables import Table, terminal
from ..studies import running
from ..studies.study import Study
from . import options as o
from .console import print_result
from .options import option
from .reading import READING, Flags, files_in, of_two_files, tell, with_flags

_MOST_COUNTS = 1000


@with_flags(READING)
def scenarios(
    instance: o.InstanceName,
    customers: o.Customers = None,
    depot_counts: Annotated[
        list[str] | None, option("Numbers of open depots, such as 2-6 or 3,5.", metavar="RANGE")
    ] = None,
    without: Annotated[list[str] | None, option("The loss of this depot.", metavar="ID")] = None,
    without_each: Annotated[bool, option("The loss of each depot.", "--without-each")] = False,
    demand_factor: Annotated[
        list[float] | None, option("Every load multiplied by this.", metavar="X")
    ] = None,
    file: Annotated[Path | None, option("Further scenarios.", metavar="TOML")] = None,
    method: Annotated[
        str | None, option("[default: exact up to 30 customers, else aco-ils]", metavar="NAME")
    ] = None,
    time_limit: Annotated[float | None, option("Seconds for each scenario.", metavar="S")] = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    assignments: o.Assignments = None,
    jobs: Annotated[
        int | None, option("Scenarios at a time.  [default: the cores]", metavar="N")
    ] = None,
    scheduler: o.Scheduler = None,
    out: Annotated[
        list[Path] | None, option("The study as .html, .xlsx or .json.", metavar="FILE")
    ] = None,
    tiles: o.Tiles = None,
    as_json: Annotated[bool, option("Print the scenarios as JSON.", "--json")] = False,
    *,
    flags: Flags,
) -> None:
    """Compare today's network with the best one, and with others."""
    instance, flags = of_two_files(instance, customers, flags)
    o.spare_inputs(out or [], [instance, file, *files_in(flags)])
    require_tiles(tiles)
    for path in out or []:
        require_writable(path, STUDY_SUFFIXES)
    study = running.scenarios(
        instance,
        depot_counts=[count for text in depot_counts or [] for count in _counts(text)],
        without=without or [],
        without_each=without_each,
        demand_factors=demand_factor or [],
        file=file,
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        settings=o.typed_settings(assignments),
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
        on_read=tell,
        **flags,
    )
    _hand_over(study, out or [], tiles, as_json)
    raise typer.Exit(130 if study.interrupted else int(study.best.cost is None))


def _counts(text: str) -> Iterator[int]:
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,6})\s*(?:(?:-|–|\.\.)\s*([0-9]{1,6})\s*)?", part)
        counts = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not 0 < len(counts) <= _MOST_COUNTS:
            raise InputError(f"--depot-counts must be like 2-6 or 3,5, not {brief(text)}")
        yield from counts


def _hand_over(study: Study, paths: list[Path], tiles: str | None, as_json: bool) -> None:
    """Each output is tried whatever fails, and a copy is kept if the routes may be in none."""
    failures, written, whole = [], False, False
    try:
        with ctrl_c_put_off():
            # The JSON is the quickest to write, and has every route.
            for path in sorted(paths, key=lambda path: path.suffix.lower() != ".json"):
                failures.append(_failure_of_writing(study, path, tiles))
                written |= not failures[-1] and path.suffix.lower() != ".html"
            try:
                gone = print_result(dump(study.to_dict()) if as_json else _text(study))
            except InputError as error:
                failures.append(str(error))
        whole = not (any(failures) or gone or study.interrupted)
    finally:
        if not (written or whole) and any(own.cost is not None for own in study.scenarios):
            typer.echo(_rescue(study), err=True)
    if any(failures):
        raise InputError("; ".join(filter(None, failures)))


def _failure_of_writing(study: Study, path: Path, tiles: str | None) -> str:
    try:
        write_study(study, path, tiles=tiles)
    except InputError as error:
        return str(error)
    except Exception as error:  # whatever a library raises, the result must still be printed
        return f"{path}: cannot be written: {type(error).__name__}: {error}"
    return ""


def _rescue(study: Study) -> str:
    if path := rescued(f"{file_stem(study.instance)}-study", ".json", partial(write_study, study)):
        return f"The study is kept in {path}"
    return f"No copy can be written, so here is the study:\n{dump(study.to_dict())}"


def _text(study: Study) -> str:
    words, rows = Wording(study), []
    for own in study.scenarios:
        amounts = (own.cost, None if own is study.present(own) else study.saving(own))
        figures = ["" if x is None else text_of(Money(x), words.decimals) for x in amounts]
        rows.append([words.title(own), proof(own), listed(own.open_depots), *figures])
    notes = [f"{words.title(own)}: {reason(own)}" for own in study.scenarios if own.cost is None]
    notes += beside_the_table(words)
    table = Table(
        words.headline(), ["scenario", "proof", "open depots", "cost", "saving"], rows, notes, 3
    )
    return terminal([table.without_empty_columns()])
