"""The command line. Each command is a thin call of a function of the library."""

import logging
import os
import sys
from importlib import metadata
from typing import Annotated

import typer

from ...instances import InputError
from ...instances.errors import log
from ..interrupts import end_as_on_ctrl_c
from . import campaigns, checking, experiments, files, inspecting, papers, solving, studies
from .console import Messages, messages_never_fail
from .options import Command

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_PLANNING = inspecting.inspect, solving.solve, checking.check, studies.scenarios
for command in (*_PLANNING, campaigns.bench, campaigns.report, campaigns.regress):
    app.command(cls=Command)(command)
app.command(cls=papers.TuneCommand)(papers.tune)
app.command(cls=Command)(papers.archive)
app.command(cls=Command)(papers.verify)
app.add_typer(experiments.app, name="experiment")
app.command(cls=Command)(files.fetch)
app.command(cls=Command)(files.generate)
app.command(cls=Command)(files.convert)
app.command("list", cls=Command)(files.list_shipped)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"lrpbench {metadata.version('lrpbench')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Exact methods against heuristics for the location-routing problem."""


def main() -> None:
    """Exit status: 0 for success, 1 for a negative answer, 2 for bad input or usage."""
    log.addHandler(Messages())
    log.setLevel(logging.INFO)
    end_as_on_ctrl_c()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on other cores
    with messages_never_fail():
        try:
            app(prog_name="lrpbench")
        except (InputError, MemoryError) as error:
            typer.echo(f"error: {str(error) or 'there is not enough memory'}", err=True)
            sys.exit(2)
