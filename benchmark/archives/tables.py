"""The tables of an archive, and whether they say what its runs do."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...instances.catalog.known_costs import (
    Reference,
    beats,
    known_bounds,
    known_costs,
    literature_costs,
)
from ...instances.errors import brief
from ..analysis.results import Shipped, results_from
from ..campaigns.archive_file import Files
from ..campaigns.store import Row
from ..reports.formats import report
from .cells import Cells, csv_rows, latex_cells, markdown_cells

_RUNS = "tables/runs.csv"
_TABLES: dict[str, dict[str, Any]] = {
    "tables/report.md": {"format": "markdown"},
    "tables/wide.md": {"format": "markdown", "layout": "wide", "tables_only": True},
    "tables/wide.tex": {"format": "latex", "layout": "wide"},
    _RUNS: {"format": "csv"},
}


def tables_of(results: pd.DataFrame) -> dict[str, str]:
    return {name: report(results, **how) for name, how in _TABLES.items()}


def table_faults(files: Files, runs: list[Row]) -> Iterator[str]:
    """Anyone can renew a hash, so the tables are made again and compared."""
    texts = {
        n: data.decode(errors="replace") for n, data in files.items() if n.startswith("tables/")
    }
    yield from (
        f"the table {name!r} is none that lrpbench makes" for name in texts.keys() - _TABLES
    )
    try:
        listed = csv_rows(texts.get(_RUNS, ""))
    except csv.Error:
        listed = []
    for name, true in tables_of(results_from(runs, shipped=_shipped_then(listed))).items():
        if name not in texts:
            yield f"the table {name!r} is missing"
            continue
        read = latex_cells if name.endswith(".tex") else markdown_cells
        cells = (
            _run_cells(listed, csv_rows(true)) if name == _RUNS else (read(texts[name]), read(true))
        )
        if difference := _difference(*cells):
            yield f"the table {name!r} contradicts the runs: {difference}"


def _shipped_then(listed: list[dict[str, str]]) -> Shipped:
    """An earlier release may have known less than we do, but never more."""
    costs, bounds = dict(known_costs()), dict(known_bounds())
    by_instance = defaultdict[str, list[dict[str, str]]](list)
    for row in (row for row in listed if not row.get("problem")):
        by_instance[row.get("fingerprint", "")].append(row)
    for key, rows in by_instance.items():
        if key in bounds:
            bounds[key] = min(bounds[key], *(_number(row.get("best_bound")) or 0.0 for row in rows))
        if key in literature_costs():
            costs[key] = _cost_then(rows, costs[key], literature_costs()[key], bounds.get(key, 0.0))
    return Shipped(costs, {key: bound for key, bound in bounds.items() if bound})


def _cost_then(
    rows: list[dict[str, str]], known: Reference, published: Reference, bound: float
) -> Reference:
    """If it was not today's, it lay between the runs marked as new bests and the others."""
    marked, others = list[float](), list[float]()
    for row in rows:
        own = marked if row.get("below_best_known") == "True" else others
        own.append(_number(row.get("cost")) or math.inf)
    unproven = known.kind == "optimum" and bound < known.cost * (1 - 1e-9)
    if not unproven and all(beats(cost, known.cost) for cost in marked):
        return known
    record = max(known.cost, min(others, default=math.inf))
    return Reference(record, "best-found") if beats(record, published.cost) else published


def _run_cells(listed: list[dict[str, str]], true: list[dict[str, str]]) -> tuple[Cells, Cells]:
    """In the columns that the archive has. A number's last digits may differ between machines."""
    columns = listed[0] if listed else ("instance",)
    found, due = (
        {
            (f"run {k}, {name}", str(row.get(name, "")))
            for k, row in enumerate(rows, 1)
            for name in columns
        }
        for rows in (listed, true)
    )
    values = dict(due)
    return {(place, _snapped(text, values.get(place, ""))) for place, text in found}, due


def _snapped(text: str, true: str) -> str:
    one, other = _number(text), _number(true)
    close = one is not None and other is not None and math.isclose(one, other, abs_tol=1e-9)
    return true if close else text


def _difference(found: Cells, true: Cells) -> str:
    wrong, lacking = sorted(found - true), sorted(true - found)
    if not wrong and not lacking:
        return ""
    place = (wrong or lacking)[0][0]
    said, due = (
        next((brief(v) for at, v in own if at == place), "nothing") for own in (wrong, lacking)
    )
    others = len({at for at, _ in (*wrong, *lacking)}) - 1
    more = f" (and {others} more)" if others else ""
    return f"at {place} it has {said}, but they give {due}{more}"


def _number(text: str | None) -> float | None:
    try:
        return float(text or "")
    except ValueError:
        return None
