"""The outer loop of `aco` and `aco-ils-classic` (the thesis's table 6)."""

from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import Outcome, Run
from .. import giant_tour
from ..packing import depots_in, pack
from ..roads import best_of
from .colonies import ClassicColonies, Costed, cheapest
from .local_search import improve
from .parameters import ClassicParameters, ColonyParameters


def solve(data: ProblemData, parameters: ColonyParameters, run: Run) -> Outcome:
    """With `ClassicParameters` the local search runs too."""
    packed = pack(data)
    colonies, best = ClassicColonies(data, parameters, run), None
    found = [data.tours(run.start)] if run.start else []
    if found:
        best = colonies.costed(giant_tour.joined(found[0], data.n))
        run.record(data.cost_of(found[0]))
    for _ in range(parameters.iterations if run.iterations is None else run.iterations):
        ants = _ants(colonies, parameters, packed, run)
        if ants:
            ants = _improved(ants, colonies, parameters, run)
            if best is None or cheapest(ants).cost < best.cost:
                best = cheapest(ants)
                found.append(giant_tour.split(best.giant, data.n))
                run.record(data.cost_of(found[-1]))
            colonies.reinforce(max(ant.cost for ant in ants), best, cheapest(ants))
        if run.over:
            break
    return best_of(data, reversed(found))


def reach_every_kernel(toy: ProblemData) -> None:
    solve(toy, ClassicParameters(), Run(iterations=2))


def _ants(
    colonies: ClassicColonies, parameters: ColonyParameters, packed: list[Tour] | None, run: Run
) -> list[Costed]:
    """Ants that cannot place a customer are dropped. If all are, one routes a known packing."""
    ants: list[Costed] = []
    for _ in range(parameters.ants):
        _, depot_of = colonies.select_and_assign()
        if depot_of is not None:
            ants.append(colonies.route(depot_of))
        if run.over:
            break
    if packed and not ants:
        ants.append(colonies.route(depots_in(packed, len(colonies.assignment))))
    return ants


def _improved(
    ants: list[Costed], colonies: ClassicColonies, parameters: ColonyParameters, run: Run
) -> list[Costed]:
    if not isinstance(parameters, ClassicParameters):
        return ants
    rounds, leader = parameters.ils_iterations, cheapest(ants)
    draws = rounds if parameters.ils_draws is None else parameters.ils_draws
    return [
        improve(colonies.problem, ant, rounds, draws, colonies.random, run)
        if parameters.ils_every_ant or ant is leader
        else ant
        for ant in ants
    ]
