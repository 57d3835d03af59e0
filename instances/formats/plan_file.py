"""A plan as a workbook, a CSV file or GeoJSON."""

import json
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError
from ..fields import MOMENTS
from ..instance import Instance
from ..plan import Plan, Record
from ..solution import Result, Solution, as_solution
from ..user_problem import ProblemSpec
from .files import PathLike, require_writable, write_file
from .tables.cells import csv_text
from .tables.workbook_writing import Cells, workbook_bytes

FORMATS = ("lrpbench-plan/1", "lrpbench-plan/2")
STUDY_FORMATS = ("lrpbench-study/1", "lrpbench-study/2")  # whose workbooks hold a plan too
FORMAT, STUDY_FORMAT = FORMATS[-1], STUDY_FORMATS[-1]
PLAN_SUFFIXES = (".xlsx", ".csv", ".geojson")
_TIMES = ("departure", "return", "arrival", "wait", "start", *MOMENTS)
_NETWORK_COSTS = ("time_cost", "handling_cost", "inbound_cost", "closing_cost")
_AMOUNTS = ("cost", "opening_cost", "travel_cost", "vehicle_cost", "total_cost", *_NETWORK_COSTS)
_NUMBER_FORMATS = dict.fromkeys((*_AMOUNTS, "length", "duration", *_TIMES), "#,##0.00")
_NUMBER_FORMATS |= dict.fromkeys(("distance_km", "fill_percent", "share_percent"), "#,##0.0")


def require_plannable(instance: Instance, path: PathLike) -> None:
    require_writable(Path(path), PLAN_SUFFIXES)
    if Path(path).suffix.lower() == ".geojson" and not instance.geographic:
        raise InputError(
            f"{path}: GeoJSON needs latitudes and longitudes, which {instance.name} lacks"
        )


def write_plan(
    instance: Instance, solution: Solution | Result, path: PathLike, *, problem: ProblemSpec = None
) -> None:
    """Write .xlsx, .csv or .geojson, by the name."""
    require_plannable(instance, path)
    writers: dict[str, Callable[[Plan], str | bytes]] = {
        ".geojson": _as_geojson,
        ".csv": _as_csv,
        ".xlsx": _as_workbook,
    }
    plan = Plan(instance, as_solution(solution), problem)
    write_file(path, writers[Path(path).suffix.lower()](plan))


def _as_geojson(plan: Plan) -> str:
    collection = {"type": "FeatureCollection", "format": FORMAT, "features": list(plan.features())}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _as_csv(plan: Plan) -> str:
    parts = plan.parts() | {"closed": plan.closed_depots()}
    records = [
        {"record": name.removesuffix("s")} | record | {"format": FORMAT}
        for name, part in parts.items()
        for record in part
    ]
    return "\ufeff" + csv_text(_table(records))


def plan_tables(plan: Plan) -> dict[str, Cells]:
    return {name: _table(part) for name, part in plan.parts().items()}


def _as_workbook(plan: Plan) -> bytes:
    sheets = plan_tables(plan)
    sheets["about"] = [("instance", "format"), (plan.instance.name, FORMAT)]
    sheets["closed"] = _table(plan.closed_depots()) if plan.closed_depots() else [["depot"]]
    return workbook_bytes(sheets, _NUMBER_FORMATS)


def _table(records: list[Record]) -> Cells:
    header = list(dict.fromkeys(key for record in records for key in record))
    return [header, *([_cell(record.get(key)) for key in header] for record in records)]


def _cell(value: object) -> object:
    """People read these, so they lose the noise of the last binary digits."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
