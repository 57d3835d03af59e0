"""Hands over the result of `solve`: the solution first, and each other output whatever fails."""

import errno
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import typer

from ...instances import InputError, Instance, Result, write_plan, write_solution
from ...instances.errors import located
from ...instances.formats.files import require_writable
from ...instances.formats.plan_file import PLAN_SUFFIXES, require_plannable
from ...instances.formats.solution_file import require_sol_form
from ...instances.user_problem import UserProblem
from ..certificates.files import CertificateWriter
from ..keeping import keep_if_new_best, rescue
from ..reports.maps import plot_solution, require_drawable
from ..solving import MODEL_SUFFIXES
from .console import print_result

_SOLUTION_SUFFIXES = (".json", ".sol")
_BAD_OUTPUT, _INTERRUPTED = 2, 130


class Outputs:
    """They are checked before the search, so that a bad name costs no time."""

    def __init__(
        self,
        instance: Instance,
        files: Sequence[Path],
        plots: Sequence[Path],
        tiles: str | None,
        problem: UserProblem | None,
        certificate: CertificateWriter | None = None,
    ) -> None:
        for path in files:
            if problem and path.suffix.lower() in MODEL_SUFFIXES:
                raise InputError(f"{path}: lrpbench has no model of the problem {problem.name}")
            _require_output(instance, path)
        for path in plots:
            require_drawable(instance, path, tiles)
        self.models, self._solutions, self._plans = (
            [path for path in files if path.suffix.lower() in suffixes]
            for suffixes in (MODEL_SUFFIXES, _SOLUTION_SUFFIXES, PLAN_SUFFIXES)
        )
        self._instance, self._plots, self._tiles = instance, plots, tiles
        self._written, self._failures = list[Path](), list[str]()
        self._status, self._shown, self._problem = 0, False, problem
        self._certificate = certificate

    def deliver(self, result: Result, text: Callable[[], str]) -> int:
        """Write the files, print `text`, and return the command's exit status."""
        instance = self._instance
        for path in self._solutions:
            # A run that found nothing must not replace a solution that an earlier one found.
            news = path.suffix.lower() == ".json" and not path.exists()
            self._write(path, partial(write_solution, result, path, instance), result, news)
        self._attempt("the new best solution", partial(keep_if_new_best, instance, result))
        self._attempt("the standard output", partial(self._print, text))
        if writer := self._certificate:
            self._attempt(str(writer.path), partial(writer.write, result))
        for path in self._plans:
            self._write(
                path, partial(write_plan, instance, result, path, problem=self._problem), result
            )
        for path in self._plots:
            draw = partial(
                plot_solution, instance, result, path, tiles=self._tiles, problem=self._problem
            )
            self._write(path, draw, result)
        self._sum_up(result)
        return self._status or (0 if result.solution else 1)

    def _write(
        self, path: Path, write: Callable[[], None], result: Result, anyway: bool = False
    ) -> None:
        if not (result.solution or anyway):
            typer.echo(f"warning: there is no solution, so {path} is not written", err=True)
        elif self._attempt(str(path), write):
            self._written.append(path)

    def _attempt(self, what: str, step: Callable[[], None]) -> bool:
        try:
            step()
        except KeyboardInterrupt:
            self._fail(f"{what}: it was given up on Ctrl-C", _INTERRUPTED)
        except InputError as error:
            self._fail(str(error), _BAD_OUTPUT)
        except Exception as error:  # whatever a library raises, the other files must follow
            cause = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
            self._fail(f"{what}: cannot be written: {cause}", _BAD_OUTPUT)
        else:
            return True
        return False

    def _fail(self, failure: str, status: int) -> None:
        self._failures.append(failure)
        self._status = max(self._status, status)

    def _print(self, text: Callable[[], str]) -> None:
        gone = print_result(text())
        self._shown, self._status = not gone, max(self._status, int(gone == errno.EPIPE))

    def _sum_up(self, result: Result) -> None:
        sentences = [f"error: {'; '.join(self._failures)}"] if self._failures else []
        if self._failures and self._written:
            sentences.append(f"Written: {', '.join(map(str, self._written))}")
        has_routes = set(self._written) - set(self._plots)
        if result.solution and not has_routes and (self._failures or not self._shown):
            sentences.append(rescue(self._instance, result))
        if sentences:
            typer.echo(". ".join(sentences), err=True)


def _require_output(instance: Instance, path: Path) -> None:
    require_writable(path, (*_SOLUTION_SUFFIXES, *PLAN_SUFFIXES, *MODEL_SUFFIXES))
    if path.suffix.lower() == ".sol":
        with located(path):
            require_sol_form(instance)
    if path.suffix.lower() in PLAN_SUFFIXES:
        require_plannable(instance, path)
