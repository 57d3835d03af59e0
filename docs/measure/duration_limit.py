"""What a limit on a route's duration costs `aco-ils` in time, for the same iterations."""

from lrpbench.benchmark import solve
from lrpbench.instances import load_instance, with_limits

ITERATIONS, SEEDS = 5000, 5
# With the longest route of a good solution without the limit.
LONGEST = {"coord100-10-1": 8400, "coordP121112": 132, "300-15-2d": 7100}
FACTORS = None, 3, 1.1, 0.95

if __name__ == "__main__":
    for name, longest in LONGEST.items():
        instance, seconds = load_instance(name), dict.fromkeys(FACTORS, 0.0)
        for seed in range(SEEDS):
            for factor in FACTORS:
                limited = with_limits(instance, max_route_duration=factor and factor * longest)
                seconds[factor] += solve(limited, iterations=ITERATIONS, seed=seed).seconds
        plain = seconds.pop(None)
        cells = " | ".join(f"{100 * (taken / plain - 1):.0f} %" for taken in seconds.values())
        print(f"| `{name}` | {ITERATIONS * SEEDS / plain:,.0f} | {cells} |", flush=True)
