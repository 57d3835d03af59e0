"""What a solver reports, in terms that mean the same for all of them."""

from dataclasses import dataclass, field

SOLVERS = ("cbc", "highs", "scip", "gurobi", "cplex")
RELATIVE_GAP = 1e-8


@dataclass(frozen=True)
class Answer:
    """`finished` means that the search ended by itself: optimal with values, else infeasible."""

    values: dict[str, float] = field(default_factory=dict)
    bound: float | None = None
    finished: bool = False
    message: str = ""
    nodes: int = 0
    root_bound: float | None = None  # if it has branched
