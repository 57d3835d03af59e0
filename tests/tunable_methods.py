"""A method whose cost is lowest at known settings."""

from lrpbench.instances import Route


def detours(instance, x: float = 0.0, parts: int = 1, style="plain"):
    """On `line()` the depot's number is what it costs, and the best is x = 0.7 with 3 parts."""
    if style == "crash":
        raise RuntimeError("a poor choice")
    depot = min(99, round(60 * abs(x - 0.7)) + 10 * abs(parts - 3))
    return [Route(str(depot), ["a"])]
