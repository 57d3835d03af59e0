"""A method as a program, in any language: it reads an instance file and writes a solution file."""

import json
import sys
from pathlib import Path

instance = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
room = {depot["id"]: depot["capacity"] for depot in instance["depots"]}
served: dict[str, list[str]] = {name: [] for name in room}
for customer in sorted(instance["customers"], key=lambda customer: -customer["demand"]):
    depot = next(name for name in room if room[name] + 1e-9 >= customer["demand"])
    room[depot] -= customer["demand"]
    served[depot].append(customer["id"])

routes = [{"depot": depot, "customers": stops} for depot, stops in served.items()]
if "vehicle" in instance:  # a vehicle for each customer is always within capacity
    routes = [{"depot": depot, "customers": [stop]} for depot in served for stop in served[depot]]
Path(sys.argv[2]).write_text(json.dumps({"routes": routes}), encoding="utf-8")
