"""CBC's command line, solution file and log."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...runtime.run import SolverError
from .answer import RELATIVE_GAP, Answer

_CUTOFF_INCREMENT = 1e-5  # CBC's default
_NUMBER = r"(-?\d[\d.]*(?:e[+-]?\d+)?)"
_BOUNDS = re.compile(
    rf"(?:best possible|Lower bound:|Continuous objective value is)\s+{_NUMBER}", re.IGNORECASE
)
_NODES = re.compile(r"Enumerated nodes: +(\d+)|After (\d+) nodes")
_ROOT = re.compile(rf"(?:changed objective from \S+ to|Continuous objective value is) {_NUMBER}")


class Cbc(NamedTuple):
    path: str
    version: str


def command(
    program: Cbc,
    folder: Path,
    seconds: float,
    start: dict[str, float],
    preprocess: bool = False,
    cuts: bool = True,
) -> list[str]:
    words = [program.path, str(folder / "model.mps"), "-timeMode", "elapsed"]
    words += ["-seconds", f"{min(seconds, 1e8):.3f}", "-ratioGap", f"{RELATIVE_GAP}"]
    # CBC's preprocessing can drop a start, and can call a model infeasible when time runs out.
    words += ["-preprocess", "on" if preprocess else "off"]
    # The default strategy may restart on a smaller model, and has lost the optimum there.
    words += ["-strategy", "0" if program.version.startswith("2.") else "easy"]
    words += [] if cuts else ["-cuts", "off"]
    if start:
        lines = (f"{k} {name} {value} 0\n" for k, (name, value) in enumerate(start.items()))
        (folder / "start.txt").write_text("Stopped on time - objective value 0\n" + "".join(lines))
        words += ["-mipstart", str(folder / "start.txt")]
    return [*words, "-solve", "-solution", str(folder / "answer")]


def read(folder: Path, log: str, in_time: bool) -> Answer:
    """`in_time` says that no limit had been reached; only then is a proof believed."""
    verdict, *lines = (folder / "answer").read_text().splitlines() or [""]
    values = {}
    for line in lines:
        _, name, value, *_ = line.replace("**", " ").split()
        values[name] = float(value)
    if verdict.startswith("Optimal"):
        # At optimality CBC prints no bound. It has dropped what is not below its own objective.
        bound = float(verdict.split()[-1]) * (1 - RELATIVE_GAP) - _CUTOFF_INCREMENT
        return Answer(values, bound if in_time else logged_bound(log), finished=in_time)
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return Answer(finished=in_time)
    if not verdict.startswith("Stopped"):
        raise SolverError(f"cbc ended with {verdict!r}")
    # With no incumbent, the file holds the values of the relaxation.
    return Answer({} if "no integer solution" in verdict else values, logged_bound(log))


def with_tree(answer: Answer, log: str) -> Answer:
    """CBC does not count the root, and prints its bound with six digits."""
    counts, roots = _NODES.findall(log), _ROOT.findall(log)
    nodes = int("".join(counts[-1])) if counts else 0
    return replace(
        answer, nodes=1 + nodes, root_bound=float(roots[-1]) if nodes and roots else None
    )


def logged_bound(log: str) -> float | None:
    """The last bound in the log, less what its printing may have rounded up."""
    printed = _BOUNDS.findall(log)
    bound = float(printed[-1]) if printed else 0.0
    return bound * (1 - 1e-5) - 1e-3 if 0 < bound < 1e30 else None
