"""`fetch`, `generate`, `convert` and `list`."""

import inspect
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

from ... import instances
from ...instances import known_cost, load_instance, shipped_sets, write_instance
from ...instances.catalog.collection import AUTHORS, files_of
from ...instances.catalog.fetching import COLLECTION
from ...instances.catalog.known_costs import (
    SETS_WITH_WEAK_COSTS,
    bound_records,
    known_costs,
    shipped_rows,
)
from ...instances.errors import brief
from ...instances.formats import native
from ...instances.formats.reading.adjusting import vehicle_from
from ...runtime.parameters import allowed_values
from ..methods import BUILTIN, Builtin, Method
from ..reports.tables import Table, amount, number, terminal
from ..user_methods import find_method, installed_methods
from ..user_methods.function import Function
from ..user_methods.program import Program
from . import options as o
from .options import argument, option
from .reading import LIMITS, READING, VEHICLE, Flags, files_in, with_flags


def fetch(
    sets: Annotated[list[str], argument(f"Any of {', '.join(AUTHORS)}.", "SET...")],
    source: Annotated[
        str | None, option("The root of a clone or a mirror.", "--from", metavar="DIR|URL")
    ] = None,
) -> None:
    """Download a set of the literature, for use by name."""
    for name in sets:
        folder = instances.fetch(name, source)
        typer.echo(f"{name}: {len(files_of(name))} verified instances are in {folder}")
        typer.echo(f"Please cite {AUTHORS[name]}. The files are collected at {COLLECTION}.")


@with_flags(VEHICLE | LIMITS)
def generate(
    depots: Annotated[int, option("The number of candidate depots.", metavar="M")] = 5,
    customers: Annotated[int, option("The number of customers.", metavar="N")] = 30,
    layout: Annotated[str, option("uniform or clustered.", metavar="NAME")] = "uniform",
    seed: Annotated[int, option("The same seed gives the same instance.", metavar="N")] = 0,
    name: Annotated[str | None, option("The instance's name.", metavar="TEXT")] = None,
    windows: Annotated[
        float | None, option("Time windows, this share of the day wide.", metavar="SHARE")
    ] = None,
    release_times: Annotated[
        float | None, option("Goods come late, by this share of the time left.", metavar="SHARE")
    ] = None,
    vehicle_types: Annotated[
        int | None, option("A mixed fleet of so many types.", metavar="N")
    ] = None,
    network: Annotated[
        bool, option("Yearly rents, handling, and the rules of a mixed fleet.", "--network")
    ] = False,
    out: Annotated[
        Path | None, option("A .json, .csv or .xlsx file; else JSON is printed.", metavar="FILE")
    ] = None,
    *,
    flags: Flags,
) -> None:
    """Make a random instance, or a workbook as a template."""
    vehicle = vehicle_from(*(flags.pop(name, None) for name in VEHICLE))
    instance = instances.generate(
        depots,
        customers,
        layout=layout,
        seed=seed,
        vehicle=vehicle,
        name=name,
        windows=windows,
        release_times=release_times,
        vehicle_types=vehicle_types,
        network=network,
        **flags,
    )
    if out:
        write_instance(instance, out)
    else:
        typer.echo(native.write(instance), nl=False)


@with_flags(READING)
def convert(
    source: Annotated[str, argument("A file in any format, or a shipped instance.", "IN")],
    target: Annotated[Path, argument("A .json, .dat, .csv or .xlsx file.", "OUT")],
    problem: o.Problem = None,
    *,
    flags: Flags,
) -> None:
    """Write an instance in another format, losing nothing."""
    o.spare_inputs([target], [source, *files_in(flags)])
    write_instance(load_instance(source, problem=problem, **flags), target)


def list_shipped(
    method: Annotated[
        str | None,
        argument(
            "Show a method's parameters and features, or a public set's optima and bounds.",
            "[METHOD]",
        ),
    ] = None,
) -> None:
    """Show methods, shipped instances and parameters."""
    if method:
        tables = [_known_results(method) if method in AUTHORS else _parameters(method)]
    else:
        tables = [_methods(), _instances(), _public_sets()]
    typer.echo(terminal(tables), nl=False)


def _methods() -> Table:
    rows = [[name, "exact" if m.exact else "heuristic", m.about] for name, m in BUILTIN.items()]
    rows += [[name, "installed", target] for name, target in installed_methods().items()]
    return Table("Methods", ["method", "kind", "what it is"], rows, text_columns=3)


def _instances() -> Table:
    sets, rows = shipped_sets(), []
    for name in dict.fromkeys(name for names in sets.values() for name in names):
        instance = load_instance(name)
        known, member = known_cost(instance), ", ".join(s for s in sets if name in sets[s])
        size = map(str, (len(instance.depots), len(instance.customers)))
        cost = [amount(known.cost), known.kind] if known else ["", ""]
        rows.append([name, member, "fleet" if instance.has_fleet else "one vehicle", *size, *cost])
    note = "The set `thesis` follows the thesis's recipe; it is not the thesis's unpublished files."
    header = ["instance", "sets", "variant", "depots", "customers", "cost", "kind"]
    return Table("Instances", header, rows, [note], 3)


def _public_sets() -> Table:
    def row(name: str) -> list[str]:
        there = [file.cached.is_file() for file in files_of(name).values()]
        return [name, AUTHORS[name], f"{sum(there)}/{len(there)}"]

    notes = ["`lrpbench fetch SET` downloads one, and `lrpbench list SET` shows what is proven."]
    return Table("The literature's sets", ["set", "by", "fetched"], [*map(row, AUTHORS)], notes, 2)


def _known_results(set_name: str) -> Table:
    def cells(public: dict[str, str]) -> list[str]:
        proof = bound_records().get(public["fingerprint"], {})
        cost, bound = (float(text or "nan") for text in (public["cost"], proof.get("bound")))
        status = {"yes": "optimum", "no": "lower bound"}.get(proof.get("proven", ""), "")
        certified = float(proof.get("certified") or "nan")
        known = known_costs().get(public["fingerprint"])
        record = known.cost if known and known.kind == "best-found" else None
        gap = number(100 * ((record or cost) / bound - 1)) * (status != "optimum")
        return [
            public["instance"],
            status,
            amount(bound),
            "all" if certified == bound else amount(certified) or "none" * bool(proof),
            amount(cost),
            amount(record),
            gap,
            proof.get("seconds", ""),
        ]

    public = [row for row in shipped_rows("best-known") if row["set"] == set_name]
    rows = list(map(cells, public))
    header = [
        "instance",
        "proven",
        "at",
        "certified",
        "best published",
        "our record",
        "gap to bound %",
        "time s",
    ]
    note = f"The instances are by {AUTHORS[set_name]}. The time is that of `exact`, on one core."
    if set_name in SETS_WITH_WEAK_COSTS:
        header[header.index("best published")] = "known cost"
        note += f" Papers may have lower costs than these. Source: {public[0]['source']}."
    return Table(
        f"Optima and bounds of {set_name}", header, rows, [note], 2
    ).without_empty_columns()


def _parameters(name: str) -> Table:
    method = find_method(name)
    supported = "any instance" if method.features is None else ", ".join(sorted(method.features))
    rows = list(_parameter_rows(method))
    notes = (["None."] if not rows else []) + [f"It supports: {supported}."]
    header = ["name", "default", "allowed", "meaning"]
    return Table(f"Parameters of {name}", header, rows, notes, 4).without_empty_columns()


def _parameter_rows(method: Method) -> Iterator[list[str]]:
    if isinstance(method, Builtin):
        for spec in fields(method.parameters):
            default = "" if spec.default is None else str(spec.default).lower()
            yield [spec.name, default, allowed_values(spec), spec.metadata["about"]]
    elif isinstance(method, Function):
        for own in method.parameters():
            kind = "" if own.annotation is own.empty else inspect.formatannotation(own.annotation)
            default = "(required)" if own.default is own.empty else brief(own.default)
            named = own.kind is not own.VAR_KEYWORD
            yield [own.name, default, kind, ""] if named else ["any other", "", "", ""]
    elif isinstance(method, Program):
        yield from ([name, "(required)", "", ""] for name in method.parameters())
