"""Makes an archive: a store's data, and what a reader needs to understand and repeat them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from ...instances import InputError
from ...instances.errors import located, log
from ...instances.formats.files import PathLike, require_writable
from ...instances.user_problem import ProblemSpec
from ..analysis.problems import runs_under
from ..analysis.results import checked_results
from ..campaigns.archive_file import Tables, data_files, is_archive, source_folder, write_archive
from ..campaigns.campaign import IDENTITY, PROBLEM
from ..campaigns.campaign_file import FORMATS, entry_text
from ..campaigns.rechecking import can_judge, rechecked_runs
from ..campaigns.store import Row, Store, in_memory, problem_title, reading
from ..judging import Judge
from ..methods import BUILTIN
from ..user_methods.problems import judge_of
from .certificates import certificate_files
from .tables import tables_of
from .verifying import checkable_faults

_README = """# An archive of lrpbench

It holds {runs} run(s) of {methods} method(s) on {instances} instance(s) of the
location-routing problem, and was packed by lrpbench {version}.

    lrpbench verify THIS.zip    # checks each hash, route, cost and table, and runs no code here
    lrpbench report THIS.zip    # makes the tables again

`verify` cannot check a time, or a proof that has no certificate. Only new runs can.

| File | What it holds |
| --- | --- |
| `runs.jsonl` | A line for each run, with its settings, routes and trace |
| `instances/` | The instances, as they were solved |
| `archive.json` | The known costs, the machines and software, and the runs that were asked for |
| `campaign*.toml` | The campaign, for `lrpbench bench` in the unpacked folder |
| `sources/` | The authors' own methods, as they were when they ran |
| `certificates/` | The proofs of bounds, if the authors have added any |
| `tables/` | The tables, and a row for each run |
| `SHA256SUMS` | The hash of every other file, for `sha256sum -c` |

**A campaign runs code, so read the sources first.** The folder of a function or a problem in
`sources/` must be on the `PYTHONPATH`, and a compiled program must be made executable.
"""
_NO_SOURCES = "\nSome sources are not here, since an earlier release did not keep them.\n"
_PROBLEM = """
Some runs are under a problem of the authors' own, whose module is in `sources/problem_*`. `verify`
checks those only with `--problem` and that file, which it then runs.
"""
_NO_PUBLIC = "\nThe instances of the literature are not here; `lrpbench fetch` gets them.\n"


def archive(
    folder: PathLike,
    path: PathLike,
    *,
    without_public: bool = False,
    problem: ProblemSpec = None,
    certificates: Iterable[PathLike] = (),
) -> None:
    """Pack the store in `folder` into one zip file, which `verify` and `report` read.

    `without_public` only names the literature's instances, which a reader must then fetch.
    `problem` checks the runs under it again, and leaves out those under any other user's problem.
    `certificates` are files of `solve`, for the store's instances.
    """
    require_writable(Path(path), (".zip",))
    if is_archive(folder):
        raise InputError(f"{folder}: this is an archive already")
    judge = judge_of(problem)
    with reading(folder) as whole, located(folder), in_memory(_chosen(whole, judge)) as store:
        tables, verification = store.tables(), checkable_faults(store, judge)
        runs = rechecked_runs(store, judge)
    results = checked_results(folder, runs)
    if not verification.ok:
        first, count = verification.faults[0], len(verification.faults)
        log.warning("%s: `verify` will find %d fault(s), the first: %s", path, count, first)
    try:
        data, texts = data_files(tables, without_public), dict(_campaigns(tables))
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{folder}: the store is corrupt, and is left as it is: {error}") from None
    texts |= tables_of(results)
    counts = {f"{name}s": results[name].nunique() for name in ("method", "instance")}
    readme = _README.format(runs=len(results), version=metadata.version("lrpbench"), **counts)
    kept = {*BUILTIN, *(row["method"] for row in tables["methods"])}
    if lacking := sorted(set(results["algorithm"]) - kept):
        log.warning("%s: the store has no sources of %s", folder, ", ".join(lacking))
    readme += _NO_SOURCES if lacking else ""
    readme += _PROBLEM if results["problem"].any() else ""
    readme += _NO_PUBLIC if any("public" in row for row in tables["instances"]) else ""
    files = {"README.md": readme.encode(), **data, **certificate_files(certificates, tables)}
    write_archive(files | {name: text.encode() for name, text in texts.items()}, path)


def _chosen(store: Store, judge: Judge) -> Tables:
    """Without the runs that a reader with this problem could not check."""
    tables = store.tables()
    if not judge.problem:
        return tables
    runs_under(judge, tables["runs"])
    others = [run for run in tables["runs"] if not can_judge(judge, run)]
    if others:
        log.warning("%d run(s) under other problems or versions are left out", len(others))
    keys = {run["key"] for run in others}
    for name in ("runs", "plan"):
        tables[name] = [row for row in tables[name] if row["key"] not in keys]
    tables["plan"] = [row for row in tables["plan"] if row["problem"] in ("", judge.name)]
    used = {(run["method"], run["version"]) for run in tables["runs"]}
    used |= {(problem_title(run["problem"]), run["problem_version"]) for run in tables["runs"]}
    for name in ("methods", "sources"):
        tables[name] = [row for row in tables[name] if (row["method"], row["version"]) in used]
    return tables


def _campaigns(tables: Tables) -> Iterator[tuple[str, str]]:
    """The runs last asked for. Methods that ran on the same instances share a file."""
    import tomli_w

    asked, by_setup = {row["key"] for row in tables["plan"]}, defaultdict(list)
    for run in (run for run in tables["runs"] if run["key"] in asked):
        own = run | {"time_limit": None} if run["time_per_customer"] else run
        by_setup[tuple(own[key] for key in (*IDENTITY, *PROBLEM, "time_per_customer"))].append(own)
    entries = defaultdict(list)
    for runs in by_setup.values():
        used = {(run["fingerprint"], run["instance"]) for run in runs}
        rows = (row for row in tables["instances"] if (row["fingerprint"], row["instance"]) in used)
        sources = tuple(row.get("public") or row["file"] for row in rows)
        entries[sources, runs[0]["problem"]].append(_entry(runs, tables))
    for number, ((sources, problem), methods) in enumerate(entries.items(), 1):
        own = {"problem": problem, "own_reader": False} if problem else {}
        top = tomli_w.dumps({"format": FORMATS[-1], "sources": sources} | own)
        yield f"campaign{f'-{number}' if number > 1 else ''}.toml", "\n".join([top, *methods])


def _entry(runs: list[Row], tables: Tables) -> str:
    run = runs[0]
    methods, sources = (
        [r for r in tables[name] if (r["method"], r["version"]) == (run["method"], run["version"])]
        for name in ("methods", "sources")
    )
    target = json.loads(methods[0]["target"]) if methods else run["method"]
    paths = {row["path"] for row in sources}
    if not isinstance(target, str):
        target = [f"{source_folder(run)}/{word}" if word in paths else word for word in target]
    keys = {
        key: run[key]
        for key in ("label", "time_limit", "time_per_customer", "iterations", "solver")
    }
    seeds = sorted({run["seed"] for run in runs})
    return entry_text(target, keys | {"seeds": seeds, "settings": json.loads(run["settings"])})
