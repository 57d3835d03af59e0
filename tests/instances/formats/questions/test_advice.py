"""Every flag that a question suggests is pasted, and must settle that question."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

from lrpbench.instances.questions import ACCEPTABLE
from support import SAMPLES, workbook

DEPOTS = "id,lat,lon{}\nW,53.7,-1.5{}\nV,53.4,-1.4{}\n"
SHOPS = "id,lat,lon,demand{}\na,53.9,-1.1,2{}\nb,53.6,-1.8,3{}\n"
SPEED, RATE = "--speed 50km/h", "--cost-per-distance 1"
VANS = "id,capacity{}\nvan,9{}\nlorry,20{}\n"


def table(form, columns=""):
    """Each of the `columns` is its heading and two cells, with bars between them."""
    own = [column.split("|") for column in columns.split("; ") if column]
    return form.format(*("".join(f",{cells[k]}" for cells in own) for k in range(3)))


def files(depots="", shops="", vans=None, flags="", **others):
    texts = {"d.csv": table(DEPOTS, depots), "s.csv": table(SHOPS, shops)}
    texts |= {} if vans is None else {"v.csv": table(VANS, vans)}
    texts |= {f"{name}.csv": text for name, text in others.items()}
    return texts, f"s.csv --depots d.csv {'--vehicles v.csv' * (vans is not None)} {flags}"


def sample(*words):
    return {}, " ".join(str(SAMPLES / w) if "/" in w else w for w in words)


def merged(path):
    book = openpyxl.load_workbook(workbook(path, **sheets(shops=[["c", 53.5, -1.2]])))
    book["shops"].merge_cells("D3:D4")
    book.save(path)


def with_tariffs(path):
    workbook(path, **sheets(Tarife=[["Zone", "Preis"], ["A", "4 €"]]))


def sheets(shops=(), **others):
    depots, own = ([row.split(",") for row in table(form).split()] for form in (DEPOTS, SHOPS))
    return {"depots": depots, "shops": [*own, *shops], **others}


WEEKLY = "id,lat,lon,Cases/week\na,53.9,-1.1,20\n"
ORDERS = "id,lat,lon,demand,Date\na,53.9,-1.1,2,2027-01-04\na,53.9,-1.1,3,{}\n"
LEGS = "".join(f"{a},{b},9,1,2\n" for a in "WVab" for b in "ab" if a != b)
SQUARE = ",W,V,a,b\nW,0,9,9,9\nV,0,0,9,9\na,0,0,0,9\nb,0,0,0,0\n"
REPLY = {"distances": [[9.0] * 4] * 4, "fallback_speed_cells": [[0, 2]]}
OPEN = {
    "holds money": files("Rent|5|6; Rates (£/day)|1|2", flags=RATE),
    "handling_cost": files("Sortierung (€/kg)|1|2", flags=RATE),
    "has a unit": files(shops="Standzeit (min)|10|20"),
    "holds times": files(shops="Annahme|08:00|09:00; Delivery slots|8:00-9:00|9:00-10:00"),
    "looks like a rule": files(shops="Time at door|10|20; Priority|1|2; Max route lenght|900|900"),
    "holds numbers": files("Kapazität|5|6", vans="Achsen|2|3"),
    "with no name": files(shops="|£4|£5"),
    "is named": files(shops="Zone|1|2", flags="--column Zone=cost_per_time"),
    "could each be the capacity": files("capacity|9|9; Capacidad|8|8"),
    "could each be the opening_cost": files("Rent|1|2; Cost|3|4"),
    "known to be the demand": files(s="id,lat,lon,Menge\na,53.9,-1.1,2\n"),
    "does not suit": files("capacity (km)|9|9"),
    "is not known, or": files("opening_cost (CZK/rok)|9|9"),
    "counts m3": files("Capacity (m3)|9|9", s="id,lat,lon,Pallets\na,53.9,-1.1,2\n"),
    "cannot be used": files(
        "Handling (£/case)|1|1", s="id,lat,lon,Pallets\na,53.9,-1.1,2\n", flags=RATE
    ),
    "among capacities in": files("Capacity (t)|9|9", flags="--vehicle-capacity 900kg"),
    "is for a year": files("Annual rent|5|6", flags=RATE),
    "cannot hold 60": files("Rent (£/month)|5|6", flags=f"{RATE} --periods 60"),
    "once a week": files("Rent (£/year)|5|6", s=WEEKLY, flags=f"{RATE} --periods 250"),
    "names no period, though": files("Rent|5|6", s=WEEKLY, flags="--periods 5"),
    "names no period, while": files(
        "Rent (£/year)|5|6; Capacity|9|9",
        s=WEEKLY.replace("week", "year"),
        flags=f"{RATE} --periods 250",
    ),
    "a horizon is given": files("Rent|5|6; Closure cost|1|1", flags="--horizon 2y"),
    "is paid once": files("Rent (£/year)|5|6; Fit-out (£)|9|", flags=f"{RATE} --periods 250"),
    "1250d": files("Rent (£/day)|5|6; Closure cost|9|", flags=RATE),
    "that of distance": files("Rent (£)|5|6"),
    "for every vehicle type": files(vans="£/km|1|"),
    "distances name no unit": files(
        m=SQUARE.replace("0", "9"), flags="--matrix m.csv --max-route-length 9km"
    ),
    "are negative": files(
        o="date,customer,demand\n1.3.26,a,9\n1.3.26,a,-4\n", flags="--orders o.csv"
    ),
    "neither a speed": files(shops="closes|9:00|10:00"),
    "since a speed is given": files(
        shops="closes|9:00|10:00", vans="Speed (mph)|10|20", flags=SPEED
    ),
    "drive at 1 km/h": files(shops="closes|9:00|10:00", flags="--speed 1"),
    "830 is": files(shops="opens|830|900; closes|1000|1030", flags=SPEED),
    "they are days": files(shops="closes|46153.375|46153.5", flags=SPEED),
    "8.30 is": files(shops="Window (h)|8.30-9.15|9-10", flags=SPEED),
    "minutes and seconds": files(shops="service_time|07:30|12:00; closes|19:00|20:00", flags=SPEED),
    "travel times name no unit": files(
        shops="closes|9:00|10:00",
        m=SQUARE.replace("0", "9"),
        flags="--time-matrix m.csv --accept speed",
    ),
    "unlikely to be in min": files(
        shops="Dwell (min)|5|6", flags=f"{SPEED} --max-route-duration 8"
    ),
    "name no unit, but others do": sample(
        "windows/plain-3x9.json", "--max-route-duration", "8h", "--speed", "1"
    ),
    "dates span": files(shops="closes|2027-01-04 09:00|2027-01-08 09:00", flags=SPEED),
    "in UTC": files("closes|18:00|18:00", "closes|1810030500|1810030500", flags=SPEED),
    "night before": files(shops="window|22:00-2:00|0:30-1:00", flags=SPEED),
    "hours twice": files(
        "window|6:00-23:00|6:00-23:00", "window|22:00-7:00|8:00-9:00", flags=SPEED
    ),
    "several dates": files(s=ORDERS.format("2027-01-05")),
    "or a slip": files(s=ORDERS.format("2027-01-04")),
    "one vehicle, or a type": files(v="Truck ID,capacity\nT1,9\nT2,20\n", flags="--vehicles v.csv"),
    "no vehicle types": files(shops="Max vehicle|van|van"),
    "is empty in": files("Handling (£/unit)|1|", flags=RATE),
    "not one of the depots": files(shops="Current DC|W|Hull"),
    "in the Atlantic": files(s="id,lat,lon,demand\na,0,0,2\n"),
    "near a pole": files(
        d="id,lat,lon\nW,-74.1,4.7\nV,-74,4.6\n", s="id,lat,lon,demand\na,-74.2,4.5,1\n"
    ),
    "look like degrees": files(d="id,x,y\nW,-1.55,53.71\n", s="id,x,y,demand\na,-1.12,53.95,1\n"),
    "half the matrix": files(m=SQUARE, flags="--matrix m.csv"),
    "all zeros": files(m=SQUARE.replace("9", "0"), flags="--matrix m.csv"),
    "tolls": files(m=f"from,to,km,Toll,Hours of driving\n{LEGS}", flags="--matrix m.csv"),
    "said to be in km": files(
        m=f"from,to,m,a,b\n{LEGS}", flags="--matrix m.csv --distance-unit km"
    ),
    "estimates": files(m=json.dumps(REPLY), flags="--matrix m.csv"),
    "router has moved": sample(
        "inputs/reply-snapped.sites.csv", "--matrix", "inputs/reply-snapped.json"
    ),
    "EUC_2D rounds": sample("inputs/euc-rounded.vrp"),
    "no supply vehicle": files("type|depot|plant"),
    "names a scale": files(d="All sums in £000\n" + table(DEPOTS, "Rent|5|6")),
    "is not used, but holds money": ({"n.xlsx": with_tariffs}, "n.xlsx"),
    "merged down": ({"n.xlsx": merged}, "n.xlsx"),
}


@pytest.fixture
def questions(cli, answers):
    def of(doubt, *flags):
        texts, words = OPEN[doubt]
        for name, text in texts.items():
            text(name) if callable(text) else Path(name).write_text(text, "utf-8")
        reply = cli("inspect", *words.split(), *flags)
        assert reply.status == 0, reply.err
        return answers(reply.out)

    return of


@pytest.mark.parametrize("doubt", OPEN)
def test_each_suggested_flag_settles_its_question(doubt, questions, cli):
    asked = questions(doubt)
    source, *flags = OPEN[doubt][1].split()
    stopped = cli("convert", source, "x.json", *flags)
    assert stopped.status == 2 and doubt in stopped.err and not Path("x.json").exists()
    for text, ways in asked.items():
        assert ways and all(text not in questions(doubt, *way) for way in ways)


@pytest.mark.parametrize("doubt", OPEN)
def test_so_does_each_line_of_the_file_that_inspect_writes(doubt, questions, cli, answers):
    source = OPEN[doubt][1].split()[0]
    asked = questions(doubt, "--write", "o.toml")
    written = Path("o.toml").read_text("utf-8")
    lines = re.findall(r"(?m)^# .*  # .*\n(?:# .*# with it\n)*", written)
    settled = [text for text, ways in asked.items() for _ in ways]
    for line, text in zip(lines, settled, strict=True):
        key = re.escape(line[2:].partition(" = ")[0])
        kept = re.sub(rf"(?m)^{key} = .*", "", written) if "line above" in line else written
        Path("a.toml").write_text(kept + re.sub("(?m)^# ", "", line), "utf-8")
        reply = cli("inspect", source, "--options", "a.toml")
        assert reply.status == 0 and text not in answers(reply.out)


def test_every_word_that_can_be_accepted_is_tried(questions):
    ways = [way for doubt in OPEN for own in questions(doubt).values() for way in own]
    assert {way[1] for way in ways if way[0] == "--accept"} == set(ACCEPTABLE)


def test_a_heading_that_two_tables_have_is_named_with_its_table(cli, answers):
    texts, words = files("Zeit|8:00|9:00", "Zeit|8:00|9:00")
    for name, text in texts.items():
        Path(name).write_text(text)
    first, _ = answers(cli("inspect", *words.split()).out).values()
    assert first == [["--column", "d.csv!Zeit=ignore"]]
    (left,) = answers(cli("inspect", *words.split(), *first[0]).out)
    assert left.startswith("s.csv")


@pytest.mark.parametrize(
    "column",
    [
        "Address|12 High St|3a Mill Lane", "Phone|0113 496 0000|0113 496 0001", "Zip|60601|60602",
        "Access notes|ring at 8:00|side door", "Status|Open|Closed", "Postcode|S1 2AB|M1 1AE",
        "Segment|T1|H2", "Dock doors|2|3", "Toll (£)||", "Country|UK|UK",
        "Since|2019-04-01|2020-01-01",
    ],
)  # fmt: skip
def test_text_and_codes_are_left_out_with_a_line(column, cli):
    for name, text in files(shops=column)[0].items():
        Path(name).write_text(text, "utf-8")
    reply = cli("convert", "s.csv", "x.json", "--depots", "d.csv")
    assert reply.status == 0 and f"read      s.csv: left out: '{column.split('|')[0]}'" in reply.err
