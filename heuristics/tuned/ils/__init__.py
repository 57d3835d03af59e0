"""The iterated local search, which improves the solutions that the ants propose."""
