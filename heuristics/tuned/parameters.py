"""The settings of `aco-ils`. One set of defaults serves all instances."""

from dataclasses import dataclass

from ...runtime.parameters import Parameters, setting


@dataclass(frozen=True)
class TunedParameters(Parameters):
    ants: int = setting(8, "ants between two pheromone updates", 1, 1000)
    q0: float = setting(0.9, "chance that an ant takes the best-scoring option", 0, 1)
    evaporation: float = setting(0.3, "share of pheromone replaced in an update", 0, 1)
    scouting: float = setting(0.12, "largest share of the run in which ants try depot sets", 0, 1)
    racing: float = setting(0.16, "share of the run for successive halving of depot sets", 0, 1)
    ant_effort: float = setting(20.0, "perturbations per customer that improve an ant", 1, 1e6)
    removed: float = setting(10.0, "mean number of customers that a perturbation removes", 1, 100)
    neighbours: int = setting(16, "nearest customers next to which one is reinserted", 1, 64)
    temperature: float = setting(1.3, "first temperature, in costs of a short edge", 0, 100)
    learning: bool = setting(True, "let good solutions lay pheromone")
    estimate: bool = setting(True, "improve each ant's depot set on an estimate of its cost")
    local_search: bool = setting(True, "improve solutions by iterated local search")
    route_moves: bool = setting(True, "also perturb by 2-opt, 2-opt* and relocating routes")
    depot_moves: bool = setting(True, "also perturb by opening, closing and swapping depots")
    chains: bool = setting(True, "improve long routes by Lin-Kernighan")
    crossover: bool = setting(True, "evolve a population by exchanging routes")
    rebalancing: bool = setting(True, "mend overloaded depots by exchanges that fit exactly")
    soft_capacity: bool = setting(True, "allow overloads during the search, at a penalty")
