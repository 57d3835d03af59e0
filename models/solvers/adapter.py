"""The one file that knows PuLP 3 from PuLP 4.

PuLP builds and writes the models. It does not run the solver: its status says "Optimal" after a
time-out, it gives no bound, and its child process can neither be stopped nor dies with us.
"""

import json
import math
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pulp

from ...instances.formats.files import PathLike, replacing
from ...runtime.processes.programs import run_program
from ...runtime.processes.scratch import Scratch, new_scratch
from ...runtime.run import Run, SolverError
from . import cbc, libraries
from .answer import RELATIVE_GAP, Answer

_GRACE_SECONDS = 3.0


def weighted_sum(terms: Iterable[tuple[float, Any]]) -> Any:
    return pulp.lpSum(float(weight) * variable for weight, variable in terms)


def write_problem(problem: Any, path: PathLike) -> None:
    with replacing(path) as scratch:
        write = problem.writeMPS if Path(path).suffix.lower() == ".mps" else problem.writeLP
        write(str(scratch))


def cbc_program() -> str:
    bundled = getattr(pulp.apis.coin_api, "pulp_cbc_path", None) if _is_pulp_3() else None
    return str(bundled or pulp.COIN_CMD().defaultPath())


def cbc_version() -> str:
    return _version_of(cbc_program())


@cache
def _version_of(program: str) -> str:
    try:
        banner = subprocess.run(
            [program, "-quit"], capture_output=True, text=True, timeout=10
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return "unknown"
    # The older banner begins "Welcome to the CBC MILP Solver".
    found = re.search(r"(?:Version:?|CBC(?! MILP)) +(\S+)", banner)
    return found[1] if found else "unknown"


def _cbc() -> cbc.Cbc:
    return cbc.Cbc(cbc_program(), cbc_version())


def solve_problem(problem: Any, start: dict[str, float], run: Run) -> Answer:
    if run.over:
        return Answer(message="stopped before the solver could start")
    with new_scratch() as scratch:
        problem.writeMPS(str(scratch.folder / "model.mps"))
        answer = _search(scratch, _command(scratch.folder, start, run), run)
        if run.solver == "cbc" and answer.finished:
            confirmed = _confirmed(scratch, answer, start, run)
            return replace(confirmed, nodes=answer.nodes, root_bound=answer.root_bound)
        return answer


def _confirmed(
    scratch: Scratch, first: Answer, start: dict[str, float], run: Run, cuts: bool = False
) -> Answer:
    """CBC now and then loses the node with the optimum, so two searches in a row must agree.

    They make cuts by turns, and so meet other linear programs.
    """
    (scratch.folder / "answer").unlink(missing_ok=True)
    start, seconds = first.values or start, max(0.01, run.remaining)
    second = _search(scratch, cbc.command(_cbc(), scratch.folder, seconds, start, cuts=cuts), run)
    if not second.finished or (first.values and not second.values):
        message = "cbc ended its search, but a second one could not confirm it"
        return Answer(second.values or first.values, second.bound, message=message)
    if _proven(second) < _proven(first) - RELATIVE_GAP * abs(_proven(second)):
        return _confirmed(scratch, second, start, run, not cuts)
    return min(first, second, key=_proven)


def _proven(finished: Answer) -> float:
    return math.inf if finished.bound is None else finished.bound


def _search(scratch: Scratch, command: list[str], run: Run) -> Answer:
    ended, folder = run_program(command, scratch, run, _GRACE_SECONDS), scratch.folder
    if ended.status is None or (ended.status != 0 and run.over):
        log = ended.output if run.solver == "cbc" else ""
        message = f"{run.solver} did not stop in time and was killed"
        return cbc.with_tree(Answer(bound=cbc.logged_bound(log), message=message), log)
    if run.solver == "cbc" and ended.status == -signal.SIGSEGV and _is_infeasible(scratch, run):
        return Answer(finished=True)
    if ended.status != 0 or not (folder / "answer").exists():
        cause = f"exit status {ended.status}: {ended.last_words}"
        raise SolverError(f"{run.solver} failed with {cause}")
    if run.solver == "cbc":
        return cbc.with_tree(cbc.read(folder, ended.output, in_time=not run.over), ended.output)
    values, bound, finished, nodes, root = json.loads((folder / "answer").read_text())
    root = max(0.0, root) if nodes > 1 else None
    return Answer(values, bound if 0 < bound < 1e19 else None, finished, "", int(nodes), root)


def _is_infeasible(scratch: Scratch, run: Run) -> bool:
    """Without its preprocessing, CBC crashes where the variables' bounds alone show that."""
    command = cbc.command(_cbc(), scratch.folder, max(0.01, run.remaining), {}, True)
    ended = run_program(command, scratch, run, _GRACE_SECONDS)
    if ended.status != 0 or not (scratch.folder / "answer").exists():
        return False
    answer = cbc.read(scratch.folder, ended.output, in_time=not run.over)
    return answer.finished and not answer.values


def _command(folder: Path, start: dict[str, float], run: Run) -> list[str]:
    if run.solver == "cbc":
        return cbc.command(_cbc(), folder, max(0.01, run.remaining), start)
    (folder / "request").write_text(json.dumps([start, time.time() + run.remaining, RELATIVE_GAP]))
    return [sys.executable, "-P", libraries.__file__, run.solver, str(folder)]


def _is_pulp_3() -> bool:
    return bool(pulp.__version__.startswith("3."))
