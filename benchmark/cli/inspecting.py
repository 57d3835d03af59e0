"""`inspect`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from ...instances import Instance
from ...instances.catalog.sources import file_of
from ...instances.formats.files import require_writable
from ...instances.formats.instance_file import understand
from ...instances.formats.options_file import overlaid, read_options, write_options
from ...instances.instance import UNLIMITED
from ...instances.questions import Findings
from ...instances.values.validation import printable
from ..reports.tables import Table, terminal
from . import options as o
from .console import print_result
from .reading import READING, Flags, of_two_files, with_flags

_WIDEST = 24  # characters of a value


@with_flags(READING)
def inspect(
    instance: o.InstanceName,
    customers: o.Customers = None,
    write: Annotated[
        Path | None,
        o.option("Save the options, and the open questions to answer.", metavar="FILE.toml"),
    ] = None,
    *,
    flags: Flags,
) -> None:
    """Show how the files are understood, and what is still to be said. It solves nothing."""
    if write:
        require_writable(write, (".toml",))
    if write and write.exists():
        flags = overlaid(read_options(write), flags)  # so that no answer is lost
    source, options = of_two_files(instance, customers, flags)
    found = understand(file_of(source), **options)
    findings = found.findings
    totals = [Table("Totals", notes=list(_totals(found.instance)))] if found.instance else []
    print_result(terminal([*_columns(findings), *totals, *_notes(findings)]))
    if findings.questions:
        print_result(f"\nOpen questions\n{findings.open_questions()}\n")
    elif not found.error:
        print_result("\nNo question is open.\n")
    if write:
        write_options(write, flags, findings)
        step = "Answer the questions in it, and give" if findings.questions else "Give"
        print_result(f"\nWritten: {write}. {step} it to any command as --options.\n")
    if found.error:
        raise found.error


def _columns(findings: Findings) -> Iterator[Table]:
    def shown(text: str) -> str:
        return printable(text if len(text) <= _WIDEST else f"{text[: _WIDEST - 1]}…")

    for title, columns in findings.tables.items():
        rows = [
            [
                printable(own.heading),
                own.field or "not used",
                own.unit,
                "; ".join(map(shown, own.values)),
            ]
            for own in columns
        ]
        yield Table(title, ["heading", "field", "unit", "first values, as read"], rows, (), 4)


def _totals(instance: Instance) -> Iterator[str]:
    depots = instance.depots
    capacity = math.fsum(depot.capacity for depot in depots)
    held = "unlimited" if capacity >= UNLIMITED else f"{capacity:,.10g}"
    rents = math.fsum(depot.opening_cost for depot in depots)
    yield f"{len(depots)} depot(s): capacity {held}, opening costs {rents:,.10g}"
    for day, own in instance.by_day.items():
        served, often = own.customers, f"day {day}, run {own.periods:.4g} times, " * bool(day)
        loads = {"demand": math.fsum(customer.demand for customer in served)}
        for name in sorted({name for customer in served for name in customer.demands}):
            loads[name] = math.fsum(customer.demands.get(name, 0) for customer in served)
        totals = ", ".join(f"{name} {load:,.10g}" for name, load in loads.items())
        yield printable(f"{often}{len(served)} customer(s): {totals}")
    yield f"rules: {', '.join(sorted(instance.features)) or 'one route for each depot'}"


def _notes(findings: Findings) -> list[Table]:
    lines = [line for line in findings.lines if not line.startswith(tuple(findings.tables))]
    return [Table("Read", notes=lines)] if lines else []
