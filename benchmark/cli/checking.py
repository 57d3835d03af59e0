"""`check`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ... import instances
from ...instances import InputError, Instance, Solution, Verdict, load_instance, read_solution
from ...instances.errors import located
from ...instances.formats.json_values import dump
from ...instances.user_problem import with_stated_cost
from ...runtime.run import SolverError
from ..certificates.files import SUFFIX, CertificateVerdict, check_certificate
from ..judging import Judge
from ..progress import step_counter
from ..reports.tables import number
from ..user_methods.problems import judge_of
from . import options as o
from .options import argument, option
from .reading import READING, Flags, with_flags
from .solving import cost_parts, figure_lines


@with_flags(READING)
def check(
    instance: o.InstanceName,
    solution: Annotated[
        Path, argument("A solution file, a plan (.xlsx, .csv) or a certificate (.zip).", "SOLUTION")
    ],
    as_json: Annotated[bool, option("Print the verdict as JSON.", "--json")] = False,
    problem: o.Problem = None,
    *,
    flags: Flags,
) -> None:
    """Verify a solution and its cost, or a certificate's bound, independently."""
    judge = judge_of(problem)
    loaded = load_instance(instance, problem=judge.problem, **flags)
    certified = _certified(judge, loaded, solution) if solution.suffix.lower() == SUFFIX else None
    verdict = (
        certified.verdict if certified else _verdict(judge, loaded, read_solution(solution, loaded))
    )
    if as_json:
        typer.echo(dump(_record(verdict, certified)), nl=False)
    else:
        typer.echo("\n".join(_lines(verdict, certified)))
    raise typer.Exit(int(verdict is not None and not verdict.ok))


def _certified(judge: Judge, instance: Instance, path: Path) -> CertificateVerdict:
    if judge.problem:
        raise InputError(f"certificates do not cover the problem {judge.name}")
    with located(path), step_counter() as progress:
        return check_certificate(instance, path, on_progress=progress)


def _verdict(judge: Judge, instance: Instance, solution: Solution) -> Verdict:
    if not judge.problem:
        return instances.check(instance, solution)
    try:
        return with_stated_cost(judge.verdict(instance, solution), solution)
    except SolverError as error:
        raise InputError(str(error)) from None


def _record(verdict: Verdict | None, certified: CertificateVerdict | None) -> dict[str, Any]:
    record: dict[str, Any] = {"ok": True, "cost": None, "violations": []}
    if verdict:
        record |= {"ok": verdict.ok, "violations": list(verdict.violations)}
    if verdict and math.isfinite(verdict.cost):
        record |= {
            "cost": verdict.cost,
            "parts": verdict.parts,
            "figures": dict(verdict.checked_figures),
        }
    return record | ({"bound": certified.bound, "optimal": certified.optimal} if certified else {})


def _lines(verdict: Verdict | None, certified: CertificateVerdict | None) -> Iterator[str]:
    if verdict is None:
        yield "OK: the certificate has no solution"
    elif verdict.ok:
        quality = "optimal" if certified and certified.optimal else "feasible"
        yield f"OK: {quality}, cost {cost_parts(verdict.cost, verdict.parts)}"
        yield from figure_lines("checked", verdict.checked_figures)
    else:
        yield "\n- ".join([f"FAILED: {len(verdict.violations)} violation(s)", *verdict.violations])
    if certified:
        open_gap = verdict and verdict.ok and certified.bound and not certified.optimal
        gap = (
            f" (gap {number(100 * (verdict.cost / certified.bound - 1))} %)"
            if verdict and open_gap
            else ""
        )
        yield f"certified no solution costs less than {certified.bound!r}{gap}"
