"""Heuristics. Run them through `lrpbench.benchmark.solve`, which checks their answers."""

__all__: list[str] = []
