"""Writes location-routing instances with mixed fleets into the folders `proofs` and `networks`."""

from pathlib import Path

from lrpbench.instances import generate, write_instance

for folder in ("proofs", "networks"):
    Path(folder).mkdir(exist_ok=True)
for seed in range(1, 11):
    layout, share = ("uniform", "clustered")[seed % 2], (0.1, 0.2, 0.3, 0.4, 0.5)[seed % 5]
    name = f"fleets-{seed}"
    instance = generate(5, 50, layout=layout, seed=seed, name=name, windows=share, vehicle_types=3)
    write_instance(instance, f"proofs/{name}.json")
network = generate(12, 300, seed=1, name="network", windows=0.3, vehicle_types=3, network=True)
write_instance(network, "networks/network.json")
