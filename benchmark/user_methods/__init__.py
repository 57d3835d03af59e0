"""Users' own methods: Python functions and programs. Only their routes are believed."""

import shlex
from collections.abc import Callable, Sequence
from importlib import metadata
from typing import Any

from ...instances import InputError
from ...instances.errors import brief
from ...instances.user_code import described, user_module
from ..methods import BUILTIN, Method
from .function import Function
from .program import Program

ENTRY_POINTS = "lrpbench.methods"
MethodSpec = str | Callable[..., Any] | Sequence[str]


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


def _imported(target: str) -> Any:
    module, _, attributes = target.partition(":")
    try:
        found: Any = user_module(module)
        for attribute in attributes.split("."):
            found = getattr(found, attribute)
    except (Exception, SystemExit) as error:  # whatever the user's module raises
        raise InputError(f"method {brief(target)} cannot be loaded: {described(error)}") from None
    return found
