"""One run of one method: timed here, and believed only as far as the checker confirms it."""

import contextlib
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice

from ..instances import InputError, Instance, Result, Solution, load_instance
from ..instances.catalog.sources import Source
from ..instances.errors import brief, located, log
from ..instances.formats.files import PathLike
from ..instances.instance import NETWORK
from ..instances.solution import Status, as_solution
from ..instances.user_problem import ProblemSpec
from ..instances.values.validation import finite, whole
from ..models.solvers.answer import SOLVERS
from ..runtime.checkpoint_file import CheckpointFile, held_alone, open_checkpoint
from ..runtime.problem_data.counting.infeasibility import InfeasibleError
from ..runtime.problem_data.rules import Rules
from ..runtime.processes.children import processor_seconds
from ..runtime.run import PRECISION, Outcome, Run, SolverError, overrun
from .certificates.files import CertificateWriter
from .dask_cluster import node_cluster
from .interrupts import first_ctrl_c_calls
from .judging import CHECKER, Judge
from .methods import BUILTIN, Builtin, Method, Settings
from .methods.network.solving import why_impossible
from .progress import SearchStatus, live_status
from .starts import usable_start
from .user_methods import MethodSpec, find_method
from .user_methods.function import Function
from .user_methods.problems import judge_of

MODEL_SUFFIXES = (".lp", ".mps")


def solve(
    instance: Source,
    method: MethodSpec = "aco-ils",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    solver: str = "cbc",
    settings: Settings | None = None,
    start: Solution | Result | None = None,
    jobs: int = 1,
    on_improvement: Callable[[float, float], None] | None = None,
    on_bound: Callable[[float, float, int], None] | None = None,
    progress: bool = False,
    raise_on_interrupt: bool = False,
    checkpoint: PathLike | None = None,
    problem: ProblemSpec = None,
    certificate: PathLike | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run a method on an instance, a file or a shipped instance's name.

    Bad input raises `InputError`; a method that fails gives the status `error`. On Ctrl-C the best
    solution so far is returned, marked `interrupted`. `on_improvement` gets seconds and cost.
    `on_bound` gets seconds, the lower bound and the open nodes of an exact search as it goes.
    `progress` shows both. With `raise_on_interrupt`, Ctrl-C stops the caller too, by a
    `KeyboardInterrupt` that has the result as its `result`. `branch-price` saves its search in the
    file `checkpoint`, and goes on from what is there. `problem` is a module, or its name, whose
    `evaluate` judges the solution. `branch-price` and `exact` write what proves their bound to the
    file `certificate`, and lend their nodes to the Dask cluster of `scheduler`.
    """
    run = Run(time_limit, iterations, seed, solver, jobs, None, on_improvement, on_bound)
    writer = None
    if certificate is not None:
        instance = load_instance(instance, problem=problem)
        writer = CertificateWriter(instance, certificate)
    result = solve_within(
        replace(run, certify=writer),
        instance,
        method,
        settings or {},
        start,
        progress,
        checkpoint,
        problem,
        scheduler,
    )
    if writer:
        writer.write(result)
    if raise_on_interrupt and run.interrupt.is_set():
        raise _Interrupted(result)
    return result


def solve_within(
    run: Run,
    instance: Source,
    method: MethodSpec,
    settings: Settings,
    start: Solution | Result | None,
    progress: bool,
    checkpoint: PathLike | None = None,
    problem: ProblemSpec = None,
    scheduler: str | None = None,
    on_end: Callable[[], None] = lambda: None,
) -> Result:
    """All arguments are as a user gave them, and are checked here."""
    chosen, judge = find_method(method), judge_of(problem)
    with located(chosen.name):
        values = chosen.settings(settings)
    for doubt in chosen.doubts(values):
        log.warning("%s", doubt)
    check_limits(run.time_limit, run.iterations, run.solver)
    run = replace(run, seed=whole(run.seed, "seed", 0), jobs=whole(run.jobs, "jobs", 1, 1024))
    instance = load_instance(instance, problem=judge.problem)
    note_unused_extra([instance], [chosen], judge)
    name, chosen = chosen.name, _certifying(chosen, judge) if run.certify else chosen
    if start is not None:
        run = replace(run, start=_start_for(chosen, instance, as_solution(start), judge))
    with contextlib.ExitStack() as held:
        if checkpoint is not None:
            held.enter_context(held_alone(checkpoint))
            run = replace(run, checkpoint=_checkpoint_for(chosen, instance, checkpoint, run))
        if scheduler is not None and _runs_branch_price(
            chosen, instance, scheduler, "use a cluster"
        ):
            run = replace(run, cluster=held.enter_context(node_cluster(scheduler)))
        if progress:
            run = _watched(run, held.enter_context(live_status()))
        result = execute(instance, chosen, values, run, on_end=on_end, judge=judge)
        return replace(result, method=name)


def note_unused_extra(instances: Iterable[Instance], methods: list[Method], judge: Judge) -> None:
    if not judge.problem and any(isinstance(method, Builtin) for method in methods):
        for instance in islice((instance for instance in instances if instance.has_extra), 1):
            log.info("%s has extra data, which count only under --problem.", instance.name)


def _start_for(
    method: Method, instance: Instance, start: Solution, judge: Judge
) -> Solution | None:
    """lrpbench's methods need a solution of the standard problem, and a user's one of theirs."""
    if not judge.problem or isinstance(method, Builtin):
        return usable_start(instance, start, repairing=method is BUILTIN["aco-ils"])
    try:
        judge.passed(instance, start)
    except SolverError as error:
        raise InputError(f"the start cannot be used: {error}") from None
    return start.at_cost(None)


def _watched(run: Run, status: SearchStatus) -> Run:
    on_improvement = _both(run.on_improvement, status.on_improvement)
    on_bound = _both(run.on_bound, status.on_bound)
    return replace(run, on_improvement=on_improvement, on_bound=on_bound)


def _certifying(method: Method, judge: Judge) -> Method:
    """`exact` then has no choice."""
    if judge.problem:
        raise InputError(f"certificates do not cover the problem {judge.name}")
    if not (isinstance(method, Builtin) and method.resumes):
        raise InputError(f"only branch-price and exact write a certificate, not {method.name}")
    return BUILTIN["branch-price"]


def _checkpoint_for(
    method: Method, instance: Instance, path: PathLike, run: Run
) -> CheckpointFile | None:
    checkpoint = open_checkpoint(path, instance) if method.resumes else None
    if not (_runs_branch_price(method, instance, path, "keep a checkpoint") and checkpoint):
        return None
    if checkpoint.search and checkpoint.search.get("certifying", False) != bool(run.certify):
        made = "without a certificate" if run.certify else "with a certificate"
        raise InputError(f"{path}: its search was begun {made}, and can only go on so")
    return checkpoint


def _runs_branch_price(method: Method, instance: Instance, given: object, what: str) -> bool:
    if not method.resumes:
        raise InputError(f"{given}: only branch-price and exact {what}, not {method.name}")
    if not (actual := method.resolved(instance)).resumes:
        why = f"{method.name} runs {actual.name} here, which does not {what}"
        why += ". --method branch-price does"
        if beyond := sorted(instance.features & {"plants", *NETWORK}):
            why = f"a search with {' and '.join(beyond)} does not {what}"
        log.warning("%s is not used: %s", given, why)
    return actual.resumes


class _Interrupted(KeyboardInterrupt):
    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def _both(first: Callable[..., None] | None, second: Callable[..., None]) -> Callable[..., None]:
    def call(*values: float) -> None:
        for function in filter(None, (first, second)):
            function(*values)

    return call


def check_limits(time_limit: float | None, iterations: int | None, solver: str) -> None:
    if time_limit is not None and finite(time_limit, "the time limit", limit=1e8) == 0:
        raise InputError("the time limit must be above 0")
    if iterations is not None:
        whole(iterations, "iterations", 1)
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {brief(solver)}; allowed: {', '.join(SOLVERS)}")


def execute(
    instance: Instance,
    method: Method,
    settings: Settings,
    run: Run,
    on_start: Callable[[], None] = lambda: None,
    on_end: Callable[[], None] = lambda: None,
    judge: Judge = CHECKER,
) -> Result:
    """The clock restarts once the method is imported and compiled."""
    in_doubt = not (run.start or judge.problem)
    if in_doubt and (reason := why_impossible(instance)):
        result = Result(instance.name, method.name, "infeasible", seed=run.seed, message=reason)
        return replace(result, cpu_seconds=0.0)
    actual = method.resolved(instance)
    actual.warm_up(instance)
    run = run if actual.resumes else replace(run, checkpoint=None)
    on_start()
    run = replace(run, sunk_cost=Rules.of(instance).sunk_cost).restarted()
    result = _result_of(instance, actual.under(judge), settings, run, on_end)
    if actual.name != method.name and result.status != "error":
        result = replace(result, message=f"by {actual.name}; {result.message}".removesuffix("; "))
    return replace(result, method=method.name, problem=judge.name)


def _result_of(
    instance: Instance, method: Method, settings: Settings, run: Run, on_end: Callable[[], None]
) -> Result:
    began, cpu = processor_seconds(own=not method.apart), None
    gently = partial(first_ctrl_c_calls, run.interrupt.set)
    try:
        # A user's function never looks at the flag, so Ctrl-C must stay an exception for it.
        with contextlib.nullcontext() if isinstance(method, Function) else gently():
            try:
                outcome = method.run(instance, settings, run)
            finally:
                cpu = max(0.0, processor_seconds(own=not method.apart) - began)
            on_end()
        with gently():
            result = _certified(instance, method, outcome, run)
    except InfeasibleError as reason:
        result = _certified(instance, method, Outcome(proven=True, message=str(reason)), run)
    except (Exception, SystemExit) as error:
        known = isinstance(error, SolverError | InputError)
        message = str(error) if known else f"{type(error).__name__}: {error}"
        result = Result(instance.name, method.name, "error", None, None, run.elapsed, run.seed)
        result = replace(result, message=message)
    return replace(result, cpu_seconds=cpu)


def _certified(instance: Instance, method: Method, outcome: Outcome, run: Run) -> Result:
    seconds, solution, checked = outcome.seconds or run.elapsed, None, dict[str, float]()
    bound = None if outcome.bound is None else outcome.bound + run.sunk_cost
    status: Status = "infeasible" if outcome.proven else "no-solution"
    if outcome.solution is not None:
        verdict = method.judge.passed(instance, outcome.solution)
        cost, checked = verdict.cost, dict(verdict.checked_figures)
        run.cost_parts.update(verdict.parts)
        if outcome.proven:
            _require_agreement(instance, outcome.objective + run.sunk_cost, cost)
        # A user's problem may give an empty route a meaning.
        routes = [r for r in outcome.solution.routes if r.customers or method.judge.problem]
        supply = [route for route in outcome.solution.supply_routes if route.depots]
        solution = Solution(routes, cost, outcome.solution.extra, supply)
        status = "optimal" if outcome.proven else "feasible"
        bound = cost if outcome.proven else bound and min(bound, cost)
        # A trace may tell of no cost that the checked solution does not bear out.
        run.trace[:] = [point for point in run.trace if point[1] >= cost * (1 - PRECISION)]
        if not run.trace or cost < run.trace[-1][1] * (1 - 1e-10):
            run.trace.append((seconds, cost))
    stopped = run.interrupt.is_set() and not outcome.proven
    late = overrun(seconds, run.time_limit)
    notes = [
        outcome.message,
        "interrupted" if stopped else "",
        f"overran by {late:.1f} s" if late else "",
    ]
    message = "; ".join(filter(None, notes))
    result = Result(instance.name, method.name, status, solution, bound, seconds, run.seed, message)
    claim = outcome.claim
    result = replace(result, claimed_bound=claim.bound, claimed_status=claim.status)
    figures = dict(claim.figures)
    if method.exact and result.cost is not None:  # the checker adds up in another order
        figures |= {k: min(v, result.cost) for k, v in figures.items() if k.endswith("_bound")}
    result = replace(result, figures=figures, checked_figures=checked)
    return replace(result, trace=run.trace, interrupted=stopped, seedless=outcome.seedless)


def _require_agreement(instance: Instance, objective: float, cost: float) -> None:
    """A method that overlooks or invents a cost has proven another problem."""
    rates = [instance.cost_per_distance, *(t.cost_per_distance or 0 for t in instance.fleet)]
    noise = 1e-9 * max(rates) * instance.periods * (instance.distance == "great-circle")
    if not math.isclose(objective, cost, rel_tol=PRECISION, abs_tol=noise):
        raise SolverError(
            f"the proof is of the cost {objective:.15g}, but its solution costs {cost:.15g}"
        )
