"""Writes 32 instances of the thesis's four sizes, three in four clustered, into `fresh`."""

from itertools import product
from pathlib import Path

from lrpbench.instances import generate, write_instance

if __name__ == "__main__":
    Path("fresh").mkdir(exist_ok=True)
    for depots, customers, seed in product((5, 10), (30, 50), range(200, 208)):
        layout = "clustered" if seed % 4 else "uniform"
        instance = generate(depots, customers, layout=layout, seed=seed)
        write_instance(instance, f"fresh/{instance.name}.json")
