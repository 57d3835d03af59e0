"""A user's program as a method."""

import contextlib
import difflib
import hashlib
import json
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...instances import InputError, Instance, write_instance
from ...instances.errors import brief, located
from ...instances.formats.files import write_file
from ...instances.formats.literature import prodhon
from ...runtime.processes.programs import Exit, run_program
from ...runtime.processes.scratch import new_scratch
from ...runtime.run import Outcome, Run, SolverError
from ..methods import Method, Settings, Sources
from .answers import Answers, Ending, grace, interruption
from .offers import RUN_OPTIONS, cost_matrix, storable
from .sources import contents, helper_files, relative_names
from .statements import Statement, read_statement

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
Reader = Callable[[Path], Statement]
_FILES = ("instance", "instance_dat", "solution", "cost_matrix")


class Program(Method):
    """Started without a shell. Lacking placeholders, it gets the two files as last arguments."""

    apart = True

    def __init__(self, words: Sequence[str]) -> None:
        if not isinstance(words, list | tuple) or {isinstance(w, str) for w in words} != {True}:
            raise InputError(f"a command is a list of words, not {brief(words)}")
        if shutil.which(words[0]) is None:
            raise InputError(f"the program {brief(words[0])} is not found, or is not executable")
        self.name = " ".join(Path(word).name for word in words if not _PLACEHOLDER.search(word))
        self.command_line = shlex.join(words)
        named = " ".join(words).replace("{instance_dat}", "{instance}")
        self._words = [*words, *(f for f in ("{instance}", "{solution}") if f not in named)]
        self.takes_seed = self.accepts("seed")

    def accepts(self, parameter: str) -> bool:
        return f"{{{parameter}}}" in " ".join(self._words)

    def settings(self, given: Settings) -> dict[str, Any]:
        for name in given:
            if not self.accepts(name):
                raise InputError(f"unknown parameter {brief(name)}; the command has no {{{name}}}")
        return storable(given)

    def version(self) -> str:
        """Of the command, of every file that it names, and of a Python script's helpers."""
        digest = hashlib.sha256(json.dumps(self._words).encode())
        for path in self._files():
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()[:12]

    def sources(self) -> Sources:
        """A program that is installed, such as an interpreter, is not the user's own."""
        program, *others = self._files()
        installed = shutil.which(program.name) == str(program) or str(program) == sys.executable
        names = relative_names(others if installed else [program, *others])
        words = [names.get(Path(word), word) for word in self._words]
        return Sources([program.name if installed else words[0], *words[1:]], contents(names))

    def parameters(self) -> list[str]:
        """The placeholders that settings fill."""
        found = _PLACEHOLDER.findall(" ".join(self._words))
        return [name for name in dict.fromkeys(found) if name not in (*RUN_OPTIONS, *_FILES)]

    def doubts(self, settings: Settings) -> list[str]:
        def doubt(name: str) -> str:
            close = difflib.get_close_matches(name, [*_FILES, *RUN_OPTIONS, *settings], 1)
            hint = "".join(f"; is {{{meant}}} meant?" for meant in close)
            return f"{self.name}: nothing fills {{{name}}}, so it is passed on as text{hint}"

        return [doubt(name) for name in self.parameters() if name not in settings]

    def _files(self) -> list[Path]:
        words = (shutil.which(self._words[0]) or "", *self._words[1:])
        named = [Path(word) for word in words if len(word) < 255 and Path(word).is_file()]
        scripts = [path.absolute() for path in named if path.suffix == ".py"]
        return [*named, *(f for s in scripts for f in helper_files([s], s.parent))]

    def run(self, instance: Instance, settings: Settings, run: Run) -> Outcome:
        answers = Answers(instance, run, self.judge)
        with answers.named_in_errors(), new_scratch() as scratch:
            files = self._inputs(instance, scratch.folder, settings)
            values = {name: getattr(run, name) for name in RUN_OPTIONS} | dict(settings)
            numbered = "instance_dat" in files and not self.accepts("instance")
            read: Reader = partial(read_statement, may_be_empty=bool(self.judge.problem))
            read = partial(_with_own_ids, instance, read) if numbered else read
            watch = _Watch(files["solution"], read, answers, run)
            ended = run_program(self._command(values | files), scratch, run, grace(run), watch)
            ending = _ending(ended, files["solution"], read, run)
        return replace(answers.outcome(ending, "program"), seedless=not self.takes_seed)

    def _inputs(self, instance: Instance, folder: Path, settings: Settings) -> dict[str, Path]:
        files = {name: folder / f"{name}.json" for name in ("instance", "solution")}
        write_instance(instance, files["instance"])
        if self.accepts("instance_dat") and "instance_dat" not in settings:
            files["instance_dat"] = folder / "instance.dat"
            with located("{instance_dat}"):
                write_file(files["instance_dat"], prodhon.write(prodhon.numbered(instance)))
        if self.accepts("cost_matrix"):
            files["cost_matrix"] = folder / "cost_matrix.txt"
            np.savetxt(files["cost_matrix"], cost_matrix(instance), "%.17g")
        return files

    def _command(self, values: dict[str, Any]) -> list[str]:
        def filled(placeholder: re.Match[str]) -> str:
            value = values.get(placeholder[1], placeholder[0])
            return "" if value is None else str(value)

        return [_PLACEHOLDER.sub(filled, word) for word in self._words]


def _with_own_ids(instance: Instance, read: Reader, path: Path) -> Statement:
    """Prodhon's format has no ids, so its reader knows the sites only by their numbers from 1."""
    statement = read(path)
    if statement.solution is None:
        return statement
    depots = {f"{d}{k}": depot.id for k, depot in enumerate(instance.depots, 1) for d in ("D", "")}
    customers = {str(k): customer.id for k, customer in enumerate(instance.customers, 1)}
    routes = [
        replace(
            route,
            depot=depots.get(route.depot, route.depot),
            customers=(),
            trips=[[customers.get(c, c) for c in trip] for trip in route.trips],
        )
        for route in statement.solution.routes
    ]
    return statement._replace(solution=replace(statement.solution, routes=routes))


def _ending(ended: Exit, solution: Path, read: Reader, run: Run) -> Ending:
    if ended.status == 0 and solution.exists():
        return Ending(ended.seconds, read(solution))
    if ended.status is None or ended.seconds >= interruption(run) or run.interrupt.is_set():
        return Ending(ended.seconds, stopped=True)
    fault = f"ended with exit status {ended.status}" if ended.status else "wrote no solution file"
    raise SolverError(f"the program {fault}: {ended.last_words}".rstrip(": "))


class _Watch:
    """Takes each new state of the solution file as a report."""

    def __init__(self, path: Path, read: Reader, answers: Answers, run: Run) -> None:
        self._path, self._read, self._answers, self._run = path, read, answers, run
        self._seen: tuple[int, ...] = ()

    def __call__(self) -> None:
        with contextlib.suppress(OSError, InputError):  # it is not there yet, or half written
            status, seconds = self._path.stat(), self._run.elapsed
            state = (status.st_mtime_ns, status.st_size, status.st_ino)
            if state != self._seen:
                self._seen = state
                self._answers.add(seconds, self._read(self._path))
