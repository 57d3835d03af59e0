"""`branch-price`: where its search begins, when it is saved, and when another takes over."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Outcome, Run
from ..bounds import simple_bound
from ..incumbent import Incumbent
from ..parameters import PriceParameters
from ..proof import Finding, Search, prove, too_large
from . import constants
from .certifying.deriving import derivation
from .checkpoints.records import Frontier
from .checkpoints.saving import Saver
from .columns.generation import Generation
from .exact_cover import find_first_solution
from .node import Node
from .pricing.pricer import Pricer
from .problem import Problem
from .tree.best_first import Tree
from .warm_up import reach_every_kernel

__all__ = ["reach_every_kernel", "require_size", "solve"]

_HANDED_OVER = "handed over to branch-cut"
_MOST_ARCS = 12_000_000  # over all homes; each set of their prices then takes 100 MB
_MASTER_HOMES = 6  # whose arcs take as much room as the master


def require_size(data: ProblemData) -> None:
    if max(data.homes.number.size, _MASTER_HOMES) * data.n**2 > _MOST_ARCS:
        raise too_large(data, "branch-price")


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
    problem = Problem(data, certifying=bool(run.certify))
    frontier = saver and saver.frontier(problem)
    frontier = frontier or _root(problem, incumbent, run, memory)
    grown = partial(_grown, problem, incumbent, run, memory, saver)
    tree = grown(frontier, constants.SLOW_WORK if branch_cut else math.inf)
    if run.certify:
        left = tree.frontier()
        run.certify(
            derivation(problem, [*left.closed, *(n.witness for n in left.nodes)], incumbent)
        )
    if not (branch_cut and tree.stuck) or run.over:
        return tree.finding()
    short = run.for_at_most(min(constants.FIRST_TURN, run.remaining / 2))
    found = _handed_over(tree, branch_cut, short, saver)
    if found.finished:
        return found
    tree = grown(tree.frontier(found.bound), math.inf)
    if not tree.stuck or run.over:
        return tree.finding()
    return _handed_over(tree, branch_cut, run, saver)


def _handed_over(tree: Tree, branch_cut: Search, run: Run, saver: Saver | None) -> Finding:
    found = branch_cut(tree.problem.data, tree.incumbent, run)
    if saver:
        saver.save(tree.problem, tree.frontier(found.bound), tree.incumbent)
    bound = found.bound if found.finished else max(found.bound, tree.finding().bound)
    return Finding(bound, found.finished, _HANDED_OVER)


def _root(problem: Problem, incumbent: Incumbent, run: Run, memory: float) -> Frontier:
    root = partial(Node.root, problem, 0.0 if problem.certifying else simple_bound(problem.data))
    if not incumbent.tours and problem.has_few_roads:
        pricer = Pricer(problem, memory / 2, run)
        find_first_solution(Generation(problem, root([]), pricer, incumbent, run), run)
    return Frontier([root(incumbent.tours)])


def _grown(
    problem: Problem,
    incumbent: Incumbent,
    run: Run,
    memory: float,
    saver: Saver | None,
    frontier: Frontier,
    patience: float,
) -> Tree:
    tree = Tree(problem, frontier, incumbent, run, memory, patience)
    with ThreadPoolExecutor(run.cluster.slots if run.cluster else run.jobs) as threads:
        try:
            for _ in tree.steps(threads):
                if saver and saver.due:
                    saver.save(problem, tree.frontier(), incumbent)
        except BaseException:
            run.interrupt.set()  # or the other threads would finish their nodes first
            raise
    if saver:
        saver.save(problem, tree.frontier(), incumbent)
    return tree
