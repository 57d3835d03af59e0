"""One network, written in random units, periods, spellings and layouts."""

import csv
import datetime
import random

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrpbench.instances import InputError, read_instance
from lrpbench.instances.scenario import in_time_unit

DAYS, YEARS, MILE = 240, 4, 1.609344
# Loads are kg a day, times minutes, and a depot's costs those of a year.
DEPOTS = {
    "id": ["W1", "W2"],
    "lat": [53.8, 52.9],
    "lon": [-1.55, -1.47],
    "capacity": [9000, 12_000],
}
DEPOTS |= {"rent": [62_400, 93_600], "closing": [24_000, 0], "handling": [0.01, 0.02]}
SHOPS = {"id": ["a", "b", "c"], "lat": [53.96, 53.02, 53.4], "lon": [-1.08, -1.48, -1.2]}
SHOPS |= {"demand": [1500, 2500, 500], "service": [30, 15, 7.5]}
SHOPS |= {"opens": [510, 510, 780], "closes": [615, 615, 990]}
TRUCKS = {"id": ["van", "lorry"], "capacity": [3000, 8000], "fixed": [130, 260], "rate": [0.5, 0.8]}
TRUCKS |= {"wage": [0.25, 0.5], "shift": [540, 600], "count": [2, 1]}


class Writer:
    """It notes whether it has written anything that a careful person could not read either."""

    def __init__(self, rng):
        self.rng, self.unclear, self.in_workbook = rng, False, rng.random() < 0.6
        self.period, self.in_year = rng.choice([("year", 1), ("month", 12), ("quarter", 4)])

    def choose(self, clear, unclear=()):
        if unclear and self.rng.random() < 0.08:
            self.unclear = True
            return self.rng.choice(unclear)
        return self.rng.choice(clear)

    def column(self, names, values, units, unclear=()):
        name, (unit, factor) = self.rng.choice(names), self.choose(units, unclear)
        figures = [round(value * factor, 9) for value in values]
        place = self.rng.choice(["brackets", "suffix", "cells", "format"][: 3 + self.in_workbook])
        if place == "brackets" or not unit or (place == "suffix" and "£" in unit):
            return [f"{name} ({unit})" if unit else name, *figures]
        if place == "suffix":
            return [f"{name} {unit.replace('/', ' per ')}".replace(" ", "_"), *figures]
        shown = [(x, f'0.0 "{unit}"') if place == "format" else f"{x:.12g} {unit}" for x in figures]
        return [name, *shown]

    def load(self, names, values, periodic):
        masses = [("kg", 1), ("t", 0.001), ("lb", 1 / 0.45359237)]
        periods = [("/day", 1), ("/year", DAYS), ("/month", DAYS / 12)] if periodic else [("", 1)]
        weekly = [("kg/week", 5)] * periodic
        return self.column(
            names, values, [(m + p, a * b) for m, a in masses for p, b in periods], weekly
        )

    def rent(self):
        units = [
            (f"£/{self.period}", 1 / self.in_year),
            (f"£k/{self.period}", 0.001 / self.in_year),
        ]
        return self.column(["Rent", "Fixed cost", "Lease"], DEPOTS["rent"], units, [("Kč/rok", 1)])

    def duration(self, names, values):
        way = self.choose(["unit"] * 3 + ["clock", "mm:ss", "words", "iso"], ["bare"])
        texts = {
            "clock": lambda x: str(datetime.timedelta(minutes=x)),
            "mm:ss": lambda x: f"{int(x):02}:{int(x % 1 * 60):02}",
            "words": lambda x: f"{int(x // 60)} hours {int(x % 60)} mins {int(x % 1 * 60)} secs",
            "iso": lambda x: f"PT{int(x * 60)}S",
        }
        if way in texts:
            return [names[0] + " (mm:ss)" * (way == "mm:ss"), *map(texts[way], values)]
        units = [("min", 1), ("h", 1 / 60), ("s", 60)]
        return self.column(names, values, units if way == "unit" else [("", f) for _, f in units])

    def windows(self):
        def at(x):
            return datetime.datetime(2027, 3, 15) + datetime.timedelta(minutes=x)

        clear = [
            lambda x: f"{at(x):%H:%M}", lambda x: f"{at(x):%I:%M %p}", lambda x: f"{at(x):%Hh%M}",
            lambda x: f"{x} min", lambda x: f"0 days {at(x):%H:%M:%S}", lambda x: f"{at(x):%H%M}",
        ]  # fmt: skip
        whole = [lambda x: at(x).isoformat(), lambda x: f"{at(x):%d/%m/%Y %H:%M}"]
        whole += [lambda x: int(at(x).replace(tzinfo=datetime.UTC).timestamp())]
        whole += [at, lambda x: at(x).time()] * self.in_workbook
        unclear = [lambda x: x / 1440, lambda x: x / 60, int, lambda x: int(f"{at(x):%H%M}")]
        spelt = self.choose(clear + whole, [*unclear, lambda x: f"{at(x):%H.%M}"])
        ends = [list(map(spelt, SHOPS[key])) for key in ("opens", "closes")]
        if spelt not in whole and self.rng.random() < 0.4:
            texts = [
                f"{a}{self.rng.choice(['-', ' – ', ' to '])}{b}" for a, b in zip(*ends, strict=True)
            ]
            return [["Delivery window", *(t.replace(" PM", "", t.count("PM") - 1) for t in texts)]]
        names = self.rng.choice(
            [("Opens", "Closes"), ("tw_start", "tw_end"), ("Ready time", "Due time")]
        )
        return [[name, *cells] for name, cells in zip(names, ends, strict=True)]

    def tables(self):
        depots = [["Depot ID", *DEPOTS["id"]], self.rent()]
        depots += [self.load(["Capacity", "Throughput"], DEPOTS["capacity"], True)]
        depots += [self.column(["Closure cost"], DEPOTS["closing"], [("£", 1), ("£k", 0.001)])]
        depots += [
            self.column(["Handling"], DEPOTS["handling"], [("£/t", 1000), ("pence/kg", 100)])
        ]
        shops = [
            ["Customer ID", *SHOPS["id"]],
            self.load(["Demand", "Quantity"], SHOPS["demand"], True),
        ]
        shops += [
            self.duration(["Service time", "Unloading time"], SHOPS["service"]),
            *self.windows(),
        ]
        for columns, own in ((depots, DEPOTS), (shops, SHOPS)):
            columns += [["Latitude", *own["lat"]], ["Longitude", *own["lon"]]]
        return {"Sites": depots, "Drops": shops, "Fleet": self.trucks()}

    def trucks(self):
        fixed = [("£/day", 1), ("£/route", 1), ("£/year", DAYS), ("£/week", DAYS / 52)]
        wages = [("£/h", 60), ("£/min", 1)]
        columns = [
            ["Truck type", *TRUCKS["id"]],
            self.load(["Capacity", "Payload"], TRUCKS["capacity"], False),
            self.column(["Fixed cost"], TRUCKS["fixed"], fixed),
            self.column(["Cost per distance"], TRUCKS["rate"], [("£/km", 1), ("£/mile", MILE)]),
            self.column(["Cost per time"], TRUCKS["wage"], wages, [("£/day", 480)]),
            self.duration(["Max shift"], TRUCKS["shift"]),
            self.column(["Speed"], [45, 45], [("km/h", 1), ("mph", 1 / MILE)], [("knots", 0.54)]),
        ]
        if self.rng.random() < 0.3:
            return [[name, a, a, b] for name, a, b in columns] + [["Registration", "A", "B", "C"]]
        return [*columns, ["Available", *TRUCKS["count"]]]

    def rows(self, columns):
        first, *others = columns
        rows = zip(first, *self.rng.sample(others, len(others)), strict=True)
        return [*[["Network review"], []] * self.rng.randint(0, 1), *map(list, rows)]

    def save(self, folder):
        tables = {name: self.rows(columns) for name, columns in self.tables().items()}
        if self.in_workbook:
            return self._workbook(folder / "n.xlsx", tables), {}
        for name, rows in tables.items():
            with (folder / name).open(
                "w", encoding=self.rng.choice(["utf-8-sig", "utf-16"])
            ) as file:
                csv.writer(file, delimiter=self.rng.choice(",\t")).writerows(rows)
        return folder / "Drops", {
            "depots": folder / "Sites",
            "vehicles": folder / "Fleet",
            "decimal": ".",
        }

    def _workbook(self, path, tables):
        book = openpyxl.Workbook()
        book.epoch = self.rng.choice([book.epoch, datetime.datetime(1904, 1, 1)])
        for name, rows in self.rng.sample(list(tables.items()), 3):
            sheet = book.create_sheet(name)
            for r, row in enumerate(rows, 1):
                for c, value in enumerate(row, 1):
                    cell = sheet.cell(r, c, value[0] if isinstance(value, tuple) else value)
                    cell.number_format = (
                        value[1] if isinstance(value, tuple) else cell.number_format
                    )
            for c, cells in enumerate(zip(*rows[-3:-1], strict=True), 1):
                if name == "Drops" and cells[0] == cells[1] and self.rng.random() < 0.5:
                    sheet.merge_cells(None, len(rows) - 2, c, len(rows) - 1, c)
        book.save(path)
        return path


def figures_of(instance, in_year):
    own = in_time_unit(instance, "min")
    kg = SHOPS["demand"][0] / own.customers[0].demand
    rows = [
        (
            d.capacity * kg,
            d.opening_cost * in_year,
            d.closing_cost * in_year * YEARS,
            d.handling_cost / kg,
        )
        for d in own.depots
    ]
    rows += [(c.demand * kg, c.service_time, c.earliest, c.latest) for c in own.customers]
    rows += [
        (
            t.capacity * kg,
            t.fixed_cost,
            t.cost_per_distance,
            t.cost_per_time,
            t.max_route_duration,
            t.max_vehicles,
        )
        for t in own.vehicle_types
    ]
    return [x for row in rows for x in row] + [own.limits.speed * 60, own.periods * in_year]


STATED = [
    x
    for own, skip in ((DEPOTS, 3), (SHOPS, 3), (TRUCKS, 1))
    for row in zip(*list(own.values())[skip:], strict=True)
    for x in row
]


@settings(max_examples=12 * settings.default.max_examples)
@given(seed=st.integers(0, 2**32))
def test_it_is_the_same_instance_or_stops(seed, tmp_path):
    writer = Writer(random.Random(seed))
    path, options = writer.save(tmp_path)
    try:
        found = read_instance(path, periods=DAYS / writer.in_year, horizon=f"{YEARS}y", **options)
    except InputError:
        assert writer.unclear
        return
    assert figures_of(found, writer.in_year) == pytest.approx([*STATED, 45, DAYS], rel=1e-6)
