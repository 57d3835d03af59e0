"""A user's own problem: a module whose `evaluate` has the last word on cost and feasibility."""

import contextlib
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from . import checker
from .checker import Verdict, Violation
from .checker.checking import misstated
from .errors import InputError, brief, located
from .instance import Instance
from .solution import Result, Solution, as_solution
from .user_code import described, place_of, user_module
from .values.validation import finite, label, printable

ProblemSpec: TypeAlias = "ModuleType | str | os.PathLike[str] | UserProblem | None"
_SLIPS = {"cost": "cost", "costs": "cost", "violation": "violations", "violations": "violations"}
_MOST_FIGURES = 50


@dataclass(frozen=True)
class UserProblem:
    """`timeout` is the seconds that one evaluation may take, if the module says so."""

    name: str
    evaluate: Callable[[Instance, Solution, Verdict], Any]
    read: Callable[[Path], Any] | None = None
    timeout: float | None = None
    module: ModuleType | None = None  # unless it cannot be imported, as a notebook cannot

    def verdict_from(self, answer: Any, usual: Verdict) -> Verdict:
        """From what `evaluate` has returned."""
        try:
            return _judged({"cost": answer} if _is_number(answer) else answer, usual)
        except InputError as error:
            raise InputError(f"{self.name}.evaluate: {error}{place_of(self.evaluate)}") from None

    def instance_in(self, path: Path) -> Instance | None:
        """None if it leaves the file to lrpbench."""
        try:
            with contextlib.redirect_stdout(sys.stderr):
                found = self.read(path) if self.read else None
        except (Exception, SystemExit) as error:  # whatever the user's code raises
            advice = "It can return None for a file that lrpbench is to read"
            raise InputError(f"{self.name}.read: {described(error)}. {advice}") from None
        if found is not None and not isinstance(found, Instance):
            wrong = f"it returns {brief(found)}, not an Instance{place_of(self.read)}"
            raise InputError(f"{self.name}.read: {wrong}")
        return found


def check(instance: Instance, solution: Solution | Result, problem: ProblemSpec = None) -> Verdict:
    """Cost `solution` from its routes and name every rule that it breaks.

    `problem` is a module, or its name, whose `evaluate` then has the last word.
    """
    own, solution = find_problem(problem), as_solution(solution)
    if own is None:
        return checker.check(instance, solution)
    usual = checker.check(instance, bare := solution.at_cost(None))
    return with_stated_cost(own.verdict_from(own.evaluate(instance, bare, usual), usual), solution)


def with_stated_cost(verdict: Verdict, solution: Solution) -> Verdict:
    return _breaking(verdict, [*verdict.details, *misstated(solution.cost, verdict.cost)])


def find_problem(spec: ProblemSpec) -> UserProblem | None:
    if spec is None or isinstance(spec, UserProblem):
        return spec
    module = _imported(os.fspath(spec)) if isinstance(spec, str | os.PathLike) else spec
    name = label(getattr(module, "__name__", "problem"), "the problem's name")
    with located(f"problem {brief(name)}"):
        evaluate, read, timeout = (
            getattr(module, k, None) for k in ("evaluate", "read", "timeout")
        )
        if not callable(evaluate):
            raise InputError("a problem is a module with evaluate(instance, solution, verdict)")
        if read is not None and not callable(read):
            raise InputError(f"its read must be a function, not {brief(read)}")
        limit = finite(timeout, "its timeout") if _is_number(timeout) else None
    importable = sys.modules.get(name) is module and name != "__main__"
    return UserProblem(name, evaluate, read, limit, module if importable else None)


def _imported(text: str) -> ModuleType:
    """By its name, or by its file's."""
    path = Path(text).resolve() if text.endswith(".py") else None
    if path and not path.is_file():
        raise InputError(f"problem {text}: no such file")
    if path and str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            module = user_module(path.stem if path else text)
    except (Exception, SystemExit) as error:  # whatever the user's module raises
        raise InputError(f"problem {brief(text)} cannot be loaded: {described(error)}") from None
    if path and Path(getattr(module, "__file__", None) or "").resolve() != path:
        raise InputError(f"problem {text}: another module is called {path.stem}; rename the file")
    return module


def _judged(answer: Any, usual: Verdict) -> Verdict:
    if not isinstance(answer, Mapping):
        raise InputError(f"it returns {brief(answer)}, not a dict such as {{'cost': 12.5}}")
    for key in answer:
        if (meant := _SLIPS.get(str(key).casefold())) and meant not in answer:
            raise InputError(f"it returns the key {brief(key)}; is '{meant}' meant?")
    stated = answer.get("violations", usual.details)
    verdict = _breaking(usual, list(_violations(stated, usual)))
    cost = answer.get("cost", usual.cost)
    if not verdict.ok:  # its cost and its figures may then well be undefined
        known = _is_number(cost) and math.isfinite(_real(cost))
        return replace(verdict, problem_cost=_real(cost) if known else math.inf)
    return replace(verdict, problem_cost=_cost(cost), checked_figures=_figures(answer))


def _violations(stated: Any, usual: Verdict) -> Iterator[Violation]:
    stated = [stated] if isinstance(stated, str | Violation) else stated
    if not isinstance(stated, Iterable):
        raise InputError(f"violations must be a list of sentences, not {brief(stated)}")
    known = {violation.text: violation for violation in usual.details}
    for one in stated:
        if not isinstance(one, str | Violation):
            raise InputError(f"a violation must be a sentence, not {brief(one)}")
        if isinstance(one, Violation):
            yield one
        elif one:
            yield known.get(one) or Violation("problem", None, 1, printable(one))


def _breaking(verdict: Verdict, violations: list[Violation]) -> Verdict:
    texts = tuple(violation.text for violation in violations)
    return replace(verdict, violations=texts, details=tuple(violations))


def _cost(cost: Any) -> float:
    number = finite(_real(cost) if _is_number(cost) else cost, "the cost", signed=True, limit=1e300)
    if number < 0:
        raise InputError(
            f"the cost is {number:.10g}, but a gap is a share of a cost that is not negative. "
            "Add a constant, such as the sum of all prizes"
        )
    return number


def _figures(answer: Mapping[Any, Any]) -> dict[str, float]:
    numbers = {k: v for k, v in answer.items() if k != "cost" and _is_number(v)}
    if len(numbers) > _MOST_FIGURES:
        raise InputError(f"it returns {len(numbers)} figures, beyond the limit of {_MOST_FIGURES}")
    return {
        label(name, "a figure's name"): finite(_real(v), brief(name), signed=True, limit=math.inf)
        for name, v in numbers.items()
    }


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal | np.bool_)


def _real(number: Any) -> float:
    with contextlib.suppress(OverflowError):
        return float(number)
    return math.inf
