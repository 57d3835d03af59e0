"""The settings of `aco` and `aco-ils-classic`. The defaults are the thesis's tuned values."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ...runtime.parameters import Parameters, setting

_TOP_EXPONENT = 20


class Rule(NamedTuple):
    """One colony's own values."""

    q0: float
    exponent: float
    evaporation: float


def _for_one_colony(name: str, high: float) -> Any:
    return setting(None, f"{name}, for this colony only", 0, high, float)


@dataclass(frozen=True)
class ColonyParameters(Parameters):
    q0: float = setting(0.9, "chance of taking the best score, in all colonies", 0, 1)
    exponent: float = setting(3.0, "power of attractiveness (α, β, γ)", 0, _TOP_EXPONENT)
    evaporation: float = setting(0.9, "share of pheromone replaced in an update (ρ)", 0, 1)
    iterations: int = setting(5, "iterations of the outer loop (S) and of routing", 1, 10**9)
    ants: int = setting(5, "ants in the outer loop (b) and in routing", 1, 10_000)
    extra_depots: int = setting(3, "most depots selected beyond the need (r)", 1, 10_000)
    selection_q0: float | None = _for_one_colony("q0", 1)
    selection_exponent: float | None = _for_one_colony("exponent", _TOP_EXPONENT)
    selection_evaporation: float | None = _for_one_colony("evaporation", 1)
    assignment_q0: float | None = _for_one_colony("q0", 1)
    assignment_exponent: float | None = _for_one_colony("exponent", _TOP_EXPONENT)
    assignment_evaporation: float | None = _for_one_colony("evaporation", 1)
    routing_q0: float | None = _for_one_colony("q0", 1)
    routing_exponent: float | None = _for_one_colony("exponent", _TOP_EXPONENT)
    routing_evaporation: float | None = _for_one_colony("evaporation", 1)
    routing_iterations: int | None = setting(None, "iterations of routing only", 1, 10**9, int)
    routing_ants: int | None = setting(None, "ants in routing only", 1, 10_000, int)

    def rule(self, colony: str) -> Rule:
        own = (getattr(self, f"{colony}_{name}") for name in Rule._fields)
        shared = (getattr(self, name) for name in Rule._fields)
        return Rule(*(b if a is None else a for a, b in zip(own, shared, strict=True)))


@dataclass(frozen=True)
class ClassicParameters(ColonyParameters):
    ils_iterations: int = setting(5, "rounds of the local search (T)", 0, 10**9)
    ils_draws: int | None = setting(
        None, "draws of each move in a round; T if unset", 0, 10**9, int
    )
    ils_every_ant: bool = setting(False, "improve every ant, not only each iteration's best")
