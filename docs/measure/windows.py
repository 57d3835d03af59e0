"""Writes ten location-routing instances with time windows into the folder `generated`."""

from pathlib import Path

from lrpbench.instances import Vehicle, generate, write_instance

Path("generated").mkdir(exist_ok=True)
for seed in range(1, 11):
    layout, share = ("uniform", "clustered")[seed % 2], (0.1, 0.2, 0.3, 0.4, 0.5)[seed % 5]
    vehicle, name = Vehicle(5000 if seed <= 5 else 8000, 100), f"windows-{seed}"
    instance = generate(
        10, 100, layout=layout, seed=seed, vehicle=vehicle, name=name, windows=share
    )
    write_instance(instance, f"generated/{name}.json")
