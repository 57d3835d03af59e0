"""`aco-ils` against FILO2 (github.com/acco93/filo2), each on one core and at the same time.

FILO2 stops by iterations, so a first run, which is not counted, finds how many fill the time.
"""

import argparse
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from lrpbench import check, load_instance, solve
from lrpbench.instances import read_solution
from lrpbench.instances.catalog.references import read_references

TRIAL_ITERATIONS = 500  # for each second of the limit, which is about half of what fits


def filo2(program: Path, file: Path, iterations: int, seed: int) -> tuple[float, float]:
    """The checker's cost of its routes, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        own = ["--coreopt-iterations", str(iterations), "--seed", str(seed)]
        began = time.perf_counter()
        subprocess.run([program, file, *own, "--outpath", f"{folder}/"], check=True)
        seconds, instance = time.perf_counter() - began, load_instance(file)
        verdict = check(instance, read_solution(next(Path(folder).glob("*.sol")), instance))
    if not verdict.ok:
        raise SystemExit(f"{file}: {verdict.violations}")
    return verdict.cost, seconds


def compare(program: Path, file: Path, limit: float, seeds: int) -> list[tuple[float, ...]]:
    """For each seed, our cost, FILO2's cost and FILO2's seconds."""
    instance, iterations = load_instance(file), round(TRIAL_ITERATIONS * limit)
    solve(instance, iterations=1)
    setting_up = filo2(program, file, 1, 0)[1]
    seconds, runs = filo2(program, file, iterations, 0)[1], []
    with ThreadPoolExecutor(1) as thread:
        for seed in range(seeds):
            iterations = round(iterations * (limit - setting_up) / (seconds - setting_up))
            theirs = thread.submit(filo2, program, file, iterations, seed)
            ours = solve(instance, time_limit=limit, seed=seed).cost
            cost, seconds = theirs.result()
            runs.append((ours, cost, seconds))
    return runs


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="FILO2, built without verbose output")
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    names = [one.stem for one in options.files]
    known = read_references(Path(__file__).with_name("routing.csv"), names)
    for one in options.files:
        runs = compare(options.program.resolve(), one, options.time_limit, options.seeds)
        *costs, seconds = map(mean, zip(*runs, strict=True))
        ours, theirs = (100 * (cost / known[one.stem].cost - 1) for cost in costs)
        print(f"{one.stem}: {ours:.2f} %, FILO2 {theirs:.2f} % in {seconds:.1f} s", flush=True)
