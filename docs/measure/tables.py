"""Writes the tables of benchmarks.md from the stored runs. It solves nothing."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from lrpbench.instances.catalog.known_costs import DATA

DOCS = Path(__file__).parents[1]
PAGE = DOCS / "benchmarks.md"
# Of each set, the names that the heuristic was tuned on. Where a set is missing, all were.
TUNED = {
    "tuzun": ".*12",
    "schneider": "100-10-(2d|4a|4e)|100-5-1c|200-10-(1c|3c|3e)|200-15-(1a|1c|4c)"
    "|300-15-(1a|2d|3c|3d)|300-20-2c|400-20-(1b|3b|4b|4e)|400-25-3b|500-25-(1c|2a|2c)"
    "|500-30-1[ab]|600-30-(1a|3a|3d)",
    "mdvrptw": "PR11A|PR11B|PR13A|PR17B",
    "mtvrptwr": "C202.*|R20[15].*|RC202.*|R2_2_05.*|C2_2_01.*",
    "homberger": "R1_10_1|RC2_10_1",
    "contardo": "I1-.*",
    "nguyen": "(25|50|100)-5(MNb|N)|.*-10(MN|Nb)",
    "prins-2e": "coord(20-5-(1|2b)|50-5-(1|2b|3)|100-5-(1|3b)|100-10-(1b|2)|200-10-(1|3b))-2e",
}
TWO_ECHELONS = ("contardo", "nguyen", "prins-2e")
Row = list[object]


def groups(runs: pd.DataFrame) -> Iterator[tuple[Row, pd.DataFrame]]:
    """The runs of each set and limit, with the held-out files apart."""
    names = zip(runs["set"], runs["instance"], strict=True)
    runs = runs.assign(held=[not re.fullmatch(TUNED.get(own, ".*"), name) for own, name in names])
    for (name, limit, held), part in runs.groupby(["set", "time_limit", "held"]):
        files = f"{part['instance'].nunique()} {'held out' if held else 'tuned on'}"
        yield [f"`{name}`", files, f"{limit:g} s", part["seed"].nunique()], part


def standard() -> Iterator[Row]:
    with zipfile.ZipFile(DOCS / "solutions" / "published.zip") as archive:
        runs = pd.read_csv(archive.open("tables/runs.csv"), dtype={"instance": str})
    yield ["Set", "Files", "Limit", "Seeds", "Mean gap %", "Worst run"]
    for first, part in groups(runs[runs["reference_kind"] != "best-found"]):
        yield [*first, f"{part['gap_percent'].mean():z.3f}", f"{part['gap_percent'].max():z.2f}"]


def peers() -> Iterator[Row]:
    runs = pd.concat(map(pd.read_csv, sorted((DOCS / "measure" / "runs").glob("*.csv"))))
    yield ["Set", "Files", "Limit", "Seeds", "`aco-ils`", "PyVRP", "Most behind PyVRP"]
    for first, part in groups(runs):
        gaps = part.pivot_table("gap_percent", "instance", "algorithm")
        ours, theirs = gaps["aco-ils"], gaps["peer:solve"]
        behind = max(0, (ours - theirs).max())
        yield [*first, *(f"{gap:z.2f}" for gap in (ours.mean(), theirs.mean(), behind))]


def echelons() -> Iterator[Row]:
    costs = pd.read_csv(DATA / "best-known.csv").groupby("fingerprint")["cost"].min()
    optima = pd.read_csv(DATA / "bounds.csv", index_col="fingerprint").query("proven == 'yes'")
    runs = pd.read_csv(DOCS / "measure" / "echelons.csv").query("algorithm == 'aco-ils'")
    against = "known costs", "proven optima"
    yield ["Set", "Files", *(f"Mean and worst % above {own}" for own in against)]
    for (name, files, *_), part in groups(runs):
        keys = part["fingerprint"]
        gaps = (100 * (part["cost"] / keys.map(own) - 1) for own in (costs, optima["bound"]))
        yield [name, files, *(f"{own.mean():z.3f}, {own.max():z.3f}" for own in gaps)]


def proofs() -> Iterator[Row]:
    costs = pd.read_csv(DATA / "best-known.csv")[["fingerprint", "cost"]].drop_duplicates()
    rows = pd.read_csv(DATA / "bounds.csv").merge(costs, "left", "fingerprint")
    sizes = rows["instance"].str[:3].where(rows["set"] == "schneider")
    rows["group"] = "`" + rows["set"] + "`" + (", " + sizes + " customers").fillna("")
    yield ["Set", "Optima", "Median and longest proof", "Other bounds, mean and worst % below"]
    for name, part in rows.groupby("group"):
        proven, others = part[part["proven"] == "yes"], part[part["proven"] == "no"]
        seconds, gaps = proven["seconds"], 100 * (1 - others["bound"] / others["cost"])
        times = f"{seconds.median():.0f} s, {seconds.max():.0f} s" if len(proven) else ""
        below = f"{gaps.mean():.2f}, {gaps.max():.2f}" if len(others) else ""
        yield [name, f"{len(proven)} of {len(part)}", times, below]


def certificates() -> Iterator[Row]:
    rows = pd.read_csv(DATA / "bounds.csv").query("proven == 'yes' and set not in @TWO_ECHELONS")
    yield ["Set", "Certified optima", "Median and longest search", "Median and longest check"]
    for name, part in rows.groupby("set"):
        whole = part[part["certified"] == part["bound"]]
        times = (whole[f"{work}_seconds"] for work in ("certifying", "checking"))
        shown = (f"{own.median():.1f} s, {own.max():.1f} s" for own in times)
        yield [f"`{name}`", f"{len(whole)} of {len(part)}", *shown]


def markdown(rows: Iterator[Row]) -> str:
    header, *body = rows
    lines = header, ["---", *["---:"] * (len(header) - 1)], *body
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def page() -> str:
    """Each table follows a comment with the name of its function."""
    text = PAGE.read_text()
    for table in (standard, peers, echelons, proofs, certificates):
        mark = f"<!-- {table.__name__} -->\n"
        text = re.sub(rf"{mark}(\|.*\n)*", mark + markdown(table()), text)
    return text


if __name__ == "__main__":
    PAGE.write_text(page())
