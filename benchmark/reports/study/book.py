"""A study as a workbook, whose figures stay numbers."""

import io
import math
from collections.abc import Iterable
from typing import Any

import openpyxl
from openpyxl.chart import BarChart, Reference
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from ....instances.formats.plan_file import STUDY_FORMAT, plan_tables
from ....instances.formats.tables.workbook_writing import Styled, append_table, cell_of, saved
from ....instances.plan import Plan
from ....instances.scenario import length_unit
from ....instances.values.validation import printable
from ...studies.study import Study
from ..drawing.figures import part_colour
from ..maps.picture import map_png
from ..tables import Table
from . import recommended, sections, stress
from .advice import advice
from .assumptions import assumptions
from .cells import Money, decimals_of
from .definitions import definitions
from .wording import PARTS, Wording

_LINE_POINTS = 15.5  # the height of a line of text
_MAP_PIXELS, _MAP_ROWS, _MAP_COLUMNS = 560, 29, 9
_STRESSED = "EEF6F1"


def book(study: Study) -> bytes:
    words, workbook = Wording(study), openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])

    def sheet(name: str) -> _Page:
        return _Page(workbook.create_sheet(name), words.decimals)

    _summary(sheet("Summary"), words)
    _chart(sheet("Number of depots"), words)
    if drawn := sections.scenes(words):
        _maps(sheet("Maps").sheet, drawn)
    if any(scenario.moved_customers for scenario in study.scenarios):
        sheet("Customers that move").table(_all_moves(words), frozen=True)
    vehicles = sheet("Vehicles")
    for section in (sections.vehicles(words), recommended.depots(words), sections.work(words)):
        vehicles.titled(section)
    if study.stress.dates:
        sheet("Dates").table(stress.dates(words), frozen=True)
    _assumptions(sheet("Assumptions"), words)
    # With these the workbook is a plan of the recommendation, which `check` and `--start` read.
    plan = study.best.result.solution and plan_tables(
        Plan(study.instance, study.best.result.solution)
    )
    kept = "routes", "stops", "supply_routes", "supply_stops"
    for name, (header, *rows) in ((name, plan[name]) for name in kept if plan and name in plan):
        sheet(name).table(
            Table(name, [_with_unit(key, words) for key in header], rows), frozen=True
        )
    sheet("about").table(Table("", ["instance", "format"], [[study.instance.name, STUDY_FORMAT]]))
    return saved(workbook)


def _with_unit(key: str, words: Wording) -> str:
    """Money is for all periods, and stands beside the figures of one run."""
    instance = words.study.instance
    repeated = bool(instance.days) or instance.periods != 1
    if key.endswith("_cost"):
        whole = f" ({f'{words.currency} over' if words.currency else 'over'} all periods)"
        return key + (whole if repeated and not words.period else words.unit)
    units = {"length": length_unit(instance), "distance_km": ""}
    units |= dict.fromkeys(("duration", "wait"), instance.time_unit)
    units |= dict.fromkeys(("load", "demand"), words.study.costs.load)
    unit = f"{units[key]}{' per run' * repeated}".strip() if key in units else ""
    return f"{key} ({unit})" if unit else key


class _Page:
    """A sheet that is written from the top down."""

    def __init__(self, sheet: Any, decimals: int) -> None:
        self.sheet, self.row, self._decimals = sheet, 1, decimals
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)

    def _styled(self, value: Any, stressed: bool = False) -> Styled:
        digits = decimals_of(value, self._decimals)
        shown = "" if digits is None else f"#,##0.{'0' * digits}".rstrip(".")
        value = printable(value)[:32_000] if isinstance(value, str) else value
        return Styled(value, shown, stressed, _STRESSED if stressed else "")

    def _line(self, text: str | None) -> Any:
        self.sheet.append([cell := cell_of(self.sheet, self._styled(text))])
        self.row += 1
        return cell

    def heading(self, text: str, size: int = 12) -> None:
        self._line(text).font = Font(name="Calibri", size=size, bold=True)

    def sentences(self, texts: Iterable[str], columns: int, characters: int) -> None:
        """A merged cell does not grow with its text, so its height is set."""
        for text in texts:
            row, lines = self.row, math.ceil(len(text) / characters)
            self._line(text).alignment = Alignment(wrap_text=True, vertical="top")
            self.sheet.merge_cells(f"A{row}:{get_column_letter(columns)}{row}")
            self.sheet.row_dimensions[row].height = _LINE_POINTS * lines
        self._line(None)

    def titled(self, table: Table) -> None:
        if table.rows:
            self.heading(table.title)
            self.table(table)
            self._line(None)

    def table(self, table: Table, frozen: bool = False) -> None:
        rows = ([self._styled(v, k == table.stressed) for v in r] for k, r in enumerate(table.rows))
        append_table(self.sheet, [list(map(printable, table.header)), *rows], {})
        self.row += 1 + len(table.rows)
        if frozen:
            self.sheet.freeze_panes, self.sheet.auto_filter.ref = "A2", self.sheet.dimensions


def _summary(page: _Page, words: Wording) -> None:
    section = sections.comparison(words)
    columns = min(8, len(section.header))
    page.heading(words.headline(), 16)
    page.sentences((text for _, text in advice(words)), columns, 14 * columns)
    page.titled(section)
    page.sentences(section.notes, columns, 14 * columns)
    page.titled(sections.networks(words))


def _chart(page: _Page, words: Wording) -> None:
    own = sections.by_depot_count(words)
    parts = [key for key in PARTS if any(scenario.parts.get(key) for scenario in own)]
    rows = [
        [len(s.open_depots), *(Money(s.parts.get(key, 0)) for key in parts), Money(s.cost or 0)]
        for s in own
    ]
    title = f"Cost against the number of depots{words.unit}"
    page.titled(Table(title, ["Open depots", *map(PARTS.__getitem__, parts), "Total"], rows))
    if not parts:
        return
    chart: Any = BarChart()
    chart.grouping, chart.overlap, chart.title = "stacked", 100, title
    chart.width, chart.height = 22, 11
    chart.add_data(
        Reference(page.sheet, 2, 2, 1 + len(parts), 2 + len(rows)), titles_from_data=True
    )
    chart.set_categories(Reference(page.sheet, 1, 3, 1, 2 + len(rows)))
    chart.x_axis.title, chart.x_axis.delete, chart.y_axis.delete = "open depots", False, False
    chart.title.overlay = chart.x_axis.title.overlay = False
    for key, series in zip(parts, chart.series, strict=True):
        series.graphicalProperties.solidFill = part_colour(list(PARTS).index(key)).removeprefix("#")
    page.sheet.add_chart(chart, f"A{page.row}")


def _maps(sheet: Any, drawn: Any) -> None:
    for index, (_, scene) in enumerate(drawn):
        image = Image(io.BytesIO(map_png(scene)))
        image.width, image.height = _MAP_PIXELS, round(_MAP_PIXELS * image.height / image.width)
        row, column = divmod(index, 2)
        sheet.add_image(
            image, f"{get_column_letter(1 + column * _MAP_COLUMNS)}{1 + row * _MAP_ROWS}"
        )


def _all_moves(words: Wording) -> Table:
    """Those of the recommended network come first."""
    ordered = sorted(words.study.scenarios, key=lambda own: own is not words.study.best)
    parts = [(words.title(own), recommended.moves(words, own)) for own in ordered]
    rows = [[title, *row] for title, section in parts for row in section.rows]
    return Table("", ["Scenario", *parts[0][1].header], rows)


def _assumptions(page: _Page, words: Wording) -> None:
    study = words.study
    page.heading("The assumptions")
    page.sentences(assumptions(words), 9, 110)
    page.heading("What each scenario is")
    page.sentences(map(": ".join, definitions(words).rows), 9, 110)
    page.titled(sections.fleet(words))
    for title, lines in (("How the files were read", study.notes), ("Warnings", study.doubts)):
        if lines:
            page.heading(title)
            page.sentences(lines, 9, 110)
