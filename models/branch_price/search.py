"""`branch-price`: where its search begins, when it is saved, and when another takes over."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from ...instances.problem_data.data import ProblemData
from ...instances.runtime.run import Outcome, Run
from ..bounds import simple_bound
from ..incumbent import Incumbent
from ..parameters import PriceParameters
from ..proof import Finding, Search, prove, require_few_arcs
from . import tuning
from .checkpoints.records import Frontier
from .checkpoints.saving import Saver
from .exact_cover import find_first_solution
from .generation import Generation
from .node import Node
from .pricing.pricer import Pricer
from .problem import Problem
from .tree.best_first import Tree
from .warm_up import reach_every_kernel

__all__ = ["reach_every_kernel", "require_size", "solve"]

_HANDED_OVER = "handed over to branch-cut"


def require_size(data: ProblemData) -> None:
    require_few_arcs(data, "branch-price")


def solve(
    data: ProblemData, parameters: PriceParameters, run: Run, branch_cut: Search | None = None
) -> Outcome:
    """If the labelling is stuck, `branch_cut` takes over."""
    require_size(data)
    saver = Saver(run.checkpoint, data, run) if run.checkpoint else None
    search = partial(_search, memory=parameters.memory * 1e6, saver=saver, branch_cut=branch_cut)
    return prove(data, search, run, saver.stage if saver else None)


def _search(
    data: ProblemData,
    incumbent: Incumbent,
    run: Run,
    memory: float,
    saver: Saver | None,
    branch_cut: Search | None,
) -> Finding:
    """`branch_cut` gets a short turn when a labelling is slow, and the rest if one is given up."""
    problem = Problem(data)
    frontier = saver and saver.frontier(problem)
    frontier = frontier or _root(problem, incumbent, run, memory)
    turns = [(tuning.SLOW_WORK, tuning.FIRST_TURN)] * bool(branch_cut) + [(math.inf, math.inf)]
    for patience, seconds in turns:
        tree = Tree(problem, frontier, incumbent, run, memory, patience)
        _grow(tree, run, saver)
        if not (branch_cut and tree.stuck) or run.over:
            return tree.finding()
        seconds = min(seconds, run.remaining / 2) if seconds < math.inf else seconds
        found = branch_cut(data, incumbent, run.for_at_most(seconds))
        frontier = tree.frontier(found.bound)
        if saver:
            saver.save(problem, frontier, incumbent)
        if found.finished:
            return found._replace(message=_HANDED_OVER)
    return Finding(max(found.bound, tree.finding().bound), False, _HANDED_OVER)


def _root(problem: Problem, incumbent: Incumbent, run: Run, memory: float) -> Frontier:
    root = partial(Node.root, problem, simple_bound(problem.data))
    if not incumbent.tours and problem.has_few_roads:
        pricer = Pricer(problem, memory / 2, run)
        find_first_solution(Generation(problem, root([]), pricer, incumbent, run), run)
    return Frontier([root(incumbent.tours)])


def _grow(tree: Tree, run: Run, saver: Saver | None) -> None:
    with ThreadPoolExecutor(run.jobs) as threads:
        try:
            for _ in tree.steps(threads):
                if saver and saver.due:
                    saver.save(tree.problem, tree.frontier(), tree.incumbent)
        except BaseException:
            run.interrupt.set()  # or the other threads would finish their nodes first
            raise
    if saver:
        saver.save(tree.problem, tree.frontier(), tree.incumbent)
