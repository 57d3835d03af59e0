"""A user's problem with its source, so that an edit is noticed and an archive can hold it."""

import hashlib

from ...instances.errors import brief
from ...instances.user_code import is_lrpbench
from ...instances.user_problem import ProblemSpec, find_problem
from ..judging import CHECKER, Judge
from .sources import function_files, module_files, pickled, relative_names


def judge_of(spec: ProblemSpec) -> Judge:
    """A module's version is that of its text alone, so it is the same on a referee's machine."""
    if (problem := find_problem(spec)) is None:
        return CHECKER
    held = pickled(problem, f"problem {brief(problem.name)}")
    files = module_files(problem.module) if problem.module else {}
    digest = hashlib.sha256(b"" if files else held)
    if not files:
        used = function_files(problem.evaluate, held)
        files = relative_names(file for file in used if not is_lrpbench(file))
    for file in files:
        digest.update(hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).digest())
    return Judge(problem, digest.hexdigest()[:12], files)
