"""Users' own methods: Python functions and programs. Only their routes are believed."""

import hashlib
import importlib
import inspect
import json
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from ..instances import InputError, Solution, read_solution, write_instance
from ..instances.errors import brief
from ..instances.runtime.arrays import Arrays
from ..instances.runtime.run import Outcome, Run, SolverError
from .methods import BUILTIN, Method, Settings

ENTRY_POINTS = "lrpbench.methods"
MethodSpec = str | Callable[..., Any] | Sequence[str]
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_LIMITS = ("seed", "time_limit", "iterations")


def find_method(spec: MethodSpec) -> Method:
    """By name, `module:function`, `exec:COMMAND`, a function, or a command as a list of words."""
    if callable(spec):
        return Function(getattr(spec, "__name__", type(spec).__name__), spec)
    if not isinstance(spec, str):
        return Program(spec)
    if spec in BUILTIN:
        return BUILTIN[spec]
    if spec.startswith("exec:"):
        try:
            words = shlex.split(spec.removeprefix("exec:"))
        except ValueError as error:
            raise InputError(f"method {brief(spec)}: {error}") from None
        return Program(words)
    target = installed_methods().get(spec, spec)
    if ":" not in target:
        known = ", ".join([*BUILTIN, *installed_methods()])
        raise InputError(
            f"unknown method {brief(spec)}; allowed: {known}, module:function, exec:COMMAND"
        )
    return Function(spec, _imported(target))


def installed_methods() -> dict[str, str]:
    return {point.name: point.value for point in metadata.entry_points(group=ENTRY_POINTS)}


class Function(Method):
    """Called with the instance, and with each limit and setting that it has a parameter for."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self.name, self.function = name, function
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            raise InputError(f"method {brief(name)} is not a Python function") from None
        self._names = [parameter.name for parameter in parameters[1:]]
        self._takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)

    def accepts(self, parameter: str) -> bool:
        return self._takes_any or parameter in self._names

    def settings(self, given: Settings) -> dict[str, Any]:
        for name in given:
            if not self.accepts(name):
                allowed = ", ".join(n for n in self._names if n not in _LIMITS) or "none"
                raise InputError(f"unknown parameter {brief(name)}; allowed: {allowed}")
        return _storable(given)

    def version(self) -> str:
        """Of its package's sources, and of what a closure or a notebook's function holds."""
        import cloudpickle

        try:
            digest = hashlib.sha256(cloudpickle.dumps(self.function))
        except Exception as error:  # whatever the user's objects raise
            raise InputError(
                f"method {brief(self.name)} cannot be sent to a worker: {error}"
            ) from None
        for source in _sources(getattr(self.function, "func", self.function)):
            digest.update(source.read_bytes())
        return digest.hexdigest()[:12]

    def run(self, arrays: Arrays, settings: Settings, run: Run) -> Outcome:
        offered = {name: getattr(run, name) for name in _LIMITS if self.accepts(name)}
        offered |= {"start": run.start} if run.start and self.accepts("start") else {}
        # An unset limit leaves the function's own default in force.
        given = {name: value for name, value in offered.items() if value is not None}
        required = inspect.signature(self.function).parameters.values()
        given = {
            p.name: None for p in required if p.name in offered and p.default is p.empty
        } | given
        answer = self.function(arrays.instance, **(given | dict(settings)))
        answer = getattr(answer, "solution", answer)
        if answer is None:
            return Outcome(message="the method returned no solution")
        if not isinstance(answer, Solution | list | tuple):
            raise SolverError(f"the method returned {brief(answer)}, not a Solution")
        return Outcome(Solution(answer.routes if isinstance(answer, Solution) else answer))


class Program(Method):
    """Started without a shell. Lacking placeholders, it gets the two files as last arguments."""

    def __init__(self, words: Sequence[str]) -> None:
        if (
            not isinstance(words, list | tuple)
            or not words
            or not all(isinstance(w, str) for w in words)
        ):
            raise InputError(f"a command is a list of words, not {brief(words)}")
        if shutil.which(words[0]) is None:
            raise InputError(f"the program {brief(words[0])} is not found, or is not executable")
        self.name = " ".join(Path(word).name for word in words if not _PLACEHOLDER.search(word))
        self._words = [
            *words,
            *(f for f in ("{instance}", "{solution}") if f not in " ".join(words)),
        ]

    def accepts(self, parameter: str) -> bool:
        return f"{{{parameter}}}" in " ".join(self._words)

    def settings(self, given: Settings) -> dict[str, Any]:
        for name in given:
            if not self.accepts(name):
                raise InputError(f"unknown parameter {brief(name)}; the command has no {{{name}}}")
        return _storable(given)

    def version(self) -> str:
        """Of the command, and of every file that it names."""
        digest = hashlib.sha256(json.dumps(self._words).encode())
        for word in (shutil.which(self._words[0]) or "", *self._words[1:]):
            if len(word) < 255 and Path(word).is_file():
                with Path(word).open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()[:12]

    def run(self, arrays: Arrays, settings: Settings, run: Run) -> Outcome:
        from ..instances.runtime.processes import last_words, run_program

        with tempfile.TemporaryDirectory(prefix="lrpbench-") as folder:
            instance, solution, log = (
                Path(folder, n) for n in ("instance.json", "solution.json", "log")
            )
            write_instance(arrays.instance, instance)
            values = {name: getattr(run, name) for name in _LIMITS} | dict(settings)
            command = self._command(values | {"instance": instance, "solution": solution})
            status = run_program(command, log, run, grace=max(2.0, (run.time_limit or 0) / 5))
            if status is None:
                raise SolverError("the program overran its time limit and was killed")
            if status != 0 or not solution.exists():
                fault = f"ended with exit status {status}" if status else "wrote no solution file"
                raise SolverError(f"the program {fault}: {last_words(log)}".rstrip(": "))
            routes = read_solution(solution).routes
        return (
            Outcome(Solution(routes)) if routes else Outcome(message="the program gave no routes")
        )

    def _command(self, values: dict[str, Any]) -> list[str]:
        def filled(placeholder: re.Match[str]) -> str:
            value = values.get(placeholder[1], placeholder[0])
            return "" if value is None else str(value)

        return [_PLACEHOLDER.sub(filled, word) for word in self._words]


def _imported(target: str) -> Any:
    module, _, attributes = target.partition(":")
    # As under `python -m`, a module in the current folder is found.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        found: Any = importlib.import_module(module)
        for attribute in attributes.split("."):
            found = getattr(found, attribute)
    except (Exception, SystemExit) as error:  # whatever the user's module raises
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"method {brief(target)} cannot be loaded: {cause}") from None
    return found


def _sources(function: Any) -> Iterator[Path]:
    """Its package's files; for a lone module, its own and the loaded ones beside it."""
    top = sys.modules.get(str(getattr(function, "__module__", "")).partition(".")[0])
    for folder in getattr(top, "__path__", ()):
        yield from sorted(Path(folder).rglob("*.py"))
    own = Path(getattr(top, "__file__", None) or "")
    if own.is_file() and top:
        imported = (
            getattr(inspect.getmodule(value), "__file__", None) for value in vars(top).values()
        )
        yield from sorted({own, *(Path(f) for f in imported if f and Path(f).parent == own.parent)})


def _storable(settings: Settings) -> dict[str, Any]:
    try:
        json.dumps(dict(settings), allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"settings must be numbers, text or lists of them: {error}") from None
    return dict(settings)
