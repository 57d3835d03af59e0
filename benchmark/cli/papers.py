"""`tune`, `archive` and `verify`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances import InputError
from ...instances.errors import log
from ..progress import progress_bar
from . import options as o
from .campaigns import StoreArgument, resumable, sound_alerts
from .options import argument, option
from .reading import READING, Flags, with_flags

if TYPE_CHECKING:
    from ..tuning.trials import Tuning

_FORM = "NAME=LOW:HIGH|A,B,C"


class TuneCommand(o.Command):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """All words after `--test` are tests, as from a shell's `*`, and are not tuned on."""
        words, testing = [], False
        for previous, word in zip(["", *args], args, strict=False):
            if word.startswith("-"):
                testing = word.partition("=")[0] == "--test"
            elif testing and previous != "--test":
                words.append("--test")
            words.append(word)
        return super().parse_args(ctx, words)


@with_flags(READING)
def tune(
    sources: Annotated[list[str], argument("The instances to tune on.", "SOURCE...")],
    param: Annotated[
        list[str],
        option("A range, whole if both ends are; :log for a log scale. Or choices.", metavar=_FORM),
    ],
    test: Annotated[list[str], option("Other instances, to test on.", metavar="SOURCE...")],
    method: Annotated[
        str, option("A name, module:function or exec:COMMAND.", metavar="NAME")
    ] = "aco-ils",
    trials: Annotated[int, option("The number of settings to try.", metavar="N")] = 40,
    seeds: Annotated[int, option("Runs of each trial on each instance.", metavar="N")] = 1,
    time_limit: o.TimeLimit = None,
    time_per_customer: o.TimePerCustomer = None,
    iterations: o.Iterations = None,
    solver: Annotated[str, option("Of milp and milp-tight.", metavar="NAME")] = "cbc",
    assignments: o.Assignments = None,
    seed: Annotated[int, option("Of the search for settings.", metavar="N")] = 0,
    jobs: o.Workers = 1,
    scheduler: o.Scheduler = None,
    out: o.StoreFolder = None,
    as_json: Annotated[bool, option("Print the result as JSON.", "--json")] = False,
    problem: o.Problem = None,
    *,
    flags: Flags,
) -> None:
    """Search a method's parameters, and test the best on other instances."""
    from ..tuning.trials import tune as search

    space = {name: _values(name, text) for name, text in o.settings_from(param, _FORM).items()}
    given: Flags = {"test": test, "trials": trials, "settings": o.typed_settings(assignments)}
    given |= {"seeds": seeds, "time_limit": time_limit, "iterations": iterations, "solver": solver}
    given |= {"seed": seed, "jobs": jobs, "scheduler": scheduler, "reading": flags}
    given["time_per_customer"] = time_per_customer
    with resumable(out), progress_bar() as progress:
        found = search(sources, method, space, out=out, progress=progress, problem=problem, **given)
    typer.echo(_as_json(found) if as_json else _as_text(found), nl=False)
    sound_alerts(found.results)


def archive(
    folder: StoreArgument,
    out: Annotated[Path, option("The archive to write.", metavar="FILE.zip")],
    without_public: Annotated[
        bool, option("Only name the instances that `fetch` gets.", "--without-public")
    ] = False,
    certificate: Annotated[
        list[Path] | None, option("Add a certificate of one of its instances.", metavar="FILE")
    ] = None,
    problem: o.Problem = None,
) -> None:
    """Pack stored runs into one file that a referee can check."""
    from ..archives.packing import archive as pack

    o.spare_inputs([out], certificate or [])
    pack(
        folder, out, without_public=without_public, problem=problem, certificates=certificate or []
    )
    typer.echo(f"The archive is written to {out}; `lrpbench verify` checks it.", err=True)


def verify(
    path: Annotated[Path, argument("A folder of stored runs, or an archive.", "DIR|FILE.zip")],
    problem: o.Problem = None,
) -> None:
    """Check every stored run again, without running any method."""
    from ..archives.verifying import verify as check

    verification = check(path, problem=problem)
    typer.echo(str(verification))
    if not verification.ok:
        raise typer.Exit(1)


def _values(name: str, text: str) -> list[Any] | tuple[Any, ...]:
    if "," in text:
        return [o.typed(word.strip()) for word in text.split(",")]
    if ":" not in text:
        raise InputError(f"--param {name}={text} is not of the form {_FORM}")
    ends = tuple(_number(word.strip()) for word in text.split(":"))
    if ends == (0, 1) and all(isinstance(end, int) for end in ends):
        log.warning("%s=0:1 tries only 0 and 1; write 0.0:1.0 for the values between", name)
    return ends


def _number(word: str) -> Any:
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            continue
    return word


def _as_text(found: "Tuning") -> str:
    from ..analysis.summaries import per_instance
    from ..reports.comparisons import test_tables
    from ..reports.contents import brief_tables
    from ..reports.tables import Table, terminal
    from ..tuning.trials import DEFAULTS

    tests = test_tables(per_instance(found.results), DEFAULTS)
    entry = Table("The best settings, for a campaign's file", notes=found.entry.splitlines())
    return terminal([*brief_tables(found.results), *tests, entry])


def _as_json(found: "Tuning") -> str:
    from ..analysis.summaries import per_instance, per_set

    def records(frame: Any) -> Any:
        return json.loads(frame.to_json(orient="records", double_precision=15))

    means = per_set(per_instance(found.results).assign(set="test")).set_index("method")
    figures = means[["instances", "failed", "mean", "gap", "seconds"]]
    figures = figures.rename(columns={"mean": "cost", "gap": "gap_percent"})
    record = {"settings": found.settings, "defaults": found.defaults, "entry": found.entry}
    record |= {"test": dict(zip(figures.index, records(figures), strict=True))}
    record |= {"trials": records(found.trials), "format": "lrpbench-tuning/1"}
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"
